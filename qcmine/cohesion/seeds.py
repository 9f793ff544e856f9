"""Which vertices to grow sets from, in what order, and in which batches."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.cohesion.network import Flags, Network, visit_rows
from qcmine.jit import kernel
from qcmine.sched.polling import Poll

_SEEDS_A_GROUP = 16
# An edge is strong if it has this share of the mean strength at its vertex. The share is under 1 so
# that the equal edges of a clique all count.
_STRONG = 0.9
_COST_A_BATCH = 2_000_000
_COST_OF_A_SEED = 100  # in addition to its two-hop volume
_HUB = 16  # a neighbour with this many times a seed's degree counts as a hub


class Seeds(NamedTuple):
    """The set from `vertices[i]` may not use a vertex v with `taken_at[v] < turns[i]`."""

    vertices: Ints
    turns: Ints
    taken_at: Ints


class Batch(NamedTuple):
    """Seeds that take a fraction of a second to grow. Each costs a few times its volume."""

    seeds: Seeds
    volumes: Offsets  # two-hop: the sum of the neighbours' degrees, with a cap for hubs


def seed_batches(network: Network, threads: int, poll: Poll) -> list[Batch]:
    """Vertices with strong edges come first, so a search that is cut short has the best groups."""
    degrees = np.diff(network.starts).astype(np.int32)
    mean_strength, is_seed = np.zeros(len(degrees)), np.zeros(len(degrees), np.bool_)

    def fill_means(part: slice) -> None:
        _fill_mean_strengths(network, part.start, part.stop, mean_strength)

    def mark_seeds(part: slice) -> None:
        _mark_seeds(network, part.start, part.stop, mean_strength, is_seed)

    visit_rows(fill_means, degrees, threads, poll)
    visit_rows(mark_seeds, degrees, threads, poll)
    vertices = np.flatnonzero(is_seed).astype(np.int32)
    volumes = _volumes_of(network, vertices, threads, poll)
    order = np.argsort(-mean_strength[vertices], kind="stable")
    seeds = Seeds(vertices[order], np.zeros_like(vertices), np.empty(0, np.int32))
    return _in_batches(seeds, volumes[order])


def batches_of(network: Network, seeds: Seeds, threads: int, poll: Poll) -> list[Batch]:
    return _in_batches(seeds, _volumes_of(network, seeds.vertices, threads, poll))


def _in_batches(seeds: Seeds, volumes: Offsets) -> list[Batch]:
    cuts = np.flatnonzero(np.diff(np.cumsum(volumes + _COST_OF_A_SEED) // _COST_A_BATCH)) + 1
    parts = (slice(first, end) for first, end in pairwise([0, *cuts.tolist(), len(volumes)]))
    vertices, turns, taken_at = seeds
    return [Batch(Seeds(vertices[part], turns[part], taken_at), volumes[part]) for part in parts]


def _volumes_of(network: Network, vertices: Ints, threads: int, poll: Poll) -> Offsets:
    degrees, volumes = np.diff(network.starts).astype(np.int32), np.zeros(len(vertices), np.int64)

    def fill(part: slice) -> None:
        _fill_volumes(network, degrees, vertices[part], volumes[part])

    visit_rows(fill, degrees[vertices], threads, poll)
    return volumes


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
def _fill_volumes(network: Network, degrees: Ints, vertices: Ints, volumes: Offsets) -> None:
    for k, v in enumerate(vertices):
        for u in network.neighbours[network.starts[v] : network.starts[v + 1]]:
            volumes[k] += min(degrees[u], _HUB * degrees[v])
