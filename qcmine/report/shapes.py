"""The edges within one set, as shape.js reads them."""

import base64

import numpy as np

from qcmine.graph.csr import Graph

MOST_DRAWN = 500  # members of a set


def pairs_of(members: list[int], graph: Graph) -> str | None:
    """In base 64, a bit for each pair of members: is it an edge? (1, 0), (2, 0), (2, 1), ..."""
    if len(members) > MOST_DRAWN:
        return None
    vertices = np.array(members, np.int32)
    bits = np.zeros((len(vertices), len(vertices)), np.bool_)
    for row, vertex in zip(bits, members, strict=True):
        if len(around := graph.around(vertex)):
            row[:] = around.take(around.searchsorted(vertices), mode="clip") == vertices
    below = np.tri(len(vertices), k=-1, dtype=np.bool_)
    return base64.b64encode(np.packbits(bits[below]).tobytes()).decode()


def bytes_of(size: int) -> int:
    """About how much of the page a set takes, without its labels."""
    return 50 + 5 * size + (size <= MOST_DRAWN) * size * size // 12
