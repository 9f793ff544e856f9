"""The rules for one node. A vertex's *degree* here is its number of neighbours in C.

A *pivot* is a degree and a row in one integer, so that the greatest has the greatest degree.
"""

from qcmine.jit import inline
from qcmine.jit.bits import highest_bit, lowest_bit
from qcmine.jit.pointers import Pointer
from qcmine.search.cliques.sets import count_common, count_of, covers, has, without_lowest
from qcmine.search.cliques.stack import END, FIRST, Node, Stack, row_of, scratch_set

DEGREE = 32  # the shift of a pivot's degree
NO_PIVOT = -1
FEWEST_FOR_COLOURS = 3  # wanted vertices


@inline
def colour(stack: Stack, node: Node, wanted: int) -> int:
    """Take up to `wanted` − 1 independent sets out of C, and make the rest the branches.

    A clique has at most one vertex of each such set, so one of `wanted` vertices has one of the
    rest. Vertices that are late in the peeling order are coloured first, which takes fewer sets.
    Returns `wanted` if there is a rest, and else the number of sets, which no clique of C exceeds.
    """
    rest, free = node.branches, scratch_set(stack, 1)
    for w in range(stack.words):
        rest[w] = node.extension[w]
    for colours in range(1, wanted):
        for w in range(stack.words):
            free[w] = rest[w]
        for w in range(stack.words - 1, -1, -1):
            word, left = free[w], rest[w]
            while word:
                bit = highest_bit(word)
                row = row_of(stack, 64 * w + bit)
                left ^= 1 << bit
                word &= left & ~row[w]
                for below in range(w):
                    free[below] &= ~row[below]
            rest[w] = left
        if not count_of(rest, stack.words):
            return colours
    return wanted


@inline
def add_universal(stack: Stack, node: Node, count: int, joined: Pointer) -> int:
    """Move to S, and put in `joined`, the vertices that are adjacent to all the others of C.

    Such a vertex extends any clique of the node that lacks it, so each maximal one has it.
    `count` is the size of C. Returns the best pivot among the vertices that stay.
    """
    pivot = NO_PIVOT
    for w in range(stack.words):
        word, universal = node.extension[w], 0
        while word:
            bit = lowest_bit(word)
            degree = count_common(row_of(stack, 64 * w + bit), node.extension, stack.words)
            is_universal = degree == count - 1
            universal |= is_universal << bit
            pivot = max(pivot, degree << DEGREE | 64 * w + bit | -is_universal)
            word = without_lowest(word)
        joined[w] = universal
    for w in range(stack.words):
        node.members[w] |= joined[w]
        node.extension[w] &= ~joined[w]
    return pivot - (count_of(joined, stack.words) << DEGREE)


@inline
def keep_excluded(stack: Stack, node: Node, newest: int, joined: Pointer, wanted: int) -> int:
    """Make this node's X from its parent's, which the frame still names. Returns the best pivot.

    To extend a clique of the node, a vertex must be adjacent to those that have joined S, and to
    the `wanted` or more that will. `newest` is one of `joined`.
    """
    first, end = node.frame[FIRST], node.frame[END]
    kept, pivot = end + 1, NO_PIVOT  # the parent's list has grown by one
    # Testing 64 rows before copying any keeps the tests from waiting for each other's writes.
    for block in range(first, end, 64):
        keep = 0
        for i in range(min(64, end - block)):
            x = stack.lists[block + i]
            row = row_of(stack, x)
            if stack.words > 1 and not has(row, newest):  # quicker, where rows are long
                continue
            degree = count_common(row, node.extension, stack.words)
            degree = degree if covers(row, joined, stack.words) else -1
            pivot = max(pivot, degree << DEGREE | x)
            keep |= (degree >= wanted) << i
        while keep:
            stack.lists[kept] = stack.lists[block + lowest_bit(keep)]
            kept, keep = kept + 1, without_lowest(keep)
    node.frame[FIRST], node.frame[END] = end + 1, kept
    return pivot


@inline
def branch_by_pivot(stack: Stack, node: Node, pivot: int) -> None:
    """The pivot extends any clique of its neighbours, so a maximal one has another vertex of C."""
    row = row_of(stack, pivot & ((1 << DEGREE) - 1))
    for w in range(stack.words):
        node.branches[w] = node.extension[w] & ~row[w]
