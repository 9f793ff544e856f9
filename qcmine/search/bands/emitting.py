"""Writes candidates as records (see `qcmine.filter.records`): whole, or edits of the last one."""

from typing import NamedTuple

from qcmine.jit import inline
from qcmine.jit.bits import count_bits
from qcmine.jit.bitsets import Bitset, size_of
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.bands.node import Node


class Last(NamedTuple):
    """The set that was written last, as lanes of the matrix in which it was found."""

    lanes: Bitset
    places: Pointer  # [lane]: the vertex's position in the record


@inline
def write_whole(node: Node, last: Last, order: Pointer, record: Pointer) -> int:
    """Write P, and return the record's length."""
    size = 0
    for v in node.present:
        last.places[v] = size
        size += 1
        record[size] = order[node.names[v]]
    record[0] = size
    _remember(node, last)
    return 1 + size


@inline
def is_short_edit(node: Node, last: Last) -> bool:
    """Whether P has the size of the last set, and is shorter to write as an edit of it."""
    leaving = joining = 0
    for w in range(node.words):
        leaving += count_bits(last.lanes[w] & ~node.present[w])
        joining += count_bits(node.present[w] & ~last.lanes[w])
    return leaving == joining and 2 * joining + 1 < size_of(node.present)


@inline
def write_edit(node: Node, last: Last, order: Pointer, record: Pointer) -> int:
    """Give each vertex that joins the place of one that leaves, and return the record's length."""
    leaving, joining, pairs = node.set_a, node.set_b, offset(record, 2)
    for w in range(node.words):
        leaving[w] = last.lanes[w] & ~node.present[w]
        joining[w] = node.present[w] & ~last.lanes[w]
    count = 0
    for v in leaving:
        pairs[2 * count] = last.places[v]
        count += 1
    record[0], record[1], count = 0, count, 0
    for v in joining:
        last.places[v], pairs[2 * count + 1] = pairs[2 * count], order[node.names[v]]
        count += 1
    _remember(node, last)
    return 2 + 2 * count


@inline
def _remember(node: Node, last: Last) -> None:
    for w in range(node.words):
        last.lanes[w] = node.present[w]
