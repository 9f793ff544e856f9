"""The links between groups.

Two groups are linked if they share members, or else if edges join them. A link's strength is the
number of shared members, or else the number of edges over the geometric mean of the two sizes. So
one shared member counts about as much as one member that touches all of the other group.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import FloatRows, IntRows, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.jit import inline, kernel

_MOST_KEPT = 8  # of each group's links
_MOST_DRAWN = 2


class Link(NamedTuple):
    group: int
    other: int
    shared: int
    edges: int  # 0 if members are shared
    strength: float


class Links(NamedTuple):
    totals: list[int]  # of each group
    strongest: list[list[Link]]  # of each group
    drawn: list[Link]  # each group's very strongest, and a spanning forest of strong links
    components: list[list[int]]


class _Rows(NamedTuple):
    starts: Offsets
    items: Ints


class _Network(NamedTuple):
    members: _Rows  # of each group
    holders: _Rows  # the groups of each vertex
    neighbours: _Rows


class _Tally(NamedTuple):
    """What one group has in common with each of the others."""

    shared: Ints
    edges: Ints
    linked: Ints  # a list of those for which it is anything
    touches: Ints  # [vertex]: its neighbours in the group, or -1 for a member


class _Kept(NamedTuple):
    """Each group's strongest links, as a row of each table."""

    others: IntRows
    shared: IntRows
    edges: IntRows
    strengths: FloatRows
    totals: Ints  # [group]: all its links, kept or not


def links_of(groups: list[list[int]], graph: Graph) -> Links:
    """All links could be too many to hold, so the forest grows in rounds from the strongest."""
    network, leaders = _network(groups, graph), list(range(len(groups)))

    def leader(group: int) -> int:
        while leaders[group] != group:
            leaders[group] = leaders[leaders[group]]
            group = leaders[group]
        return group

    totals, strongest = _strongest(network, leaders)
    drawn = [link for own in strongest for link in own[:_MOST_DRAWN]]
    leaving = strongest
    while any(leaving):
        for link in sorted((link for own in leaving for link in own), key=lambda x: -x.strength):
            if leader(link.group) != leader(link.other):
                leaders[leader(link.group)] = leader(link.other)
                drawn.append(link)
        _, leaving = _strongest(network, list(map(leader, range(len(groups)))))
    components: dict[int, list[int]] = {}
    for group in range(len(groups)):
        components.setdefault(leader(group), []).append(group)
    once = {frozenset((link.group, link.other)): link for link in drawn}
    weakest_first = sorted(once.values(), key=lambda link: link.strength)
    return Links(totals, strongest, weakest_first, list(components.values()))


def _network(groups: list[list[int]], graph: Graph) -> _Network:
    sizes = list(map(len, groups))
    members = _Rows(np.cumsum([0, *sizes]), np.concatenate(groups, dtype=np.int32))
    by_vertex = np.argsort(members.items, kind="stable")
    holders = _Rows(
        np.searchsorted(members.items[by_vertex], np.arange(graph.vertex_count + 1)),
        np.repeat(np.arange(len(groups), dtype=np.int32), sizes)[by_vertex],
    )
    return _Network(members, holders, _Rows(graph.starts, graph.neighbours))


def _strongest(network: _Network, sides: list[int]) -> tuple[list[int], list[list[Link]]]:
    """Of each group's links to groups of another side: how many there are, and the strongest."""
    count, vertices = len(sides), len(network.holders.starts) - 1
    others, shared, edges = np.zeros((3, count, _MOST_KEPT), np.int32)
    kept = _Kept(others, shared, edges, np.zeros(others.shape), np.zeros(count, np.int32))
    tally = _Tally(*(np.zeros(length, np.int32) for length in (count, count, count, vertices)))
    _find_links(network, np.array(sides), tally, kept)
    strongest: list[list[Link]] = [[] for _ in sides]
    used = np.nonzero(kept.strengths)
    columns = (used[0], *(table[used] for table in (others, shared, edges, kept.strengths)))
    for link in map(Link, *(column.tolist() for column in columns)):
        strongest[link.group].append(link)
    return kept.totals.tolist(), strongest


@kernel
def _find_links(network: _Network, sides: Offsets, tally: _Tally, kept: _Kept) -> None:
    starts, members = network.members
    for group in range(len(sides)):
        own = members[starts[group] : starts[group + 1]]
        for other in tally.linked[: _tally(own, network, tally)]:
            shared, edges = tally.shared[other], tally.edges[other]
            tally.shared[other] = tally.edges[other] = 0
            if sides[other] != sides[group]:
                mean_size = float(len(own) * (starts[other + 1] - starts[other])) ** 0.5
                strength = float(shared) if shared else edges / mean_size
                _keep(kept, group, other, shared, 0 if shared else edges, strength)


@inline
def _tally(own: Ints, network: _Network, tally: _Tally) -> int:
    """Return how many groups are listed in `tally.linked`. This one is among them."""
    (starts, neighbours), touches = network.neighbours, tally.touches
    found = 0
    for member in own:
        touches[member] = -1
        found = _add(tally, tally.shared, network.holders, member, 1, found)
    for member in own:
        for vertex in neighbours[starts[member] : starts[member + 1]]:
            touches[vertex] += touches[vertex] >= 0
    for member in own:
        for vertex in neighbours[starts[member] : starts[member + 1]]:
            if touches[vertex] > 0:
                found = _add(tally, tally.edges, network.holders, vertex, touches[vertex], found)
            touches[vertex] = 0
        touches[member] = 0
    return found


@inline
def _add(tally: _Tally, counts: Ints, holders: _Rows, vertex: int, amount: int, found: int) -> int:
    for group in holders.items[holders.starts[vertex] : holders.starts[vertex + 1]]:
        if not (tally.shared[group] or tally.edges[group]):
            tally.linked[found] = group
            found += 1
        counts[group] += amount
    return found


@inline
def _keep(kept: _Kept, group: int, other: int, shared: int, edges: int, strength: float) -> None:
    """Insert a link into the group's row, if it is strong enough. The weakest then drops out."""
    kept.totals[group] += 1
    place = _MOST_KEPT - 1
    if strength <= kept.strengths[group, place]:
        return
    while place and strength > kept.strengths[group, place - 1]:
        for table in (kept.others, kept.shared, kept.edges):
            table[group, place] = table[group, place - 1]
        kept.strengths[group, place] = kept.strengths[group, place - 1]
        place -= 1
    kept.others[group, place], kept.strengths[group, place] = other, strength
    kept.shared[group, place], kept.edges[group, place] = shared, edges
