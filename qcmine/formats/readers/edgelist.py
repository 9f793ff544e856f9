"""Edge lists and tables: one edge in each row."""

import re

import numpy as np

from qcmine.formats.edges import BIPARTITE, Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.tables import checks, names, sections, spelling
from qcmine.formats.tables.amounts import Amounts
from qcmine.formats.tables.cytoscape import split_edge_names
from qcmine.formats.tables.header import find_header
from qcmine.formats.tables.layout import Layout, find_layout
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.tables.species import SpeciesCheck
from qcmine.formats.text.blocks import read_blocks
from qcmine.formats.text.cells import Cells, Mask, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number, parse_numbers
from qcmine.formats.text.split import Block, Dialect
from qcmine.formats.weights import choose_attribute, column_title
from qcmine.wording import counted, option, options, shown


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    return Evidence.NONE if find_header(sample, options) is None else Evidence.HEADER


def read(text: Text, sample: Sample, edges: Edges) -> None:
    table = _Table(sample, find_layout(sample, edges.context, weighted=edges.weighted), edges)
    table.describe()
    checks.check_first_rows(sample, table.layout, edges.context)
    if header := table.layout.header:
        text.skip_to(header.line)
    for block in read_blocks(text, table.dialect, edges.context, table.look_up_ahead):
        table.read(block)
    table.finish()


class _Table:
    def __init__(self, sample: Sample, layout: Layout, edges: Edges) -> None:
        self.sample, self.layout, self.edges, self.context = sample, layout, edges, edges.context
        header = layout.header
        self.header_line = 0 if header is None or header.is_comment else header.line
        self.table_dialect = sample.table_dialect
        self.has_numbers_for_labels = layout.has_numbers_for_labels
        self.dialect = self._dialect()
        self.is_bipartite = self.table_dialect.is_two_mode
        self.attribute = self._attribute()
        self.species = SpeciesCheck(layout, self.context)
        self.amounts = Amounts(self.context, sample.delimiter)
        self.wide_rows = self.comments = self.hashtags = 0

    def _dialect(self) -> Dialect:
        """Adjust the sample's dialect.

        In a table with a header, text labels and a delimiter other than spaces, a row that starts
        with `#word` is data.
        """
        dialect = self.sample.dialect
        if self.header_line and not self.has_numbers_for_labels and self.sample.delimiter != " ":
            return dialect._replace(hashtags=True)
        return dialect._replace(
            quotes=self.table_dialect.has_quotes or self.sample.delimiter != "\t"
        )

    def _attribute(self) -> str | None:
        """The key of the weight in NetworkX's braces."""
        if not self.layout.has_braces:
            return None
        if self.context.options.weight_column is not None:
            return str(self.context.options.weight_column)
        keys = re.findall(
            r"'([\w.-]+)':", " ".join(cell for row in self.layout.body for cell in row)
        )
        return choose_attribute(dict.fromkeys(keys), self.context)

    def describe(self) -> None:
        """Record how the table is going to be read."""
        layout, context = self.layout, self.context
        context.columns = tuple(map(layout.name, layout.ends))
        context.weight_column = layout.weight_name or self.attribute
        if layout.body:
            self.edges.require_weights()
        self.edges.expect_times(layout)
        ends = " and ".join(map(shown, dict.fromkeys(context.columns)))
        unused = layout.width - len({*layout.ends, layout.weight, *layout.times} - {None})
        is_guessed = not layout.has_braces and context.options.columns is None
        if layout.header and self.sample.lines[0] < layout.header.line:
            context.note(f"What is above line {layout.header.line} was skipped as a title.")
        if self.header_line:
            context.note(f"Line {self.header_line} is a header; the ends are {ends}.")
        elif (unused > 0 or layout.ends != (0, 1)) and is_guessed:
            ends = ends if layout.names else " and ".join(context.columns)
            rest = f"; {counted(unused, 'other')} went unread" if unused > 0 else ""
            context.note(f"The ends are columns {ends}{rest}.")
        if layout.spelling.float_end is not None:
            title = column_title(layout.name(layout.spelling.float_end))
            context.note(f'The ids in {title} end in ".0", which was dropped to match the others.')
        if layout.spelling.separator:
            context.note(spelling.lists_note(layout.name(layout.ends[1])))
        if self.is_bipartite:
            context.note(BIPARTITE)

    def look_up_ahead(self, rows: Rows) -> None:
        """On another thread, look up the ends, if `read` will take them as they are."""
        (source, target), spelled = self.layout.ends, self.layout.spelling
        if source != target and not (self.is_bipartite or spelled.separator):
            self.edges.look_up_ahead(rows.column(source))
            self.edges.look_up_ahead(rows.column(target))

    def read(self, block: Block) -> None:
        rows, layout = self._data(block), self.layout
        sections.check_block(rows, layout.names, self.context)
        rows = self._well_formed(rows)
        sources, targets = (self._labels(rows, end) for end in layout.ends)
        if layout.ends[0] == layout.ends[1]:
            rows, sources, targets = split_edge_names(rows, layout, self.context)
        elif layout.spelling.separator:
            self.edges.vertices(sources)
            listed, owners = spelling.split_lists(targets, layout.spelling.separator)
            rows, sources, targets = rows.take(owners), sources.take(owners), Cells.of(listed)
        if times := self.edges.times:
            timed = times.add_cells(list(map(rows.column, times.places)), rows.lines)
            if not timed.all():
                rows, sources, targets = rows.take(timed), sources.take(timed), targets.take(timed)
        if self.is_bipartite:
            sources, targets = sources.prefixed("L"), targets.prefixed("R")
        kept = None
        if self.edges.needs_weights and self.context.weight_column is not None:
            kept = self.edges.weigh(self._weights(rows), rows.lines)
        ends = self.edges.vertices(sources), self.edges.vertices(targets)
        if self.is_bipartite:
            self.edges.declare_sides(*ends, prefixed=True)
        self.species.add(rows, (sources, targets), ends)
        self.edges.add(*ends, kept, directed=self._directed(rows))

    def _labels(self, rows: Rows, end: int) -> Cells:
        cells = rows.column(end)
        return (
            spelling.without_point_zero(cells) if end == self.layout.spelling.float_end else cells
        )

    def _directed(self, rows: Rows) -> bool | Mask:
        """Which edges are directed. Only --mutual uses this.

        A comment may declare it for the whole file, and Gephi does in a Type column.
        """
        if not self.context.options.mutual or self.table_dialect.is_undirected:
            return False
        place = names.find_name(["type"], self.layout.names)
        if place is None:
            return True
        return ~(rows.column(place).equal("Undirected") | rows.column(place).equal("undirected"))

    def _data(self, block: Block) -> Rows:
        """The rows that are not blank, comments or the header, which may come more than once."""
        rows = block.rows.take(block.rows.widths > 0)
        if len(rows) < len(block.rows) and self.sample.delimiter != " " and block.comments.any():
            self._reject_errors(block)
        if not self.has_numbers_for_labels:
            below = block.rows.lines[block.comments] >= self._first_edge_line()
            self.comments += int(np.count_nonzero(below))
        if self.dialect.hashtags:
            marked = rows.column(0).start_with(b"#%")
            comments = marked & (rows.widths <= max(self.layout.ends))
            self.hashtags += int(np.count_nonzero(marked & ~comments))
            rows = rows.take(~comments)
        header = self.layout.header
        return (
            rows.take(~self._are_header(rows, header.names))
            if header and self.header_line
            else rows
        )

    def _reject_errors(self, block: Block) -> None:
        lines = spelling.lines_with_errors(block, self.sample.delimiter)
        cause, way_out = "the row starts with an error such as #N/A", "Fill in the cell"
        if 0 in self.layout.ends:
            way_out = "Fill in the missing end"
        self.context.reject_where(lines > 0, lines, lambda _: cause, way_out)

    def _first_edge_line(self) -> int:
        """The line of the first edge, or of an earlier comment that looks like one: `#tag b`."""
        lines = self.sample.lines[:1]
        for line, comment in self.sample.comments.items():
            words = comment.split(None if self.sample.delimiter == " " else self.sample.delimiter)
            is_like_edge = re.match(r"[#%]\w", comment) and len(words) == self.layout.width
            if is_like_edge and not self.layout.header:
                lines.append(line)
        return min(lines, default=0)

    def _are_header(self, rows: Rows, headings: Row) -> Mask:
        """Which rows equal the header.

        A header of numbers matches only on its own line, since an edge may look the same.
        """
        on_its_line: Mask = rows.lines == self.header_line
        if all(map(is_number, headings)):
            return on_its_line
        found: Mask = rows.widths == len(headings)
        for place, name in enumerate(headings):
            if found.any():
                found &= rows.column(place).equal(name)
        return found | on_its_line

    def _well_formed(self, rows: Rows) -> Rows:
        """Reject the rows that lack an end or have unexplained columns, and return the others."""
        source, target = self.layout.ends
        lacking = self.layout.spelling.are_missing(rows.column(source))
        if not self.layout.spelling.separator:  # a list of neighbours may be empty
            lacking |= self.layout.spelling.are_missing(rows.column(target))
        between = "spaces" if self.sample.delimiter == " " else shown(self.sample.delimiter)
        expected = f"two columns separated by {between}"
        if self.layout.names or self.layout.ends != (0, 1):
            expected = "labels in columns " + " and ".join(map(shown, self.context.columns))
        way_out = "Fix the line"
        if lacking.any() and rows.widths[lacking.argmax()] > max(source, target):
            expected, way_out = "a label for each end", "Fill in the missing end"
        rows = self.context.reject_rows(rows, lacking, expected, way_out)
        if self.context.options.columns is not None or self.layout.has_braces:
            return rows
        wide = rows.widths > self.layout.width
        if not wide.any():
            return rows
        wide &= ~rows.column(self.layout.width).start_with(b"#%{")
        if not self.layout.names:
            bad = wide & self._has_more_words(rows)
        else:  # in text, a delimiter within a label may have shifted the cells
            bad = wide & ("xlsx" not in self.context.containers)
        self.wide_rows += int(np.count_nonzero(wide & ~bad))
        way_out = self._advice_for_wide_rows(between) if bad.any() else ""
        return self.context.reject_rows(rows, bad, f"{self.layout.width} columns", way_out)

    def _advice_for_wide_rows(self, between: str) -> str:
        layout = self.layout
        ends = option("columns", [end + 1 for end in layout.ends])
        advice = f"If the further cells do not matter, pass {ends}"
        list_format = {((0, 1), 2): "adjlist", ((0, 2), 3): "sif"}.get((layout.ends, layout.width))
        if list_format:
            header = {"header": True} if self.header_line else {}
            as_lists = options({"format": list_format, **header})
            advice += f".\nIf they are further neighbours, pass {as_lists}"
        if "xlsx" in self.context.containers:
            return f"{advice}.\nOtherwise clear them"
        return f"{advice}.\nIf a label holds {between}, put it in quotes"

    def _has_more_words(self, rows: Rows) -> Mask:
        """Which rows have text after the ends that may be part of a label, or a third label."""
        places = (*self.layout.ends, max(self.layout.ends) + 1)
        first, second, third = (np.isnan(parse_numbers(rows.column(place))) for place in places)
        return np.asarray(third & (first | second))

    def _weights(self, rows: Rows) -> Cells:
        if self.layout.weight is not None:
            return self.amounts.as_plain_numbers(rows.column(self.layout.weight))
        value = rows.whole().partition(f"'{self.attribute}': ")[1]
        value = value.partition(",")[0].partition("}")[0].partition(")")[0]
        before, inside = value.partition("(")  # as in np.float64(0.5)
        return Cells(
            value.text, np.where(inside.lengths > 0, inside.begins, before.begins), value.ends
        )

    def finish(self) -> None:
        """Add the notes that can only be written once the whole table is read."""
        context = self.context
        if self.wide_rows:
            doubt = f"Further columns in {counted(self.wide_rows, 'line')} went unread."
            if self.layout.width == 2:
                doubt += f" For an adjacency list, pass {option('format', 'adjlist')}."
            context.warn(doubt)
        if self.comments:
            context.note(
                f"Skipped {counted(self.comments, 'comment')} among the edges."
                " Quote a label that starts with # or %."
            )
        if self.hashtags:
            context.note(f"Read {counted(self.hashtags, 'line')} that began with # or % as edges.")
        checks.check_dialect(self.sample, self.edges)
        checks.check_declared_edges(self.sample, self.edges)
        may_have_header = self.layout.header is None and context.options.header is None
        if (
            may_have_header
            and self.edges.listed > 1
            and not self.is_bipartite
            and not context.bad_lines
        ):
            pair = [cell for end in self.layout.ends for cell in column(self.sample.rows[:1], end)]
            if len(pair) == 2 and (separator := self.layout.spelling.separator):
                pair[1:] = spelling.split_lists(pair[1:], separator)[0][:1]
            if len(pair) == 2:
                checks.check_first_edge(pair, self.sample, self.edges)
