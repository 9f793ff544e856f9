"""Which vertices to grow sets from, in what order, and in which batches."""

from itertools import pairwise

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.growth import two_hop_volume
from qcmine.cohesion.strengths import Flags, Network
from qcmine.jit import kernel
from qcmine.sched.polling import Poll, polled_slices, slices_by_cost

_SEEDS_A_GROUP = 16
# An edge is strong if it has this share of the mean strength at its vertex. The share is under 1 so
# that the equal edges of a clique all count.
_STRONG = 0.9
_COST_A_BATCH = 2_000_000
_COST_OF_A_SEED = 100  # in addition to its two-hop volume


def seed_batches(network: Network, poll: Poll) -> list[Ints]:
    """Vertices with strong edges come first, so a search that is cut short has the best groups."""
    mean_strength = np.zeros(len(network.totals))
    for part in polled_slices(network.starts, poll):
        _fill_mean_strengths(network, part.start, part.stop, mean_strength)
    is_seed = np.zeros(len(mean_strength), np.bool_)
    for part in polled_slices(network.starts, poll):
        _mark_seeds(network, part.start, part.stop, mean_strength, is_seed)
    seeds = np.flatnonzero(is_seed).astype(np.int32)
    costs, order = _costs_of(network, seeds, poll), np.argsort(-mean_strength[seeds], kind="stable")
    return [seeds[order[part]] for part in _batches_of(costs[order])]


def batch_slices(network: Network, seeds: Ints, poll: Poll) -> list[slice]:
    """Cut these seeds into batches, each of which takes a fraction of a second to grow."""
    return _batches_of(_costs_of(network, seeds, poll))


def _batches_of(costs: Offsets) -> list[slice]:
    cuts = np.flatnonzero(np.diff(np.cumsum(costs) // _COST_A_BATCH)) + 1
    return [slice(first, end) for first, end in pairwise([0, *cuts.tolist(), len(costs)])]


def _costs_of(network: Network, seeds: Ints, poll: Poll) -> Offsets:
    costs = np.zeros(len(seeds), np.int64)
    for part in slices_by_cost(network.starts[seeds + 1] - network.starts[seeds], poll):
        _fill_costs(network, seeds[part], costs[part])
    return costs


@kernel
def _fill_mean_strengths(network: Network, first: int, end: int, mean_strength: Floats) -> None:
    """The mean strength at each vertex, with each edge weighted by its strength."""
    for v in range(first, end):
        for strength in network.strengths[network.starts[v] : network.starts[v + 1]]:
            mean_strength[v] += strength / max(network.totals[v], 1) * strength


@kernel
def _mark_seeds(
    network: Network, first: int, end: int, mean_strength: Floats, is_seed: Flags
) -> None:
    """A vertex is no seed if many strong neighbours come before it: they will find its group."""
    for v in range(first, end):
        earlier = 0
        if network.starts[v + 1] - network.starts[v] >= _SEEDS_A_GROUP:
            for i in range(network.starts[v], network.starts[v + 1]):
                u = network.neighbours[i]
                is_strong = network.strengths[i] >= _STRONG * mean_strength[v]
                earlier += is_strong and (-mean_strength[u], u) < (-mean_strength[v], v)
        is_seed[v] = earlier < _SEEDS_A_GROUP and network.totals[v] > 0


@kernel
def _fill_costs(network: Network, seeds: Ints, costs: Offsets) -> None:
    for i, seed in enumerate(seeds):
        costs[i] = _COST_OF_A_SEED + two_hop_volume(network, seed)
