"""A node of the search, and the few operations that every rule is made of.

A node is three disjoint sets: the members S, the extension set C of the vertices that may still
join, and the excluded X. A *solution* of it is a quasi-clique T with S ⊆ T ⊆ S ∪ C whose size is in
the band. P is S ∪ C.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.bitsets import Bitset, size_of
from qcmine.jit.lanes import (
    WIDTH,
    Lanes,
    broadcast,
    greater,
    greatest,
    load,
    nonzero,
    popcount,
    store,
    where,
)
from qcmine.jit.pointers import Pointer, offset

# A rule's verdict on a node.
DEAD = -1  # it has no maximal solution
FOUND = -2  # P is a quasi-clique
CHANGED = -3
UNCHANGED = -4

_LOWEST = -(2**31)
_NARROW = 3  # words; in a wider matrix, skipping work gains more than the branches cost
_FEW_BITS = 2  # so many vertices of a word are counted faster one by one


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
    # These are inherited from the parent node, and brought up to date by the rules.
    counted: Bitset  # S, as it was when `slack` was last updated
    present: Bitset  # P, as it was when `missed` was last updated
    prices: Pointer  # [lane]: see prices.py
    slack: Pointer  # [lane]: m less its non-neighbours in S
    missed: Pointer  # [lane]: its non-neighbours in P
    # The bounds leave these for the choice of the pivot.
    rest: Bitset  # the vertices of C in no part of partition.py, if they make good pivots
    chosen: Bitset  # the cheapest vertices of C, see prices.py
    set_a: Bitset  # this and the rest are scratch space for any rule
    set_b: Bitset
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
    if node.words > _NARROW:
        for block in range(node.words):
            store(out, block, 0)
        _add_missed(node.apart, among, 1, out)
        return
    for block in range(node.words):
        store(out, block, _missed_in_block(node, among, block))


@inline
def subtract_missed(node: Node, among: Bitset, counts: Pointer) -> None:
    """From every lane's count, subtract its non-neighbours among a set."""
    if node.words > _NARROW:
        _add_missed(node.apart, among, -1, counts)
        return
    for block in range(node.words):
        store(counts, block, load(counts, block) - _missed_in_block(node, among, block))


@inline
def recount_missed(node: Node, kept: Bitset, gone: Bitset, counts: Pointer) -> None:
    """Turn counts of non-neighbours among `kept` and `gone` into counts among `kept`."""
    if node.words <= _NARROW or size_of(kept) < size_of(gone):
        count_missed(node, kept, counts)
    else:
        _add_missed(node.apart, gone, -1, counts)


@inline
def _missed_in_block(node: Node, among: Bitset, block: int) -> Lanes:
    count = broadcast(0)
    for w in range(node.words):
        count += popcount(load(node.apart, w * node.words + block) & among[w])
    return count


@routine
def _add_missed(apart: Pointer, among: Bitset, sign: int, counts: Pointer) -> None:
    words = among.words
    for w in range(words):
        word, column = among[w], offset(apart, w * WIDTH * words)
        if count_bits(word) > _FEW_BITS:
            for block in range(words):
                count, missed = load(counts, block), popcount(load(column, block) & word)
                store(counts, block, count + missed if sign > 0 else count - missed)
            continue
        while word:
            row = offset(apart, w * WIDTH + lowest_bit(word))
            word &= word - 1
            for block in range(words):
                missed = where(row[block * WIDTH * words], sign, 0)
                store(counts, block, load(counts, block) + missed)


@inline
def missing_any(node: Node, among: Bitset, block: int) -> int:
    """The mask of the lanes of this block that have a non-neighbour among a set."""
    missed = broadcast(0)
    for w in range(node.words):
        missed = missed | (load(node.apart, w * node.words + block) & among[w])
    return nonzero(missed)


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
