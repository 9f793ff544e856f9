"""Which vertices to grow sets from, in what order, and in which batches."""

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.growth import reach
from qcmine.cohesion.strengths import Network
from qcmine.jit import kernel

_SEEDS_A_GROUP = 16
_STRONG = 0.9  # of the mean at a vertex, and under 1 so that the equal edges of a clique all count
_REACH_A_BATCH = 2_000_000
_COST_OF_A_SEED = 100  # beside its reach


def seed_batches(network: Network) -> list[Ints]:
    """Vertices with strong edges come first, so a search that is cut short has the best groups."""
    promise = np.zeros(len(network.totals))
    _rate(network, promise)
    costs = np.zeros(len(promise), np.int64)
    _cost_seeds(network, promise, costs)
    seeds = np.flatnonzero(costs).astype(np.int32)
    seeds = seeds[np.argsort(-promise[seeds], kind="stable")]
    batch = np.cumsum(costs[seeds]) // _REACH_A_BATCH
    return np.split(seeds, np.flatnonzero(np.diff(batch)) + 1)


@kernel
def _rate(network: Network, promise: Floats) -> None:
    """The mean strength at each vertex, with each edge weighted by its strength."""
    for v in range(len(promise)):
        for strength in network.strengths[network.starts[v] : network.starts[v + 1]]:
            promise[v] += strength / max(network.totals[v], 1) * strength


@kernel
def _cost_seeds(network: Network, promise: Floats, costs: Offsets) -> None:
    """Leave 0 for a vertex that many strong neighbours come before: they will find its group."""
    for v in range(len(promise)):
        earlier = 0
        if network.starts[v + 1] - network.starts[v] >= _SEEDS_A_GROUP:
            for i in range(network.starts[v], network.starts[v + 1]):
                u = network.neighbours[i]
                is_strong = network.strengths[i] >= _STRONG * promise[v]
                earlier += is_strong and (-promise[u], u) < (-promise[v], v)
        if earlier < _SEEDS_A_GROUP and network.totals[v]:
            costs[v] = _COST_OF_A_SEED + reach(network, v)
