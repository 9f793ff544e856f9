"""Cut out the small subgraph in which one round of the local search moves."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel


class WholeGraph(NamedTuple):
    """The graph, and scratch arrays of one item a vertex."""

    starts: Offsets
    neighbours: Ints
    core: Ints  # [vertex]: a bound on the least degree of any result with that vertex
    counts: Ints  # all zero between calls
    touched: Ints


class Region(NamedTuple):
    """A subgraph in compressed rows. Its vertices are numbered from 0."""

    names: Ints  # [vertex]: its number in the whole graph
    starts: Offsets
    neighbours: Ints


@kernel
def cut_region(
    whole: WholeGraph,
    region: Region,
    members: int,
    least_core: int,
    most: int,
    turn: int,
    tally: Ints,
) -> tuple[int, int]:
    """Add to the first `members` names those vertices that have the most neighbours among them.

    `turn` decides among ties, and `tally` is scratch. Returns the region's size, and the work done.
    """
    touched, work = _count_neighbours(whole, region.names[:members], least_core)
    tally[: members + 1] = 0
    for v in whole.touched[:touched]:
        tally[whole.counts[v]] += 1
    cutoff, room = members, most - members
    while cutoff > 1 and tally[cutoff] <= room:
        room -= tally[cutoff]
        cutoff -= 1

    size = members
    for i in range(touched):
        v = whole.touched[(i + turn) % touched]
        if whole.counts[v] > cutoff or (whole.counts[v] == cutoff and room > 0):
            room -= whole.counts[v] == cutoff
            region.names[size] = v
            size += 1
        whole.counts[v] = 0
    return size, work + _fill_rows(whole, region, size)


@inline
def _count_neighbours(whole: WholeGraph, members: Ints, least_core: int) -> tuple[int, int]:
    """List the outsiders that touch a member, with their counts. Returns how many, and the work."""
    for v in members:
        whole.counts[v] = -1
    touched = work = 0
    for v in members:
        work += whole.starts[v + 1] - whole.starts[v]
        for u in whole.neighbours[whole.starts[v] : whole.starts[v + 1]]:
            if whole.core[u] >= least_core and whole.counts[u] >= 0:
                whole.touched[touched] = u
                touched += whole.counts[u] == 0
                whole.counts[u] += 1
    return touched, work


@inline
def _fill_rows(whole: WholeGraph, region: Region, size: int) -> int:
    for i in range(size):
        whole.counts[region.names[i]] = i + 1
    end = work = 0
    for i in range(size):
        v = region.names[i]
        work += whole.starts[v + 1] - whole.starts[v]
        for u in whole.neighbours[whole.starts[v] : whole.starts[v + 1]]:
            region.neighbours[end] = whole.counts[u] - 1
            end += whole.counts[u] != 0
        region.starts[i + 1] = end
    for v in region.names[:size]:
        whole.counts[v] = 0
    return work
