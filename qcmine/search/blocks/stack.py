"""The search's stack of nodes, and the bit matrices that they refer to.

    matrix:  the words of a thin set, those of a wide set, then for each side its names and rows
    frame:   where its matrix starts, where the frame ends, then for each side S, C and X

Each side numbers its vertices from 0, and a vertex's row is the set of its neighbours. Both kinds
lie in the arena, in the order in which they were made.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, routine
from qcmine.jit.bits import lowest_bit
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import put, without_lowest, words_for

MATRIX, END, HEADER = 0, 1, 2  # the items of a frame before its sets
SETS = 3  # of each side in a frame
SCRATCH_SETS = 4
# The items of `Side.figures`. Each block that is sought has from LOW to HIGH members on the side.
LOW, HIGH, MEMBERS, PRESENT, LEAST_DEGREE, SURE, FIGURES = range(7)


class Side(NamedTuple):
    words: int
    row_words: int  # those of the other side
    names: Pointer  # [vertex]: its number in the graph
    rows: Pointer
    members: Pointer  # S
    extension: Pointer  # C
    excluded: Pointer  # X
    # The rules work these out anew for each node.
    figures: Pointer
    present: Pointer  # P, which is S and C
    free: Pointer  # the part of C that the partition bound counts in full
    tight: Pointer  # the part of P that may have no miss to spare
    over: Pointer  # the part of P that may miss too many
    degrees: Pointer  # [vertex]: its neighbours in P


@inline
def matrix_size(thin_words: int, wide_words: int) -> int:
    return 2 + 64 * (thin_words + wide_words) + 128 * thin_words * wide_words


@inline
def frame_size(thin_words: int, wide_words: int) -> int:
    return HEADER + SETS * (thin_words + wide_words)


@inline
def scratch_size(words: int) -> int:
    return FIGURES + (SCRATCH_SETS + 64) * words


@inline
def _side(words: int, row_words: int, names: Pointer, sets: Pointer, scratch: Pointer) -> Side:
    spare = offset(scratch, FIGURES)
    return Side(
        words,
        row_words,
        names,
        offset(names, 64 * words),
        sets,
        offset(sets, words),
        offset(sets, 2 * words),
        scratch,
        spare,
        offset(spare, words),
        offset(spare, 2 * words),
        offset(spare, 3 * words),
        offset(spare, SCRATCH_SETS * words),
    )


@inline
def sides_in(arena: Pointer, at: int, scratch: Pointer, thin: int, wide: int) -> tuple[Side, Side]:
    """The thin and the wide side of the frame at this place, whose sets have so many words."""
    names, sets = offset(arena, arena[at + MATRIX] + 2), offset(arena, at + HEADER)
    return _side(thin, wide, names, sets, scratch), _side(
        wide,
        thin,
        offset(names, 64 * thin * (1 + wide)),
        offset(sets, SETS * thin),
        offset(scratch, scratch_size(thin)),
    )


@inline
def row_of(side: Side, v: int) -> Pointer:
    return offset(side.rows, v * side.row_words)


@inline
def move(v: int, source: Pointer, target: Pointer) -> None:
    source[v >> 6] &= ~(1 << (v & 63))
    put(target, v)


@routine
def blank_frame(arena: Pointer, start: int, thin_count: int, wide_count: int) -> int:
    """Make a matrix with no edge at this place, and then an empty frame. Returns the frame's."""
    thin, wide = words_for(thin_count), words_for(wide_count)
    at = start + matrix_size(thin, wide)
    end = at + frame_size(thin, wide)
    for i in range(start, end):
        arena[i] = 0
    arena[start], arena[start + 1], arena[at + MATRIX], arena[at + END] = thin, wide, start, end
    return at


@inline
def copy_frame(arena: Pointer, at: int, size: int) -> int:
    copy = arena[at + END]
    for i in range(size):
        arena[copy + i] = arena[at + i]
    arena[copy + END] = copy + size
    return copy


@inline
def copy_vertices(side: Side, copy: Side) -> None:
    """Number S, C and X anew in a smaller matrix. `side.degrees` gets the new numbers."""
    count = 0
    for w in range(side.words):
        word = side.present[w] = side.members[w] | side.extension[w] | side.excluded[w]
        while word:
            bit, word = lowest_bit(word), without_lowest(word)
            which = (side.extension[w] >> bit & 1) + 2 * (side.excluded[w] >> bit & 1)
            put(offset(copy.members, which * copy.words), count)
            copy.names[count], side.degrees[64 * w + bit] = side.names[64 * w + bit], count
            count += 1


@inline
def copy_edges(thin: Side, wide: Side, thin_copy: Side, wide_copy: Side) -> None:
    """It follows `copy_vertices` of both sides."""
    for w in range(thin.words):
        word = thin.present[w]
        while word:
            u, word = 64 * w + lowest_bit(word), without_lowest(word)
            row, new_u = row_of(thin, u), thin.degrees[u]
            for x in range(wide.words):
                ends = row[x] & wide.present[x]
                while ends:
                    new_v, ends = wide.degrees[64 * x + lowest_bit(ends)], without_lowest(ends)
                    put(row_of(thin_copy, new_u), new_v)
                    put(row_of(wide_copy, new_v), new_u)


def sets_at(arena: Offsets, at: int) -> list[Ints]:
    """S, C and X of the frame at this place, as vertices of the graph."""
    matrix = arena[at + MATRIX]
    thin, wide = arena[matrix : matrix + 2].tolist()
    names, sets, parts = arena[matrix + 2 :], arena[at + HEADER :], []
    for words in (thin, wide):
        bits = np.unpackbits(sets[: SETS * words].view(np.uint8), bitorder="little")
        parts.append([names[np.flatnonzero(each)] for each in np.split(bits, SETS)])
        names, sets = names[64 * thin * (1 + wide) :], sets[SETS * words :]
    return [np.concatenate(pair, dtype=np.int32) for pair in zip(*parts, strict=True)]
