"""Binary DIMACS: the length of a text preamble, that preamble, and a lower triangle of bits.

Row i, from 0, has i // 8 + 1 bytes, each with its highest bit first.
"""

import re
from typing import IO

import numpy as np

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.numbered import NumberedVertices

_GET_IT_AGAIN = "Get it again, or use the DIMACS text file"


def read(file: IO[bytes], edges: Edges) -> None:
    context = edges.context
    preamble = file.read(int(file.readline()))  # the signature ensures a short number
    problem = re.search(rb"(?m)^p +\w+ +(\d{1,18}) +(\d{1,18})", preamble)
    if problem is None:
        raise context.error('the binary DIMACS file has no "p" line', _GET_IT_AGAIN)
    vertices = NumberedVertices(edges, int(problem[1]))
    for row in range(vertices.count):
        packed = file.read(row // 8 + 1)
        if len(packed) <= row // 8:
            raise context.error("the binary DIMACS file is cut short", _GET_IT_AGAIN)
        columns = np.flatnonzero(np.unpackbits(np.frombuffer(packed, np.uint8), count=row + 1))
        ends = vertices.vertices(np.append(columns, row) + 1)
        edges.add(ends[:-1], np.full(len(columns), ends[-1]), directed=False)
    if int(problem[2]) not in (edges.listed, 2 * edges.listed):
        context.warn(
            f"The header declares {int(problem[2]):,} edges, but the file has {edges.listed:,}."
        )
