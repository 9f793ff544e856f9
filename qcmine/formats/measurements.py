"""Read a table of measurements, from text or from arrays, as one array of numbers with names.

A column in which most cells are text, such as a description, is left out. In any other column a
cell of text makes a bad line. Both are decided once the whole table is read, so that the order of
the lines cannot matter.
"""

from collections.abc import Sequence
from itertools import chain, compress
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Offsets
from qcmine.formats.arrays import Array, Table, as_cells, as_text
from qcmine.formats.context import ReadContext
from qcmine.formats.tables.amounts import Amounts
from qcmine.formats.tables.measurements import (
    NO_VALUE,
    MeasurementLayout,
    find_measurements,
    find_top,
)
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells, Mask, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import parse_numbers
from qcmine.formats.text.split import split
from qcmine.memory.resources import fits
from qcmine.memory.scratch import allocate, slices
from qcmine.memory.spool import Spool
from qcmine.wording import counted, option, shown

_TEXT = np.inf  # stands for a cell of text, once the infinite values have become missing ones
_SAMPLE_ROWS = 100  # that show the header and the names. A table may be very wide.
_LISTED = 3  # columns that a note names
_BYTES_A_VALUE = 32  # in the temporary arrays


class Measurements(NamedTuple):
    values: Floats  # shape (rows, columns). All are finite, or NaN for a missing one.
    row_names: Sequence[str]  # a row or column without a name is numbered from 0, as in pandas
    column_names: Sequence[str]


def of_text(text: Text, sample: Sample, context: ReadContext) -> Measurements:
    dialect = sample.dialect._replace(hashtags=True)  # a header may start with #, and so may a name
    head = split(text.head, dialect, text.line, final=text.is_short).rows
    head = head.take(head.widths > 0)
    first_rows = list(head.take(slice(_SAMPLE_ROWS)))
    if not first_rows:
        raise context.error("the file holds no table", "Check that it is the right file")
    headings, top = find_top(first_rows, context.options.header)
    body = first_rows[top:]
    width = len(headings) or max(map(len, body))
    layout = find_measurements(headings, body, width, context)
    header_line = int(head.lines[top - 1]) if top else 0
    if top:
        context.note(f"Line {header_line} is a header.")
    collector, names = _Collector(layout, context), list[str]()
    are_values = np.isin(np.arange(width), layout.values)
    amounts = Amounts(context, sample.delimiter, "value")
    for block in read_rows(text, dialect, context):
        rows = block.take(block.lines > header_line)
        rows = rows.take((rows.widths > 1) | ~rows.column(0).start_with(b"#%"))
        # Spaces cannot show an empty cell, so there a short row may lack any of its values.
        misfit = rows.widths != width if sample.delimiter == " " else rows.widths > width
        rows = context.reject_rows(rows, misfit, f"{width} columns")
        if layout.names is not None:
            names += rows.column(layout.names)
        collector.add(_values_of(rows, are_values, amounts, collector), rows.lines)
    return collector.finish(None if layout.names is None else names)


def _values_of(rows: Rows, are_values: Mask, amounts: Amounts, collector: "_Collector") -> Floats:
    """With all the table's columns, of which only those that `are_values` are parsed."""
    are_read = (np.arange(len(are_values)) < rows.widths[:, None]) & are_values
    row_of, places = np.nonzero(are_read)
    cells = amounts.as_plain_numbers(rows.cells.take(rows.firsts[row_of] + places))
    values = np.full(are_read.shape, np.nan)
    values[are_read] = collector.parse(cells, places)
    return values


def of_table(
    table: Table, context: ReadContext, index: Sequence[str] | None = None
) -> Measurements:
    """`index` names the rows, if the table keeps those names apart from its columns."""
    body = [list(map(as_text, row)) for row in table.head[:_SAMPLE_ROWS]]
    headings = list(table.names or ())
    width = len(headings) or max(map(len, body), default=0)
    is_bare = table.names is None and not any(str in map(type, row) for row in table.head[:1])
    layout = find_measurements(headings, body, width, context, index is not None or is_bare)
    collector = _Collector(layout, context)
    values = allocate((width, table.length), np.float64)
    for place in layout.values:
        column = table.column(place)
        if column.dtype.kind in "biuf":
            values[place] = collector.finite(column.astype(np.float64))
        else:
            values[place] = collector.parse(as_cells(column), np.full(len(column), place))
    for part in slices(table.length, _BYTES_A_VALUE * max(width, 1)):
        collector.add(values[:, part].T, np.arange(part.start, part.stop) + 1)
    if layout.names is not None:
        index = list(table.labels(table.column(layout.names)))
    return collector.finish(index)


def of_array(array: Array, context: ReadContext) -> Measurements:
    """Of an array of two dimensions, whose rows and columns have no names."""
    table = Table(None, array[:_SAMPLE_ROWS].tolist(), len(array), lambda place: array[:, place])
    return of_table(table, context)


class _Collector:
    """Gathers rows, and counts the kinds of cell in each column."""

    def __init__(self, layout: MeasurementLayout, context: ReadContext) -> None:
        self._layout, self._context = layout, context
        self._places = np.array(layout.values, np.int64)
        self._blocks, self._lines = Spool(np.float64), list[Offsets]()
        self._numbers, self._texts = np.zeros((2, len(self._places)), np.int64)
        self._first_texts: dict[int, str] = {}  # by column
        self._infinite = 0

    def parse(self, cells: Cells, places: Offsets) -> Floats:
        """The values of cells that lie in these columns."""
        values = parse_numbers(cells)
        unread = np.flatnonzero(np.isnan(values))
        texts = unread[~cells.take(unread).among(NO_VALUE)]
        self.finite(values)[texts] = _TEXT
        columns, firsts = np.unique(places[texts], return_index=True)
        for place, first in zip(columns.tolist(), texts[firsts].tolist(), strict=True):
            self._first_texts.setdefault(place, cells[first])
        return values

    def finite(self, values: Floats) -> Floats:
        """Make infinite values missing, in place."""
        self._infinite += int(np.count_nonzero(np.isinf(values)))
        values[~np.isfinite(values)] = np.nan  # all with the same bits
        return values

    def add(self, rows: Floats, lines: Offsets) -> None:
        """The rows have all the table's columns."""
        values = rows[:, self._places]
        self._numbers += np.isfinite(values).sum(0)
        self._texts += (values == _TEXT).sum(0)
        self._blocks.add(values.ravel())
        self._lines.append(lines)
        if not fits(self._blocks.nbytes):
            self._blocks.spill()

    def finish(self, row_names: Sequence[str] | None) -> Measurements:
        are_numeric = (self._numbers > self._texts) | (self._texts == 0)
        places = self._places[are_numeric]
        values = allocate((sum(map(len, self._lines)), len(places)), np.float64)
        are_good, count = [], 0
        for part, lines in enumerate(self._lines):
            block = self._blocks.pop(part).reshape(len(lines), len(are_numeric))[:, are_numeric]
            good = self._without_text(block, lines, places)
            are_good.append(good)
            values[count : count + good.sum()] = block[good]
            count += int(good.sum())
        self._describe(self._places[~are_numeric].tolist(), row_names is not None)
        names = map(str, range(len(values))) if row_names is None else row_names
        headings = self._layout.headings
        return Measurements(
            values[:count],
            list(compress(names, chain.from_iterable(are_good))),
            [headings[place] if headings else str(place) for place in places.tolist()],
        )

    def _without_text(self, block: Floats, lines: Offsets, places: Offsets) -> Array:
        """Reject the rows that have text among their values, and return the mask of the others."""

        def cause(row: int) -> str:
            place = int(places[(block[row] == _TEXT).argmax()])
            found = shown(self._first_texts[place])
            return f"expected a number in {self._layout.title(place)}, found {found}"

        way_out = (
            "Write NA for a missing value, or name the first and last columns of values with"
            f" {option('columns')}"
        )
        return self._context.reject_where((block == _TEXT).any(1), lines, cause, way_out)

    def _describe(self, text_columns: list[int], has_names: bool) -> None:
        context, layout = self._context, self._layout
        if context.options.transpose and not layout.headings:
            context.note("The columns have no names, so they are numbered from 0.")
        elif context.options.transpose and layout.names is not None:
            context.note(f"The names in {layout.title(layout.names)} were left out.")
        elif layout.names is not None:
            context.note(f"The rows are named by {layout.title(layout.names)}.")
        elif not (has_names or context.options.transpose):
            context.note("The rows have no names, so they are numbered from 0.")
        if text_columns:
            titles = ", ".join(map(layout.title, text_columns[:_LISTED]))
            more = ", ..." if len(text_columns) > _LISTED else ""
            context.note(
                f"Left out {counted(len(text_columns), 'column')} of text: {titles}{more}."
            )
        if self._infinite:
            context.note(f"Took {counted(self._infinite, 'infinite value')} as missing.")
