"""The bit matrix of a task's extension set.

Its vertices are numbered from 0, and a set of them is some words of 64 bits.
"""

from typing import NamedTuple

from qcmine.arrays import Offsets
from qcmine.jit import inline, routine
from qcmine.jit.bits import lowest_bit, widen
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import count_common, has, put, without_lowest, words_for


class Matrix(NamedTuple):
    words: int
    names: Pointer  # [vertex]: its number in the graph
    rows: Pointer  # [vertex, word]: its neighbours


class Rows(NamedTuple):
    """The graph, numbered in peeling order."""

    starts: Offsets
    later: Offsets  # where, in its row, a vertex's later neighbours start
    neighbours: Pointer
    mark: Pointer  # [vertex]: all zero between calls


@inline
def row_of(matrix: Matrix, v: int) -> Pointer:
    return offset(matrix.rows, v * matrix.words)


@inline
def remove(vertices: Pointer, v: int) -> None:
    vertices[v >> 6] &= ~(1 << (v & 63))


@inline
def take_first(vertices: Pointer, count: int) -> None:
    """Make this the set of the first `count` vertices."""
    for w in range(words_for(count)):
        vertices[w] = -1 if count >= 64 * (w + 1) else ~(-1 << (count & 63))


@routine
def fill(matrix: Matrix, count: int, graph: Rows, found: Pointer) -> None:
    """Fill in the rows, given the names. `found` is scratch."""
    for i in range(count * matrix.words):
        matrix.rows[i] = 0
    for v in range(count):
        graph.mark[matrix.names[v]] = v + 1
    for v in range(count):
        # Each edge is seen from its earlier end, whose later neighbours are few even at a hub.
        end = 0
        for j in range(graph.later[matrix.names[v]], graph.starts[matrix.names[v] + 1]):
            mark = graph.mark[graph.neighbours[j]]
            found[end] = mark - 1
            end += mark != 0
        for i in range(end):
            put(row_of(matrix, v), found[i])
            put(row_of(matrix, found[i]), v)
    for v in range(count):
        graph.mark[matrix.names[v]] = 0


@routine
def peel(matrix: Matrix, vertices: Pointer, least: int, degree: Pointer) -> int:
    """Drop vertices until each has `least` neighbours in the set. Returns how many are left."""
    while True:
        left = dropped = 0
        for w in range(matrix.words):
            word = vertices[w]
            while word:
                v = 64 * w + lowest_bit(word)
                word = without_lowest(word)
                degree[v] = count_common(row_of(matrix, v), vertices, matrix.words)
                if degree[v] < least:
                    remove(vertices, v)
                    dropped += 1
                else:
                    left += 1
        if not dropped:
            return left


@routine
def copy_in_order(
    old: Matrix, vertices: Pointer, count: int, degree: Pointer, new: Matrix, old_of: Pointer
) -> None:
    """Copy the set's part of the matrix, in reverse peeling order, which colours well.

    `degree` must be as `peel` leaves it, and `old_of` is scratch.
    """
    left = 0
    for v in range(64 * old.words):
        old_of[left] = v
        left += has(vertices, v)
    for last in range(count - 1, -1, -1):
        least = 1 << 62  # the degree in the high half, and in the low half a tie's distance to last
        for i in range(last + 1):
            least = min(least, degree[old_of[i]] << 32 | last - i)
        place = last - (least & 0xFFFFFFFF)
        v = old_of[place]
        for i in range(place, last):
            old_of[i] = old_of[i + 1]
        old_of[last], new.names[last] = v, old.names[v]
        for i in range(last):
            degree[old_of[i]] -= has(row_of(old, v), old_of[i])
    for v in range(count):
        row = row_of(old, old_of[v])
        for w in range(new.words):
            word = 0
            for i in range(min(64, count - 64 * w)):
                word |= widen(has(row, old_of[64 * w + i])) << i
            row_of(new, v)[w] = word
