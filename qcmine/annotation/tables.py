"""Read a table about vertices. Its layout is told from where the known vertices are in it."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass
from typing import Self

from qcmine.annotation.matching import Lookup
from qcmine.formats.context import ReadContext
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables import names
from qcmine.formats.tables.sample import TITLES, Row, counts_up, take_sample
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.source import open_source
from qcmine.formats.text.split import Dialect
from qcmine.messages import Watcher

_ADVICE = "Name a table, in CSV, TSV or .xlsx, that has a column of vertices"
_VERTEX_COLUMN = re.compile(r"(orf|locus|uniprot|ensembl|entrez|systematic)(gene)?(id|name|tag)?")
_NEARLY = 0.75  # a column with this share of the best column's vertices may be the one meant


@dataclass(frozen=True)
class Table:
    rows: list[Row]  # neither blank nor comments. Empty cells at the end of a row are left out.
    lines: list[int]  # of each row
    comment: Row  # the cells of a comment just above the first row, which may be the header
    suffix: str
    context: ReadContext

    @classmethod
    def read(cls, path: str, options: ReadOptions, lookup: Lookup, watcher: Watcher) -> Self:
        context = ReadContext("standard input" if path == "-" else path, options, _ADVICE)
        with open_source(path, context) as source:
            text = Text(source.blocks, context)
            sample = take_sample(text, context)
            delimiter = sample.delimiter
            if delimiter == " " and (b"\t" in text.head or _is_list(text.head, lookup)):
                delimiter = "\t"
            dialect = Dialect(ord(delimiter), hashtags=True, unicode_spaces=True)
            rows, lines = list[Row](), list[int]()
            for block in read_rows(text, dialect, context):
                rows += block
                lines += block.lines.tolist()
        if not rows:
            raise context.error("the file is empty", "Check that it is the right file")
        for note in context.notes:
            watcher.note(note)
        for warning in context.warnings:
            watcher.warn(warning)
        line, comment = sample.comment_above(0) if sample.rows else (0, "")
        cells = sample.cells_of(comment) if line < lines[0] and delimiter != " " else []
        return cls(rows, lines, cells, source.suffix, context)

    def vertices_by_column(self, lookup: Lookup) -> list[set[str]]:
        """The labels that each column's cells mean."""
        found: list[set[str]] = [set() for _ in range(max(map(len, self.rows)))]
        for row in self.rows:
            for labels, cell in zip(found, row, strict=False):
                labels.update(lookup(cell))
        return found

    def columns(self, lookup: Lookup) -> tuple[Row, dict[str, Row]]:
        """The column of vertices, and the others by name. An unnamed one is "column 2" or such."""
        counts = list(map(len, self.vertices_by_column(lookup)))
        header, first = self.header(counts.index(max(counts)), lookup)
        rows = [row for row in self.rows[first:] if row != header]  # joined files repeat it
        cells = list(map(list, itertools.zip_longest(*rows, fillvalue="")))
        if not cells:
            raise self.context.error("the table has no rows", "Check that it is the right file")
        if len(header) == len(cells) - 1:
            header = ["", *header]  # R gives no name to the column of row names
        titles = [title.lstrip("# ") for title in header] + [""] * len(cells)
        if names.sure_ends(titles):
            raise self.context.error("this is a list of edges", _ADVICE)
        # Numbers of other kinds may match the labels by chance, most of all those of the rows.
        is_index = bool(header) and not titles[0] and counts_up(rows)
        likely = [p for p in range(len(cells)) if counts[p] >= _NEARLY * max(counts)] or [0]
        key = max(likely, key=lambda p: (_is_vertex_word(titles[p]), p >= is_index, counts[p]))
        others: dict[str, Row] = {}
        for place, (title, column) in enumerate(zip(titles, cells, strict=False)):
            if place != key and place >= is_index and any(column):
                others[title if title and title not in others else f"column {place + 1}"] = column
        return cells[key], others

    def header(self, key: int, lookup: Lookup) -> tuple[Row, int]:
        """The header, which is empty if there is none, and the place of the row after it.

        It is above the first row that has a vertex in the column `key`, and may be below titles.
        """
        width = Counter(map(len, self.rows)).most_common(1)[0][0]
        top = self.rows[: TITLES + 1]
        above = itertools.takewhile(lambda row: not lookup("".join(row[key : key + 1])), top)
        found = [
            (row, place + 1)
            for place, row in enumerate(above)
            if len(row) >= max(width - 1, min(width, 2))
            and not any(map(is_number, row))
            and not _recurs(row, self.rows[place + 1 :])
        ]
        if named := [each for each in found if any(map(_is_vertex_word, each[0]))]:
            return named[0]
        if len(self.comment) >= max(width, 2):
            return self.comment, 0
        return found[0] if found and width > 1 else ([], 0)


def _is_vertex_word(cell: str) -> bool:
    return names.is_column_word(cell) or bool(_VERTEX_COLUMN.fullmatch(names.plain(cell)))


def _recurs(row: Row, body: list[Row]) -> bool:
    """Whether a cell of the row comes again in its column, which a column's name does not."""
    others = (other for other in body if other != row)
    return any(a and a == b for other in others for a, b in zip(row, other, strict=False))


def _is_list(head: bytes, lookup: Lookup) -> bool:
    """Whether each line is one vertex, as "Ann Lee" is, and its spaces separate nothing."""
    return any(
        " " in line and lookup(line.strip()) for line in head.decode(errors="ignore").splitlines()
    )
