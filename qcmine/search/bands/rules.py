"""The rules that follow from degrees alone.

`wanted` is how many extension vertices a solution must still take to reach the band.
"""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits
from qcmine.jit.bitsets import add, size_of
from qcmine.jit.lanes import load
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    UNCHANGED,
    Band,
    Node,
    apart_from,
    count_missed,
    first_with,
    missing_any,
    recount_missed,
    subtract_missed,
)


@inline
def _next_may_miss_more(band: Band) -> bool:
    """Whether a set one larger than a solution may miss m + 1.

    If not, an excluded vertex extends a solution only if it could be a member itself, so the
    rules that drop from C drop from X too.
    """
    return band.need[band.largest + 1] == band.need[band.largest]


@inline
def drop_by_slack(node: Node, band: Band) -> bool:
    """Update the slacks, and drop each extension vertex that would take one below zero."""
    newcomers, saturated, any_new = node.set_a, node.set_b, 0
    for w in range(node.words):
        newcomers[w] = node.members[w] & ~node.counted[w]
        node.counted[w] = node.members[w]
        any_new |= newcomers[w]
    if not any_new:
        return True
    subtract_missed(node, newcomers, node.slack)
    violated = any_saturated = 0
    for w in range(node.words):
        slack = load(node.slack, w)
        violated |= node.members[w] & (slack < 0)
        saturated[w] = node.members[w] & (slack <= 0)
        any_saturated |= saturated[w]
    spared = -1 if _next_may_miss_more(band) else 0
    for w in range(node.words):
        fits = load(node.slack, w) >= 0
        if any_saturated and (node.extension[w] | node.excluded[w]) & fits:
            fits &= ~missing_any(node, saturated, w)
        node.extension[w] &= fits
        node.excluded[w] &= fits | spared
    return not violated


@inline
def drop_by_common_neighbours(node: Node, band: Band, member: int, wanted: int) -> None:
    """Drop the extension vertices that share too few neighbours with this member.

    Whatever else joins is a neighbour of both, or uses up slack of one of the two.
    """
    if wanted <= node.slack[member]:
        return
    near = node.set_a
    for w in range(node.words):
        near[w] = node.extension[w] & ~apart_from(node, member, w)
    count_missed(node, near, node.lanes_a)
    spare = size_of(near) + node.slack[member] - wanted
    spared = -1 if _next_may_miss_more(band) else 0
    for w in range(node.words):
        fits = load(node.lanes_a, w) - load(node.slack, w) <= spare
        node.extension[w] &= fits
        node.excluded[w] &= fits | spared


@inline
def peel(node: Node, band: Band, wanted: int) -> bool:
    """Drop vertices of C until each has enough neighbours in P. False if a member has too few."""
    gone = node.set_a
    while True:
        spare = size_of(node.extension) - wanted
        if spare < 0:
            return False
        any_gone = 0
        for w in range(node.words):
            gone[w] = node.present[w] & ~(node.members[w] | node.extension[w])
            node.present[w] &= ~gone[w]
            any_gone |= gone[w]
        if any_gone:
            recount_missed(node, node.present, gone, node.missed)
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
    if any_eligible:
        for w in range(node.words):
            if eligible[w] and eligible[w] & ~missing_any(node, full, w):
                return True
    return False


@inline
def is_dominated(node: Node, band: Band) -> bool:
    """Whether one excluded vertex extends every solution, so that none is maximal.

    A vertex that fits P fits each subset, and a larger set may miss as much as a smaller one.
    """
    return any_excluded_fits(node, band.miss)


@inline
def forget_excluded(node: Node, band: Band, wanted: int) -> None:
    """Forget the excluded vertices that miss too many to extend any solution."""
    spare, more = size_of(node.extension) - wanted, 1 if _next_may_miss_more(band) else 0
    for w in range(node.words):
        node.excluded[w] &= load(node.missed, w) <= band.miss + more + spare
        node.excluded[w] &= load(node.slack, w) >= -more


@inline
def is_quasi_clique(node: Node, band: Band) -> bool:
    """Whether P is one, of whatever size. If so, nothing inside it is maximal."""
    size = size_of(node.present)
    if size > band.ceiling:
        return False
    short = 0
    for w in range(node.words):
        short |= node.present[w] & (load(node.missed, w) >= size - band.need[size])
    return not short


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
    if critical_count:
        count_missed(node, critical, node.lanes_a)
    added = 0
    for w in range(node.words):
        joining = node.extension[w] & ~over[w] if and_harmless else 0
        if joining:
            joining &= ~missing_any(node, over, w)
        if critical_count:
            joining |= node.extension[w] & (load(node.lanes_a, w) < critical_count)
        node.members[w] |= joining
        node.extension[w] &= ~joining
        added |= joining
    return added != 0
