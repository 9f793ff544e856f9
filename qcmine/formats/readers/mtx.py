"""Matrix Market, sparse or dense. A matrix that is not square is a bipartite graph."""

import re
from collections.abc import Iterator

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.edges import BIPARTITE, Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.formats.text.split import first_row, read_rows


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    """Recognize a file that lacks the `%%MatrixMarket` banner, which is the signature."""
    has_size = _starts_with_size(sample.rows, has_suffix=suffix == ".mtx")
    return Evidence.STRONG if has_size else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    banner = re.search(r"(?i)MatrixMarket(.*)", "\n".join(sample.comments.values()))
    words = set(re.findall(r"[a-z-]+", banner[1].lower())) if banner else set()
    is_half = not words.isdisjoint({"symmetric", "skew-symmetric", "hermitian"})
    size, line, blocks = first_row(read_rows(text, sample.dialect, edges.context))
    shape = "rows columns" if "array" in words else "rows columns entries"
    height, width, *entries = declared_counts(size, line, shape, edges.context)
    if height == width:
        sides = (NumberedVertices(edges, height),) * 2
    else:
        sides = NumberedVertices(edges, height, side="L"), NumberedVertices(edges, width, side="R")
        edges.context.note(BIPARTITE)
    if entries:
        found = _read_entries(blocks, sides, edges, is_half, has_values="complex" not in words)
    else:
        skip = int("skew-symmetric" in words) if is_half and height == width else None
        entries = [height * width if skip is None else (height - skip) * (height - skip + 1) // 2]
        found = _read_array(blocks, sides, edges, skip, entries[0])
    edges.context.check_count("entries", entries[0], found)
    for side in dict.fromkeys(sides):
        side.add_unused()


def _starts_with_size(rows: list[Row], has_suffix: bool) -> bool:
    """Whether the first row is `rows columns entries`, and the other rows fit that size."""
    size, *body = rows
    if len(size) != 3 or not all(map(is_count, size)) or not body:
        return False
    if not all(len(row) > 1 and is_count(row[0]) and is_count(row[1]) for row in body):
        return has_suffix
    height, width, entries = map(int, size)
    fits = all(0 < int(row[0]) <= height and 0 < int(row[1]) <= width for row in body)
    is_square_pattern = height == width and all(len(row) == 2 for row in body)
    return fits and entries >= len(body) and (has_suffix or is_square_pattern)


def _read_entries(
    blocks: Iterator[Rows],
    sides: tuple[NumberedVertices, NumberedVertices],
    edges: Edges,
    is_half: bool,
    has_values: bool,
) -> int:
    count = 0
    for block in blocks:
        count += len(block)
        rows, sources, targets = sides[0].pairs(block, 0, sides[1])
        if has_values and (rows.widths > 2).any():
            edges.context.weight_column = "value"
        keep = edges.weigh(rows.column(2), rows.lines) if edges.context.weight_column else None
        edges.add(sources, targets, keep, directed=not is_half)
    return count


def _read_array(
    blocks: Iterator[Rows],
    sides: tuple[NumberedVertices, NumberedVertices],
    edges: Edges,
    skip: int | None,
    total: int,
) -> int:
    """Read a dense matrix, which is stored column by column, and return the number of values.

    If `skip` is None, the columns are whole. Otherwise each starts `skip` rows below the diagonal.
    """
    count = 0
    for block in blocks:
        rows = block.take(slice(max(total - count, 0)))
        present, keep = edges.weigh_matrix(rows.column(0), rows.lines)
        if len(present):
            row, column = _locate(count + present, sides[0].count, skip)
            ends = sides[0].vertices(row + 1), sides[1].vertices(column + 1)
            edges.add(*ends, keep, directed=skip is None)
        count += len(block)
    return count


def _locate(places: Offsets, height: int, skip: int | None) -> tuple[Offsets, Offsets]:
    """The row and the column of the values at these positions in a dense matrix."""
    if skip is None:
        return places % height, places // height
    # On average a column holds half the height or more, which bounds the columns reached.
    lengths = height - skip - np.arange(min(height - skip, 2 * places[-1] // (height - skip) + 1))
    starts = np.cumsum(lengths) - lengths
    columns = np.searchsorted(starts, places, side="right") - 1
    return columns + skip + places - starts[columns], columns
