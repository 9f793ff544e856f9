"""The edges within one set, as shape.js reads them."""

import base64

import numpy as np
from numpy.typing import NDArray

from qcmine.graph.csr import Graph

MOST_DRAWN = 500  # members of a set


def pairs_of(members: list[int], graph: Graph) -> str | None:
    """In base 64, a bit for each pair of members: is it an edge? (1, 0), (2, 0), (2, 1), ..."""
    if len(members) > MOST_DRAWN:
        return None
    below = np.tri(len(members), k=-1, dtype=np.bool_)
    return packed(adjacent(members, members, graph)[below])


def adjacent(rows: list[int], columns: list[int], graph: Graph) -> NDArray[np.bool_]:
    """That part of the adjacency matrix."""
    vertices = np.array(columns, np.int32)
    bits = np.zeros((len(rows), len(columns)), np.bool_)
    for row, vertex in zip(bits, rows, strict=True):
        if len(around := graph.around(vertex)):
            row[:] = around.take(around.searchsorted(vertices), mode="clip") == vertices
    return bits


def packed(bits: NDArray[np.bool_]) -> str:
    return base64.b64encode(np.packbits(bits).tobytes()).decode()


def bytes_of(size: int) -> int:
    """About how much of the page a set takes, without its labels."""
    return 50 + 5 * size + (size <= MOST_DRAWN) * size * size // 12
