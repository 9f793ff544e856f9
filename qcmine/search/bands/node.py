"""A node of the search, and the few operations that every rule is made of.

A node is three disjoint sets: the members S, the extension set C of the vertices that may still
join, and the excluded X. A *solution* of it is a quasi-clique T with S ⊆ T ⊆ S ∪ C whose size is in
the band. P is S ∪ C.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import lowest_bit
from qcmine.jit.bitsets import Bitset
from qcmine.jit.lanes import WIDTH, broadcast, greater, greatest, load, popcount, store, where
from qcmine.jit.pointers import Pointer, offset

# A rule's verdict on a node.
DEAD = -1  # it has no maximal solution
FOUND = -2  # P is a quasi-clique
CHANGED = -3
UNCHANGED = -4

_LOWEST = -(2**31)
_SPARSE_WORDS = 8  # in a wider matrix, skipping empty words gains more than the branches cost


class Band(NamedTuple):
    smallest: int
    largest: int
    miss: int  # m: how many non-neighbours a member may have in the set
    need: Pointer  # need[q]: the least degree in a quasi-clique of size q, up to q = ceiling + 1
    ceiling: int  # the graph has no larger quasi-clique


class Node(NamedTuple):
    """Vertices are numbered by their lanes, from 0 to 32 × words − 1."""

    words: int
    names: Pointer  # [lane]: the vertex of the graph
    apart: Pointer  # [word, lane]: the bits of the lane's non-neighbours, not counting itself
    members: Bitset
    extension: Bitset
    excluded: Bitset
    prices: Pointer  # [lane]: inherited from the parent node, see prices.py
    # The rest is recomputed at each node.
    present: Bitset  # P
    slack: Pointer  # [lane]: m less its non-neighbours in S
    missed: Pointer  # [lane]: its non-neighbours in P
    set_a: Bitset  # this and the rest are scratch space for any rule
    set_b: Bitset
    set_c: Bitset
    lanes_a: Pointer
    lanes_b: Pointer
    lanes_c: Pointer
    lanes_d: Pointer


@inline
def apart_from(node: Node, v: int, w: int) -> int:
    """Word w of v's non-neighbours. Bits above 31 are sign extension: mask with a set's word."""
    return node.apart[w * WIDTH * node.words + v]


@inline
def count_missed(node: Node, among: Bitset, out: Pointer) -> None:
    """For every lane, count its non-neighbours among a set."""
    if node.words > _SPARSE_WORDS:
        _count_missed_sparsely(node.apart, among, out)
        return
    for block in range(node.words):
        count = broadcast(0)
        for w in range(node.words):
            count += popcount(load(node.apart, w * node.words + block) & among[w])
        store(out, block, count)


@routine
def _count_missed_sparsely(apart: Pointer, among: Bitset, out: Pointer) -> None:
    for block in range(among.words):
        store(out, block, 0)
    for w in range(among.words):
        word, column = among[w], offset(apart, w * WIDTH * among.words)
        if word:
            for block in range(among.words):
                store(out, block, load(out, block) + popcount(load(column, block) & word))


@inline
def highest(values: Pointer, among: Bitset) -> int:
    """The greatest value of a lane of the set, or a huge negative number if it is empty."""
    best = broadcast(_LOWEST)
    for w in range(among.words):
        best = greater(best, where(among[w], load(values, w), _LOWEST))
    return greatest(best)


@inline
def first_with(values: Pointer, among: Bitset, value: int) -> int:
    """The first lane of the set with at least this value. There must be one."""
    w = 0
    while not (load(values, w) >= value) & among[w]:
        w += 1
    return w * WIDTH + lowest_bit((load(values, w) >= value) & among[w])
