"""Helpers for formats that declare a count of vertices and refer to them by number."""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.cells import Cells, Mask, Rows
from qcmine.formats.text.numbers import is_count, parse_numbers
from qcmine.wording import counted, option, shown


def declared_counts(row: Row, line: int, shape: str, context: ReadContext) -> list[int]:
    """Parse the counts in a header row. `shape` names them, as in "vertices edges"."""
    counts = row[: len(shape.split())]
    if len(counts) < len(shape.split()) or not all(map(is_count, counts)):
        cause = f'expected the counts "{shape}", found {shown(" ".join(row))}'
        raise context.error(cause, f"Fix the line, or pass another {option('format')}", line)
    return list(map(int, counts))


class NumberedVertices:
    """The `count` vertices that are numbered from `first`, with `side` before each label.

    A vertex takes memory only once the file uses it.
    """

    def __init__(self, edges: Edges, count: int, first: int = 1, side: str = "") -> None:
        if count > limits.VERTICES:
            cause = f"it declares {count:,} vertices, and the limit is {limits.VERTICES:,}"
            raise edges.context.error(cause, "Check the header")
        self.count = count
        self._edges, self._first, self._side = edges, first, side

    def parse(self, cells: Cells, lines: Offsets) -> tuple[Offsets, Mask]:
        """Return the cells' numbers, and the mask of those in range. Reject the other lines."""
        values, last = parse_numbers(cells), self._first + self.count - 1
        good = (values >= self._first) & (values <= last) & (values == np.floor(values))
        if self._first == 1 and not good.all() and (values == 0).any():
            cause = "there is a vertex 0, but this format counts from 1"
            way_out = "Number the vertices from 1, or save the graph as an edge list"
            if not self._edges.context.options.skip_bad_lines:
                raise self._edges.context.error(cause, way_out, int(lines[(values == 0).argmax()]))
        expected = f"expected a vertex from {self._first} to {last}, found "
        self._edges.context.reject_where(~good, lines, lambda place: expected + shown(cells[place]))
        return np.where(good, values, 0).astype(np.int64), good

    def vertices(self, numbers: Offsets) -> Ints:
        labels = Cells.of_numbers(numbers)
        if not self._side:
            return self._edges.vertices(labels)
        vertices = self._edges.vertices(labels.prefixed(self._side))
        if self._side == "L":
            self._edges.declare_sides(left=vertices, prefixed=True)
        else:
            self._edges.declare_sides(right=vertices, prefixed=True)
        return vertices

    def pairs(self, rows: Rows, column: int, other: "NumberedVertices") -> tuple[Rows, Ints, Ints]:
        """Parse a source in `column`, and a target among the `other` vertices in the next column.

        Return the valid rows, their sources and their targets.
        """
        sources, good = self.parse(rows.column(column), rows.lines)
        rows = rows.take(good)
        targets, also = other.parse(rows.column(column + 1), rows.lines)
        return rows.take(also), self.vertices(sources[good][also]), other.vertices(targets[also])

    def add_unused(self) -> None:
        """Add the isolated vertices, unless the declared count is far above the number in use."""
        if self.count <= 10 * self._edges.vertex_count + 10_000:
            self.vertices(self._first + np.arange(self.count))
        else:
            self._edges.context.note(
                f"Of the {counted(self.count, 'vertex number')} declared,"
                " those without an edge were left out."
            )
