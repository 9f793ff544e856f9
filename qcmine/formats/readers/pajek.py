"""Pajek: `*Vertices n` with their labels, and sections of edges, arcs, lists or a matrix."""

import re
from dataclasses import replace
from itertools import pairwise

import numpy as np

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.formats.text.split import Dialect
from qcmine.wording import option, shown

_EDGE_SECTIONS = ("*edges", "*arcs", "*edgeslist", "*arcslist", "*matrix")
_IGNORED_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")
_TITLE_SECTIONS = ("*network", "*description")
_IN_APOSTROPHES = re.compile(r"\S+\s+'(.*?)'(?:\s|$)")


def read(text: Text, sample: Sample, edges: Edges) -> None:
    network = _Network(edges)
    for rows in read_rows(text, Dialect(), edges.context):
        starts = np.flatnonzero(rows.column(0).start_with(b"*")).tolist()
        for start, end in pairwise([-1, *starts, len(rows)]):
            if start >= 0:
                network.open_section(rows[start], int(rows.lines[start]))
            if start + 1 < end:
                network.read(rows.take(slice(start + 1, end)))
    network.finish()


class _Network:
    def __init__(self, edges: Edges) -> None:
        self.edges, self.context = edges, edges.context
        self.section, self.section_line = "", 0
        self.vertices: NumberedVertices | None = None
        self.first_mode = 0  # the size of one side of a two-mode network
        self.names: dict[str, str] = {}
        self.values = 0  # read so far from a matrix

    def open_section(self, row: Row, line: int) -> None:
        self._close_section()
        section = row[0].lower()
        if section == "*vertices" and self.section in _IGNORED_SECTIONS:
            return
        if section == "*vertices":
            if self.vertices is not None:
                raise self.context.error(
                    "a second network starts", "Save each in its own file", line
                )
            count = declared_counts(row[1:], line, "vertices", self.context)[0]
            self.vertices = NumberedVertices(self.edges, count)
            self.first_mode = min(int(row[2]), count) if row[2:] and is_count(row[2]) else 0
        self.section, self.section_line = section, line

    def read(self, rows: Rows) -> None:
        if self.section in (*_IGNORED_SECTIONS, *_TITLE_SECTIONS):
            return
        if self.vertices is None:
            if self.section in ("", *_EDGE_SECTIONS):
                cause = 'expected Pajek\'s "*Vertices" first'
                raise self.context.error(
                    cause, f"Add it, or pass another {option('format')}", int(rows.lines[0])
                )
        elif self.section == "*vertices":
            self._read_vertices(rows, self.vertices)
        elif self.section not in _EDGE_SECTIONS:  # an unknown one is harmless only if it is empty
            cause = f"Pajek has no section {shown(self.section)}"
            raise self.context.error(cause, "Fix the line", self.section_line)
        elif self.section == "*matrix":
            self._read_matrix(rows, self.vertices)
        elif self.section.endswith("list"):
            self._read_lists(rows, self.vertices)
        else:
            self._read_pairs(rows, self.vertices)

    def finish(self) -> None:
        self._close_section()
        if self.vertices is not None:
            self.vertices.add_unused()
        if self.first_mode:
            self.edges.declare_sides_by_label(lambda number: int(number) <= self.first_mode)
        self.edges.set_names(self.names)

    def _close_section(self) -> None:
        if self.section == "*matrix" and self.vertices is not None:
            height, width = self._matrix_shape(self.vertices)
            self.context.check_count("values", height * width, self.values)
        self.values = 0

    def _read_vertices(self, rows: Rows, vertices: NumberedVertices) -> None:
        numbers, good = vertices.parse(rows.column(0), rows.lines)
        vertices.vertices(numbers[good])
        labels = _labels(rows.take(good))
        self.names.update(zip(map(str, numbers[good].tolist()), labels, strict=True))

    def _read_pairs(self, rows: Rows, vertices: NumberedVertices) -> None:
        heads = rows.column(0)  # "2: u v" is an edge of relation 2
        has_relation = (heads.text[heads.ends - 1] == ord(":")) & (rows.widths > 2)
        rows = replace(rows, firsts=rows.firsts + has_relation, widths=rows.widths - has_relation)
        rows, sources, targets = vertices.pairs(rows, 0, vertices)
        third = rows.column(2)
        is_weight = third.start_with(b"0123456789+-.")  # and not a style, such as "c Red"
        if is_weight.any():
            self.context.weight_column = "weight"
        weights = Cells(third.text, third.begins, np.where(is_weight, third.ends, third.begins))
        keep = self.edges.weigh(weights, rows.lines, default=1)
        self.edges.add(sources, targets, keep, directed=self.section == "*arcs")

    def _read_lists(self, rows: Rows, vertices: NumberedVertices) -> None:
        heads, good = vertices.parse(_unsigned(rows.column(0)), rows.lines)
        rows, sources = rows.take(good), vertices.vertices(heads[good])
        cells, row_of = rows.from_column(1)
        targets, good = vertices.parse(_unsigned(cells), rows.lines[row_of])
        row_of = row_of[good]
        keep = self.edges.weigh(Cells.of([""]).take(0 * row_of), rows.lines[row_of], default=1)
        directed = self.section == "*arcslist"
        self.edges.add(sources[row_of], vertices.vertices(targets[good]), keep, directed=directed)

    def _read_matrix(self, rows: Rows, vertices: NumberedVertices) -> None:
        height, width = self._matrix_shape(vertices)
        cells, row_of = rows.from_column(0)
        inside = slice(max(height * width - self.values, 0))
        present, keep = self.edges.weigh_matrix(cells.take(inside), rows.lines[row_of[inside]])
        row, column = np.divmod(self.values + present, max(width, 1))
        ends = vertices.vertices(row + 1), vertices.vertices(self.first_mode + column + 1)
        self.edges.add(*ends, keep, directed=not self.first_mode)
        self.values += len(cells)

    def _matrix_shape(self, vertices: NumberedVertices) -> tuple[int, int]:
        return self.first_mode or vertices.count, vertices.count - self.first_mode


def _labels(rows: Rows) -> list[str]:
    """A label stands bare, in quotes or in apostrophes. igraph writes a quote as `&#34;`."""
    cells = rows.column(1)
    labels = [label.replace("&#34;", '"') for label in cells]
    opened = cells.start_with(b"'") & (cells.text[cells.begins - 1] != ord('"'))
    for row, line in zip(np.flatnonzero(opened), rows.take(opened).whole(), strict=True):
        if enclosed := _IN_APOSTROPHES.match(line):
            labels[row] = enclosed[1]
    return labels


def _unsigned(cells: Cells) -> Cells:
    """In a list, a negative number stands for the same vertex as the positive one."""
    return Cells(cells.text, cells.begins + cells.start_with(b"-"), cells.ends)
