"""The stack of open nodes and their bit matrices, in one preallocated int32 array: the arena.

    scratch | frames, of one size | the root's matrix, then ever smaller ones

A frame holds a node's sets, prices and counts, and says which matrix they refer to.
"""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import Bitset, add, bitset_at, holds, remove, size_of
from qcmine.jit.lanes import WIDTH, broadcast, load, store, where
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.bands.emitting import Last
from qcmine.search.bands.node import Node, apart_from

# The head of a frame.
MATRIX = 0  # where its matrix starts, in blocks of lanes from the first matrix
WORDS = 1
NEW_MEMBER = 2  # the member that was added last, if the pair rule has yet to see it, or -1
SETS = 3

_FRAME_SETS, _FRAME_LANES = 5, 3
_SCRATCH_LANES = 6  # five arrays of lanes, and one more that holds the five scratch sets


class Stack(NamedTuple):
    words: int  # of the root's matrix, which is the widest
    scratch: Pointer
    frames: Pointer
    matrices: Pointer


@inline
def _head_blocks(words: int) -> int:
    return (SETS + _FRAME_SETS * words + WIDTH - 1) // WIDTH


@inline
def _frame_size(words: int) -> int:
    return WIDTH * (_head_blocks(words) + _FRAME_LANES * words)


@inline
def _matrices_start(words: int, largest: int) -> int:
    # Each frame has more members than the one below it.
    return _SCRATCH_LANES * WIDTH * words + (largest + 2) * _frame_size(words)


@inline
def arena_size(words: int, largest: int) -> int:
    # Each matrix is at most 4/5 as wide as the one before. This bounds the sum of their sizes.
    return _matrices_start(words, largest) + WIDTH * words * (5 + 3 * words)


@inline
def stack_in(arena: Pointer, words: int, largest: int) -> Stack:
    frames = offset(arena, _SCRATCH_LANES * WIDTH * words)
    return Stack(words, arena, frames, offset(arena, _matrices_start(words, largest)))


@inline
def frame_at(stack: Stack, level: int) -> Pointer:
    return offset(stack.frames, level * _frame_size(stack.words))


@inline
def node_in(stack: Stack, frame: Pointer) -> Node:
    words, lanes, scratch = widen(frame[WORDS]), WIDTH * stack.words, stack.scratch
    names = offset(stack.matrices, WIDTH * frame[MATRIX])
    prices = offset(frame, WIDTH * _head_blocks(stack.words))
    return Node(
        words=words,
        names=names,
        apart=offset(names, WIDTH * words),
        members=bitset_at(offset(frame, SETS), words),
        extension=bitset_at(offset(frame, SETS + stack.words), words),
        excluded=bitset_at(offset(frame, SETS + 2 * stack.words), words),
        counted=bitset_at(offset(frame, SETS + 3 * stack.words), words),
        present=bitset_at(offset(frame, SETS + 4 * stack.words), words),
        prices=prices,
        slack=offset(prices, WIDTH * words),
        missed=offset(prices, 2 * WIDTH * words),
        rest=bitset_at(scratch, words),
        chosen=bitset_at(offset(scratch, stack.words), words),
        set_a=bitset_at(offset(scratch, 2 * stack.words), words),
        set_b=bitset_at(offset(scratch, 3 * stack.words), words),
        lanes_a=offset(scratch, lanes),
        lanes_b=offset(scratch, 2 * lanes),
        lanes_c=offset(scratch, 3 * lanes),
        lanes_d=offset(scratch, 4 * lanes),
    )


@inline
def last_in(stack: Stack) -> Last:
    lanes = bitset_at(offset(stack.scratch, 4 * stack.words), stack.words)
    return Last(lanes, offset(stack.scratch, 5 * WIDTH * stack.words))


@inline
def push_branches(stack: Stack, level: int, pivot: int) -> None:
    """Leave the branch without the pivot at this level, and put the one with it on top."""
    without, within = frame_at(stack, level), frame_at(stack, level + 1)
    node = node_in(stack, without)
    remove(node.extension, pivot)
    for block in range(_head_blocks(stack.words) + _FRAME_LANES * node.words):
        store(within, block, load(without, block))
    add(node.excluded, pivot)
    without[NEW_MEMBER] = -1
    add(node_in(stack, within).members, pivot)
    within[NEW_MEMBER] = pivot


@inline
def is_sparse(node: Node) -> bool:
    """Whether enough lanes are unused that a narrower matrix is worth building."""
    words = (size_of(node.present) + size_of(node.excluded) + WIDTH - 1) // WIDTH
    return 5 * words <= 4 * node.words


@routine
def narrow(stack: Stack, frame: Pointer, pivot: int) -> int:
    """Move the top frame to a matrix of its live lanes only. Returns the pivot's new lane."""
    old = node_in(stack, frame)
    live, old_lanes, count, new_pivot = old.set_a, old.lanes_a, 0, 0
    for w in range(old.words):
        live[w] = old.present[w] | old.excluded[w]
    for v in live:
        if v == pivot:
            new_pivot = count
        old_lanes[count] = v
        count += 1

    frame[MATRIX] += old.words * (1 + old.words)
    frame[WORDS] = (count + WIDTH - 1) // WIDTH
    new = node_in(stack, frame)
    for i in range(count):
        new.names[i] = old.names[old_lanes[i]]
    # In place, so in the order in which they lie.
    for new_lanes, lanes in (
        (new.prices, old.prices),
        (new.slack, old.slack),
        (new.missed, old.missed),
    ):
        for i in range(count):
            new_lanes[i] = lanes[old_lanes[i]]
    _narrow_set(old.members, old_lanes, count)
    _narrow_set(old.extension, old_lanes, count)
    _narrow_set(old.excluded, old_lanes, count)
    for w in range(new.words):
        new.counted[w], new.present[w] = new.members[w], new.members[w] | new.extension[w]

    for w in range(new.words):
        # Word w of the new rows, for all the old lanes at once; then pick out the live ones.
        for block in range(old.words):
            word = broadcast(0)
            for i in range(w * WIDTH, min(count, (w + 1) * WIDTH)):
                word = where(apart_from(old, old_lanes[i], block), word + (1 << (i & 31)), word)
            store(old.lanes_b, block, word)
        column = offset(new.apart, w * WIDTH * new.words)
        for i in range(count):
            column[i] = old.lanes_b[old_lanes[i]]
    return new_pivot


@inline
def _narrow_set(bitset: Bitset, old_lanes: Pointer, count: int) -> None:
    # In place: a lane never moves up, so a word is overwritten only after its last reading.
    for w in range((count + WIDTH - 1) // WIDTH):
        word = 0
        for i in range(w * WIDTH, min(count, (w + 1) * WIDTH)):
            word |= holds(bitset, old_lanes[i]) << (i & 31)
        bitset[w] = word
