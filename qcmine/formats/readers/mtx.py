"""Matrix Market, sparse or dense. A matrix that is not square is a bipartite graph.

A zero is no edge, even a stored one, except under --max-weight. A complex value counts by its
magnitude.
"""

import re
from collections.abc import Iterator

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.formats.edges import BIPARTITE, Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import number_dialect, split_at_blanks
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.wording import counted, option


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    """Recognize a file that lacks the `%%MatrixMarket` banner, which is the signature."""
    has_size = _starts_with_size(split_at_blanks(sample).rows, has_suffix=suffix == ".mtx")
    return Evidence.STRONG if has_size else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    banner = re.search(r"(?i)MatrixMarket(.*)", "\n".join(sample.comments.values()))
    words = set(re.findall(r"[a-z-]+", banner[1].lower())) if banner else set()
    size, line, blocks = first_row(read_rows(text, number_dialect(sample), edges.context))
    shape = "rows columns" if "array" in words else "rows columns entries"
    height, width, *entries = declared_counts(size, line, shape, edges.context)
    if height == width:
        sides = (NumberedVertices(edges, height),) * 2
    else:
        sides = NumberedVertices(edges, height, side="L"), NumberedVertices(edges, width, side="R")
        edges.context.note(BIPARTITE)
    matrix = _Matrix(sides, words, edges)
    if entries:
        found = matrix.read_entries(blocks)
    else:
        skip = int(matrix.is_skew) if matrix.is_half and height == width else None
        entries = [height * width if skip is None else (height - skip) * (height - skip + 1) // 2]
        found = matrix.read_array(blocks, skip, entries[0])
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


class _Matrix:
    def __init__(
        self, sides: tuple[NumberedVertices, NumberedVertices], banner: set[str], edges: Edges
    ) -> None:
        self.sides, self.edges = sides, edges
        self.is_half = not banner.isdisjoint({"symmetric", "skew-symmetric", "hermitian"})
        self.is_skew = "skew-symmetric" in banner
        self.is_complex, self.is_pattern = "complex" in banner, "pattern" in banner

    def read_entries(self, blocks: Iterator[Rows]) -> int:
        """Read a sparse matrix, and return the number of entries."""
        context, count, zeros = self.edges.context, 0, 0
        for block in blocks:
            count += len(block)
            rows, sources, targets = self.sides[0].pairs(block, 0, self.sides[1])
            if (rows.widths > 2).any():
                context.weight_column = "value"
            if context.weight_column is None or self._can_skip_values(rows):
                self._add(sources, targets, None, rows.lines)
                continue
            values = self._values(rows, 2)
            # Some files that are declared as patterns have a third column all the same.
            present = (values != 0) | self.is_pattern
            zeros += int(np.count_nonzero(~present))
            present |= context.options.may_keep_zeros
            self._add(sources[present], targets[present], values[present], rows.lines[present])
        if zeros and context.options.may_keep_zeros:
            context.warn(
                f"{option('max_weight')} kept {counted(zeros, 'stored zero')}. If 0 means no edge,"
                f" pass a {option('min_weight')} above 0."
            )
        elif zeros:
            context.note(f"A zero is no edge, so {counted(zeros, 'stored zero')} gave none.")
        return count

    def read_array(self, blocks: Iterator[Rows], skip: int | None, total: int) -> int:
        """Read a dense matrix, which is stored column by column, and return the number of values.

        If `skip` is None, the columns are whole. Otherwise each starts `skip` rows below the
        diagonal.
        """
        count = 0
        for block in blocks:
            rows = block.take(slice(max(total - count, 0)))
            present = self.edges.weigh_matrix(rows.column(0), rows.lines)[0]
            values = self._values(rows, 0)
            if self.is_complex:
                present = self.edges.weigh_entries(values)[0]
            if len(present):
                row, column = _locate(count + present, self.sides[0].count, skip)
                ends = self.sides[0].vertices(row + 1), self.sides[1].vertices(column + 1)
                self._add(*ends, values[present], rows.lines[present])
            count += len(block)
        return count

    def _can_skip_values(self, rows: Rows) -> bool:
        """Whether no weight is needed, and each value starts with a digit that is not 0."""
        return not self.edges.needs_weights and bool(rows.column(2).start_with(b"123456789").all())

    def _values(self, rows: Rows, column: int) -> Floats:
        values = self.edges.parse(rows.column(column))
        if self.is_complex:
            with np.errstate(over="ignore"):
                return np.hypot(values, self.edges.parse(rows.column(column + 1)))
        return values

    def _add(self, sources: Ints, targets: Ints, values: Floats | None, lines: Offsets) -> None:
        edges = self.edges
        kept = None if values is None else edges.weigh_values(values, lines)
        if values is not None and kept and self.is_skew and not self.is_complex:
            edges.add(sources, targets, kept)
            known = ~np.isnan(values)
            edges.add(targets[known], sources[known], edges.weigh_values(-values[known]))
        else:
            is_square = self.sides[0] is self.sides[1]
            edges.add(sources, targets, kept, directed=is_square and not self.is_half)


def _locate(places: Offsets, height: int, skip: int | None) -> tuple[Offsets, Offsets]:
    """The row and the column of the values at these positions in a dense matrix."""
    if skip is None:
        return places % height, places // height
    # On average a column holds half the height or more, which bounds the columns reached.
    lengths = height - skip - np.arange(min(height - skip, 2 * places[-1] // (height - skip) + 1))
    starts = np.cumsum(lengths) - lengths
    columns = np.searchsorted(starts, places, side="right") - 1
    return columns + skip + places - starts[columns], columns
