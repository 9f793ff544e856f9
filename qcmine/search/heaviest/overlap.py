"""The limit on how many members of a solution earlier groups may have used."""

from qcmine.arrays import Ints
from qcmine.jit import routine
from qcmine.jit.bitsets import add, size_of
from qcmine.jit.lanes import broadcast, greater, load
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    UNCHANGED,
    Band,
    Node,
    count_missed,
    first_with,
    highest,
)


@routine
def limit_used(node: Node, band: Band, used: Ints, most_used: int) -> tuple[int, int]:
    """Peel by the limit. Returns the verdict, and the number of used vertices in C.

    Only `allowed` more used vertices can join. So of a vertex's neighbours among the used ones of
    C, all but so many are lost to it, as if it missed them.
    """
    used_in_extension, allowed = node.set_a, most_used
    for v in node.members:
        allowed -= used[node.names[v]]
    for w in range(node.words):
        used_in_extension[w] = 0
    for v in node.extension:
        if used[node.names[v]]:
            add(used_in_extension, v)
    count, spare = size_of(used_in_extension), size_of(node.present) - band.smallest
    if allowed < 0 or count - allowed > spare:
        return DEAD, count
    if count <= allowed:
        return UNCHANGED, count

    count_missed(node, used_in_extension, node.lanes_a)
    verdict = UNCHANGED
    for w in range(node.words):
        # A used vertex of C is one of `count` and one of `allowed`, so the same sum holds for it.
        lost = greater(broadcast(count - allowed) - load(node.lanes_a, w), 0)
        weak = load(node.missed, w) + lost > band.miss + spare
        if node.members[w] & weak:
            return DEAD, count
        dropped = node.extension[w] & (weak if allowed else weak | used_in_extension[w])
        node.extension[w] &= ~dropped
        verdict = CHANGED if dropped else verdict
    return verdict, count


@routine
def unused_pivot(node: Node, used: Ints) -> int:
    """The vertex of C of least degree. Unused ones come first, as the limit bounds the others."""
    among = node.set_a
    for w in range(node.words):
        among[w] = 0
    for v in node.extension:
        if not used[node.names[v]]:
            add(among, v)
    among = among if size_of(among) else node.extension
    return first_with(node.missed, among, highest(node.missed, among))
