"""The rules that prune a node, and why each is sound.

A node stands for the blocks T with S ⊆ T ⊆ P whose shapes are in the box. A rule may lose such a
block only if a larger block holds it. In a hereditary model, a vertex that extends T stays in C or
X, so that only maximal blocks are emitted.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.pointers import Pointer
from qcmine.search.blocks.stack import (
    HIGH,
    LEAST_DEGREE,
    LOW,
    MEMBERS,
    PRESENT,
    SURE,
    Side,
    row_of,
)
from qcmine.search.cliques.sets import count_common, count_of, covers, without_lowest

NONE = -1
_ANY = 1 << 40


class Limits(NamedTuple):
    need: Pointer  # [the other side's size]
    # [the other side's greatest size]: the most misses. In a hereditary model it is for one more
    # member, so that the vertices which would extend a block stay.
    allowed: Pointer
    widest: Pointer  # [a member's degree]: the greatest size of the other side
    smallest: int  # area
    largest: int


@inline
def recount(side: Side) -> None:
    figures = side.figures
    for w in range(side.words):
        side.present[w] = side.members[w] | side.extension[w]
    figures[MEMBERS] = count_of(side.members, side.words)
    figures[PRESENT] = count_of(side.present, side.words)
    figures[LOW] = max(figures[LOW], figures[MEMBERS])
    figures[HIGH] = min(figures[HIGH], figures[PRESENT])


@inline
def fit_area(side: Side, other: Side, limits: Limits) -> bool:
    """Narrow this side's sizes to those that give an area of the step. Returns whether any do."""
    own, others = side.figures, other.figures
    if others[HIGH] < others[LOW]:
        return False
    if own[LOW] * others[HIGH] < limits.smallest:
        own[LOW] = (limits.smallest - 1) // others[HIGH] + 1
    if own[HIGH] * others[LOW] > limits.largest:
        own[HIGH] = limits.largest // others[LOW]
    return own[LOW] <= own[HIGH]


@inline
def bound_by_members(side: Side, other: Side, limits: Limits) -> bool:
    """Let this side's members limit the other side. Returns whether that can be large enough.

    A member with no slack rules out its non-neighbours. Otherwise only as many of them can join as
    its slack allows, so the *partition bound* counts that number for them, and the rest in full.
    """
    words, others = other.words, other.figures
    allowed, sure, least = limits.allowed[others[HIGH]], others[MEMBERS], others[PRESENT]
    for x in range(words):
        other.free[x] = other.extension[x]
    for w in range(side.words):
        word = side.members[w]
        while word:
            u, word = 64 * w + lowest_bit(word), without_lowest(word)
            row = row_of(side, u)
            degree = side.degrees[u] = count_common(row, other.present, words)
            least = min(least, degree)
            slack = allowed - others[MEMBERS] + count_common(row, other.members, words)
            if slack < 0:
                return False
            strangers = 0
            for x in range(words):
                strangers += count_bits(other.free[x] & ~row[x])
            for x in range(words):
                kept = row[x] if slack == 0 else -1
                other.extension[x] &= kept
                other.excluded[x] &= kept
                other.free[x] &= row[x] if strangers > slack else -1
            sure += slack if strangers > slack else 0
    side.figures[LEAST_DEGREE], others[SURE] = least, sure
    others[HIGH] = min(others[HIGH], limits.widest[least], sure + count_of(other.free, words))
    recount(other)
    return others[LOW] <= others[HIGH]


@inline
def keep_possible(side: Side, other: Side, vertices: Pointer, limits: Limits) -> int:
    """Drop from C or X each vertex that would fail as a member. Returns the least degree left.

    It fails if it has too few neighbours in P, if it misses too many of S, or if the partition
    bound is too low once it may miss only so many of the free vertices as its slack allows.
    """
    words, others, least = other.words, other.figures, _ANY
    need, lacking = limits.need[others[LOW]], others[LOW] - others[SURE]
    spare = limits.allowed[others[HIGH]] - others[MEMBERS]
    for w in range(side.words):
        word, kept = vertices[w], 0
        while word:
            bit, word = lowest_bit(word), without_lowest(word)
            row = row_of(side, 64 * w + bit)
            degree = side.degrees[64 * w + bit] = count_common(row, other.present, words)
            slack = spare + count_common(row, other.members, words)
            free = count_common(row, other.free, words)
            stays = (degree >= need) & (slack >= 0) & (slack + free >= lacking)
            kept |= stays << bit
            least = min(least, degree if stays else _ANY)
        vertices[w] = kept
    return least


@inline
def prune(side: Side, other: Side, limits: Limits) -> bool:
    """Apply this side's rows. Returns whether the node lives."""
    own = side.figures
    if not (fit_area(other, side, limits) and bound_by_members(side, other, limits)):
        return False
    for w in range(side.words if own[MEMBERS] == own[HIGH] else 0):  # no more can join
        side.excluded[w] |= side.extension[w]
        side.extension[w] = 0
    own[LEAST_DEGREE] = min(own[LEAST_DEGREE], keep_possible(side, other, side.extension, limits))
    recount(side)
    return own[LOW] <= own[HIGH]


@inline
def _spread(side: Side, other: Side) -> int:
    """Add the neighbours of `side.tight` to `other.tight`, and return how many that then has."""
    for w in range(side.words):
        word = side.tight[w]
        while word:
            row, word = row_of(side, 64 * w + lowest_bit(word)), without_lowest(word)
            for x in range(other.words):
                other.tight[x] |= row[x] & other.present[x]
    return count_of(other.tight, other.words)


@routine
def keep_component(side: Side, other: Side) -> bool:
    """Keep P to the component of a member of this side. Returns whether all of S is in it."""
    is_begun = False
    for w in range(side.words):
        side.tight[w] = 0 if is_begun else side.members[w] & ~without_lowest(side.members[w])
        is_begun |= side.members[w] != 0
    for x in range(other.words):
        other.tight[x] = 0
    before, reached = NONE, 0
    while before < reached:
        before, reached = reached, _spread(side, other) + _spread(other, side)
    for each in (side, other):
        for w in range(each.words):
            each.extension[w] &= each.tight[w]
        recount(each)
    is_whole = covers(side.tight, side.members, side.words)
    return is_whole and covers(other.tight, other.members, other.words)


@inline
def mark_tight(side: Side, other: Side, limits: Limits) -> None:
    """Find the vertices of P that may be unable to miss a newcomer to the other side."""
    size = other.figures[LOW] + 1
    enough = other.figures[PRESENT] - (size - limits.need[size])  # neighbours in P
    for w in range(side.words):
        word, tight, over = side.present[w], 0, 0
        while word:
            bit, word = lowest_bit(word), without_lowest(word)
            tight |= (side.degrees[64 * w + bit] <= enough) << bit
            over |= (side.degrees[64 * w + bit] < enough) << bit
        side.tight[w], side.over[w] = tight, over


@inline
def harmless(side: Side, other: Side, word: int, w: int, sensitive: Pointer, limits: Limits) -> int:
    """Those vertices in word w of a set that could join any block of the node.

    Such a vertex misses no more of P than the smallest block allows, and none that is sensitive.
    """
    low, found = other.figures[LOW], 0
    enough = other.figures[PRESENT] - (low - limits.need[low])
    while word:
        bit, word = lowest_bit(word), without_lowest(word)
        is_covered = covers(row_of(side, 64 * w + bit), sensitive, other.words)
        found |= ((side.degrees[64 * w + bit] >= enough) & is_covered) << bit
    return found


@inline
def is_dominated(side: Side, other: Side, limits: Limits) -> bool:
    """Whether a vertex of this side's X extends every block of the node."""
    if keep_possible(side, other, side.excluded, limits) == _ANY:
        return False
    found = 0
    for w in range(side.words):
        found |= harmless(side, other, side.excluded[w], w, other.tight, limits)
    return found != 0


@inline
def add_forced(side: Side, other: Side, limits: Limits) -> None:
    """A vertex of C that could join any block of the node is in all the maximal ones."""
    for w in range(side.words):
        forced = harmless(side, other, side.extension[w], w, other.over, limits)
        side.members[w] |= forced
        side.extension[w] ^= forced


@inline
def weakest(side: Side, vertices: Pointer) -> int:
    """The vertex of least degree among these, or NONE."""
    best = _ANY << 20
    for w in range(side.words):
        word = vertices[w]
        while word:
            v, word = 64 * w + lowest_bit(word), without_lowest(word)
            best = min(best, side.degrees[v] << 31 | v)
    return NONE if best == _ANY << 20 else best & 0x7FFFFFFF
