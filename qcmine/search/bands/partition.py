"""The partition bound.

At most `slack` non-neighbours of a member can join. So split C greedily into parts, each made of
one member's non-neighbours, and a rest. No solution takes more than the sum of those slacks and the
size of the rest. The same sum, taken over the neighbours of one vertex of C, bounds the solutions
that contain that vertex.
"""

from qcmine.jit import inline
from qcmine.jit.bitsets import size_of
from qcmine.jit.lanes import lesser, load, store, where
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    UNCHANGED,
    Band,
    Node,
    apart_from,
    first_with,
    highest,
    recount_missed,
)


@inline
def bound_by_partition(node: Node, band: Band, wanted: int) -> int:
    rest, part = node.rest, node.set_a
    missed = node.lanes_a  # non-neighbours in the rest
    reach = node.lanes_b  # how many from the parts can join, counting only itself and neighbours
    excess = node.lanes_c  # non-neighbours in the rest, less slack
    for w in range(node.words):
        rest[w] = node.extension[w]
        store(excess, w, load(node.missed, w) - band.miss)
        store(missed, w, load(excess, w) + load(node.slack, w))
        store(reach, w, 0)

    from_parts, in_rest = 0, size_of(rest)
    while True:
        gain = highest(excess, node.members)
        if gain <= 0:
            break
        member = first_with(excess, node.members, gain)
        slack = node.slack[member]
        from_parts += slack
        in_rest -= slack + gain
        if from_parts + in_rest < wanted:
            return DEAD
        for w in range(node.words):
            part[w] = rest[w] & apart_from(node, member, w)
            rest[w] &= ~part[w]
        recount_missed(node, rest, part, missed)
        for w in range(node.words):
            new_excess = load(missed, w) - load(node.slack, w)
            near_in_part = new_excess - load(excess, w) + (slack + gain)
            # A non-neighbour of the member that lies in an earlier part takes one of its slack.
            allowed = where(apart_from(node, member, w) & ~part[w], slack - 1, slack)
            store(reach, w, load(reach, w) + lesser(near_in_part, allowed))
            store(excess, w, new_excess)

    if from_parts + band.miss >= wanted:
        # With one more member's part, not even an empty rest would end the node. So it is no use
        # to branch on the rest.
        for w in range(node.words):
            rest[w] = 0
    verdict = UNCHANGED
    for w in range(node.words):
        dropped = node.extension[w] & (load(reach, w) - load(excess, w) < wanted - in_rest)
        node.extension[w] &= ~dropped
        if dropped:
            verdict = CHANGED
    return verdict
