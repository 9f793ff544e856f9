"""The rules that follow from degrees alone.

`wanted` is how many extension vertices a solution must still take to reach the band.
"""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits
from qcmine.jit.bitsets import add, size_of
from qcmine.jit.lanes import broadcast, load, store
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    UNCHANGED,
    Band,
    Node,
    apart_from,
    count_missed,
    first_with,
    highest,
)


@inline
def drop_by_slack(node: Node, band: Band) -> bool:
    """Work out the slacks, and drop each extension vertex that would take one below zero."""
    count_missed(node, node.members, node.slack)
    saturated, violated = node.set_a, 0
    for w in range(node.words):
        slack = broadcast(band.miss) - load(node.slack, w)
        store(node.slack, w, slack)
        violated |= node.members[w] & (slack < 0)
        node.extension[w] &= slack >= 0
        saturated[w] = node.members[w] & (slack <= 0)
    count_missed(node, saturated, node.lanes_a)
    for w in range(node.words):
        node.extension[w] &= load(node.lanes_a, w) <= 0
    return not violated


@inline
def drop_by_common_neighbours(node: Node, member: int, wanted: int) -> None:
    """Drop the extension vertices that share too few neighbours with this member.

    Whatever else joins is a neighbour of both, or uses up slack of one of the two.
    """
    near = node.set_a
    for w in range(node.words):
        near[w] = node.extension[w] & ~apart_from(node, member, w)
    count_missed(node, near, node.lanes_a)
    spare = size_of(near) + node.slack[member] - wanted
    for w in range(node.words):
        node.extension[w] &= load(node.lanes_a, w) - load(node.slack, w) <= spare


@inline
def peel(node: Node, band: Band, wanted: int) -> bool:
    """Drop vertices of C until each has enough neighbours in P. False if a member has too few."""
    while True:
        spare = size_of(node.extension) - wanted
        if spare < 0:
            return False
        for w in range(node.words):
            node.present[w] = node.members[w] | node.extension[w]
        count_missed(node, node.present, node.missed)
        weak_members, weak_others = 0, 0
        for w in range(node.words):
            # Leaving out all the spare vertices relieves a vertex of that many misses at most.
            weak = load(node.missed, w) > band.miss + spare
            weak_members |= node.members[w] & weak
            weak_others |= node.extension[w] & weak
            node.extension[w] &= ~weak
        if weak_members or not weak_others:
            return not weak_members


@inline
def keep_component(node: Node) -> int:
    """Drop the extension vertices that no path in P joins to the members."""
    reached, fresh = node.set_a, node.set_b
    for w in range(node.words):
        fresh[w] = reached[w] = 0
    add(fresh, first_with(node.missed, node.members, 0))
    newly = 1
    while newly:
        count_missed(node, fresh, node.lanes_a)
        for w in range(node.words):
            reached[w] |= fresh[w]
            fresh[w] = node.present[w] & ~reached[w] & (load(node.lanes_a, w) < newly)
        newly = size_of(fresh)
    verdict = UNCHANGED
    for w in range(node.words):
        if node.members[w] & ~reached[w]:
            return DEAD
        if node.extension[w] & ~reached[w]:
            node.extension[w] &= reached[w]
            verdict = CHANGED
    return verdict


@inline
def any_excluded_fits(node: Node, limit: int) -> bool:
    """Whether an excluded vertex can join P so that no vertex misses more than `limit` others."""
    eligible, full = node.set_a, node.set_b
    any_eligible = 0
    for w in range(node.words):
        missed = load(node.missed, w)
        eligible[w] = node.excluded[w] & (missed <= limit)
        full[w] = node.present[w] & (missed >= limit)
        any_eligible |= eligible[w]
    if not any_eligible:
        return False
    count_missed(node, full, node.lanes_a)
    fitting = 0
    for w in range(node.words):
        fitting |= eligible[w] & (load(node.lanes_a, w) <= 0)
    return fitting != 0


@inline
def is_dominated(node: Node, band: Band) -> bool:
    """Whether one excluded vertex extends every solution, so that none is maximal.

    A vertex that fits P fits each subset, and a larger set may miss as much as a smaller one.
    """
    return any_excluded_fits(node, band.miss)


@inline
def forget_excluded(node: Node, band: Band, wanted: int) -> None:
    """Forget the excluded vertices that can extend no solution: each may miss m + 1 at most."""
    spare = size_of(node.extension) - wanted
    for w in range(node.words):
        node.excluded[w] &= load(node.missed, w) <= band.miss + 1 + spare
        node.excluded[w] &= load(node.slack, w) >= -1


@inline
def is_quasi_clique(node: Node, band: Band) -> bool:
    """Whether P is one, of whatever size. If so, nothing inside it is maximal."""
    size = size_of(node.present)
    return size <= band.ceiling and size - 1 - highest(node.missed, node.present) >= band.need[size]


@inline
def add_forced(node: Node, band: Band, wanted: int) -> bool:
    """Make members of the vertices that every maximal solution contains. True if there are any.

    If a vertex of C misses at most m of P, and is adjacent to every vertex that misses more, it
    extends any solution that lacks it. And a member with no neighbour to spare needs all its
    neighbours.
    """
    return add_needed(node, band, wanted, True)


@inline
def add_needed(node: Node, band: Band, wanted: int, and_harmless: bool) -> bool:
    """The second rule of `add_forced`, which holds for every solution, and the first if asked."""
    over, critical = node.set_a, node.set_b
    spare = size_of(node.extension) - wanted
    critical_count = 0
    for w in range(node.words):
        missed = load(node.missed, w)
        over[w] = node.present[w] & (missed > band.miss)
        critical[w] = node.members[w] & (missed >= band.miss + spare)
        critical_count += count_bits(critical[w])
    count_missed(node, over, node.lanes_a)
    count_missed(node, critical, node.lanes_b)
    added = 0
    for w in range(node.words):
        harmless = ~over[w] & (load(node.lanes_a, w) <= 0) if and_harmless else 0
        needed = load(node.lanes_b, w) < critical_count
        joining = node.extension[w] & (harmless | needed)
        node.members[w] |= joining
        node.extension[w] &= ~joining
        added |= joining
    return added != 0
