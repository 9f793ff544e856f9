"""nauty's graph6, sparse6 and digraph6: one graph on a line, in characters that hold six bits."""

import re

import numpy as np

from qcmine.arrays import Bytes, Offsets
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import numbered_lines
from qcmine.formats.readers.common.numbered import NumberedVertices
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.wording import option

# A header, a mark of the variant, the number of vertices, and the edges.
_LINE = re.compile(r"(?:>>\w+6<<)?([:&]?)(~~[?-~]{6}|~[?-}][?-~]{2}|[?-}])([?-~]*+)")


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    is_one_word = all(len(row) == 1 for row in sample.rows)
    fits = is_one_word and (suffix in (".g6", ".s6", ".d6") or _parse(sample.rows[0][0]))
    return Evidence.STRONG if fits else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    lines = numbered_lines(text, edges.context)
    number, line = next(lines, (1, ""))
    if (parsed := _parse(line)) is None:
        cause = "the line is not a whole graph in graph6 or sparse6"
        raise edges.context.error(
            cause, f"Get the file again, or pass another {option('format')}", number
        )
    if second := next(lines, None):
        cause = "the graph6 file has a second graph"
        raise edges.context.error(cause, "Save each line in its own file", second[0])
    mark, count, body = parsed
    vertices, bits = NumberedVertices(edges, count, first=0), _bits(body)
    if mark == ":":
        sources, targets = _sparse_edges(bits, count)
        edges.add(vertices.vertices(sources), vertices.vertices(targets), directed=False)
    else:
        for row in range(count):
            start, length = (row * count, count) if mark else (row * (row - 1) // 2, row)
            ends = vertices.vertices(np.append(np.flatnonzero(bits[start : start + length]), row))
            edges.add(np.full(len(ends) - 1, ends[-1]), ends[:-1], directed=bool(mark))
    vertices.add_unused()


def _parse(line: str) -> tuple[str, int, str] | None:
    """The variant's mark, the number of vertices and the rest, if the rest has the right length."""
    if (match := _LINE.fullmatch(line)) is None:
        return None
    mark, size, body = match.groups()
    digits = size[{1: 0, 4: 1, 8: 2}[len(size)] :]
    count = sum(ord(digit) - 63 << 6 * place for place, digit in enumerate(reversed(digits)))
    pairs = count * count if mark else count * (count - 1) // 2
    return (mark, count, body) if mark == ":" or len(body) == (pairs + 5) // 6 else None


def _bits(body: str) -> Bytes:
    sextets = (np.frombuffer(body.encode(), np.uint8) - 63 << 2).astype(np.uint8)
    return np.unpackbits(sextets[:, None], axis=1, count=6).ravel()


def _sparse_edges(bits: Bytes, count: int) -> tuple[Offsets, Offsets]:
    """Decode pairs of a bit and a vertex x. The bit is added to the current vertex v, from 0.

    Then a greater x becomes v, and any other is a neighbour of v. Pairs past the last vertex are
    padding.
    """
    width = 1 + max((count - 1).bit_length(), 1)
    pairs = bits[: len(bits) // width * width].reshape(-1, width)
    others = np.zeros(len(pairs), np.int64)
    for place in range(1, width):
        others = 2 * others + pairs[:, place]
    steps = np.cumsum(pairs[:, 0], dtype=np.int64)
    jumps = np.maximum.accumulate(np.append(0, others - steps))[:-1]
    current = steps + jumps
    is_edge = (others <= current) & (current < count)
    return others[is_edge], current[is_edge]
