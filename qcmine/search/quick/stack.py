"""The recursion of Algorithm 3 as a stack of frames, in one array: the *arena*.

The arena holds the scratch that all nodes share, then the frames, then the matrices. A child uses
its parent's matrix, until so few of its lanes are in use that a narrower one is faster.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import add, bitset_at, holds, size_of
from qcmine.jit.lanes import WIDTH, load, store
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.quick.node import Node, neighbour_bits, present

# The first items of a frame. Its three sets and two arrays of lanes follow.
MATRIX = 0  # where its names and matrix start, in blocks of lanes
WORDS = 1
STAGE = 2
UNWRITTEN = 3  # 1 while S is a result, and no superset of it has been found
_SETS = 4

# The stages of a node.
FRESH, BOUNDED, BRANCHING = 0, 1, 2

_SCRATCH_ROWS, _FRAME_ROWS = 4, 3  # a row is as many lanes as the widest matrix has


class Stack(NamedTuple):
    arena: Pointer
    words: int  # of the widest matrix
    height: int  # the most frames


@inline
def arena_size(words: int, height: int) -> int:
    """Each matrix is at most 3/4 as wide as the one before, so all fit in four of the first."""
    return WIDTH * words * (_SCRATCH_ROWS + _FRAME_ROWS * height + 4 * (words + 1))


@inline
def frame_at(stack: Stack, level: int) -> Pointer:
    return offset(stack.arena, WIDTH * stack.words * (_SCRATCH_ROWS + _FRAME_ROWS * level))


@inline
def node_in(stack: Stack, frame: Pointer) -> Node:
    words, row = widen(frame[WORDS]), WIDTH * stack.words
    names = offset(frame_at(stack, stack.height), WIDTH * frame[MATRIX])
    return Node(
        words,
        names,
        offset(names, WIDTH * words),
        bitset_at(offset(frame, _SETS), words),
        bitset_at(offset(frame, _SETS + stack.words), words),
        bitset_at(offset(frame, _SETS + 2 * stack.words), words),
        offset(frame, row),
        offset(frame, 2 * row),
        stack.arena,
        offset(stack.arena, row),
        offset(stack.arena, 2 * row),
        bitset_at(offset(stack.arena, 3 * row), words),
    )


@inline
def begin_frame(frame: Pointer, matrix: int, words: int) -> None:
    frame[MATRIX], frame[WORDS], frame[STAGE], frame[UNWRITTEN] = matrix, words, FRESH, 0


@inline
def words_for(vertices: int) -> int:
    return (vertices + WIDTH - 1) // WIDTH


@inline
def is_sparse(node: Node) -> bool:
    return 4 * words_for(size_of(node.members) + size_of(node.extension)) <= 3 * node.words


@routine
def narrow(stack: Stack, frame: Pointer) -> None:
    """Move the top node to a matrix of its own vertices. Its degrees must be counted again."""
    old = node_in(stack, frame)
    # The lanes of `degree` and `rank` are unused at this stage, and so is the set `covered`.
    kept, column, count = old.degree, old.rank, 0
    for w in range(old.words):
        old.covered[w], old.scratch_set[w] = old.members[w], present(old, w)
        old.members[w] = old.extension[w] = 0
    for v in old.scratch_set:
        kept[count] = v
        add(old.members if holds(old.covered, v) else old.extension, count)
        count += 1

    frame[MATRIX] += old.words * (old.words + 1)
    frame[WORDS] = words_for(count)
    new, gathered = node_in(stack, frame), -1
    for block in range(new.words * new.words):
        store(new.adjacent, block, 0)
    for lane in range(count):
        v = kept[lane]
        new.names[lane] = old.names[v]
        if v >> 5 != gathered:
            gathered = v >> 5
            for other in range(count):
                column[other] = neighbour_bits(old, kept[other], gathered)
        for block in range(new.words):
            at, bits = (lane >> 5) * new.words + block, (load(column, block) >> (v & 31)) & 1
            store(new.adjacent, at, load(new.adjacent, at) + (bits << (lane & 31)))
