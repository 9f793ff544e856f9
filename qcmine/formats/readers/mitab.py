"""PSI-MITAB: an interaction on each line, in columns that are separated by tabs.

The first two columns are the ends, and a dash stands for an empty cell. A score is written as
`type:value`, and a cell may hold several, separated by `|`.
"""

import functools
import re
from typing import NamedTuple

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import head_lines
from qcmine.formats.tables import names
from qcmine.formats.tables.names import find_key
from qcmine.formats.tables.sample import SAMPLE_ROWS, TITLES, Row, Sample, column
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells, Mask, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import MISSING, is_number, parse_numbers
from qcmine.formats.text.split import Dialect, split
from qcmine.wording import counted, option, shown

_HEADER_WORDS = re.compile(r"(?i)interactor|uidB\W+altA")
_END = re.compile(r"x?(?:ids?interactor|uid|uniqueidentifierforinteractor)([ab])")  # when plain
_CONFIDENCE, _NEGATIVE = 14, 35  # the places of these columns, if no header names them
_DELIMITERS = ("\t", ",", ";")  # a spreadsheet may have replaced the tabs
_COMPLEX = "complex:"
_USUAL_SCORE = "intact-miscore"


class _Scores(NamedTuple):
    place: int
    kind: str  # empty for a bare number


class _Header(NamedTuple):
    names: Row
    line: int  # counted from the start of the sample's head
    ends: tuple[int, int]
    delimiter: str


class _Interactors:
    """An interactor may have several ids, separated by `|`, which a file lists in any order."""

    def __init__(self) -> None:
        self._first_spellings: dict[frozenset[str], str] = {}
        self.names: dict[str, str] = {}  # of each first spelling, if another one sorts before it

    def spelled_alike(self, cells: Cells) -> Cells:
        bars = np.flatnonzero(cells.text == ord("|"))
        if (bars.searchsorted(cells.begins) == bars.searchsorted(cells.ends)).all():
            return cells
        return Cells.of(self._first_spelling(cell) if "|" in cell else cell for cell in cells)

    def _first_spelling(self, cell: str) -> str:
        first = self._first_spellings.setdefault(frozenset(cell.split("|")), cell)
        if cell < self.names.get(first, first):  # so the order of the lines does not matter
            self.names[first] = cell
        return first


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    if header := _find_header(sample):
        # A table with more cells than names has row names, as R writes them.
        body = [
            row for row, line in zip(sample.rows, sample.lines, strict=True) if line > header.line
        ]
        is_mitab = sample.delimiter != header.delimiter or all(
            len(row) <= len(header.names) for row in body[:5]
        )
    else:
        # Any cell but the ends may be a dash, so any row may be the one that shows the format.
        has_terms = any(
            len(row) > _CONFIDENCE and ("MI:" in row[6] + row[11] or "taxid:" in row[9])
            for row in sample.rows
        )
        starts_with_ids = ":" in "".join(sample.rows[0][:2])
        is_mitab = has_terms and starts_with_ids and sample.delimiter in _DELIMITERS
    return Evidence.STRONG if is_mitab else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    delimiter = sample.delimiter if sample.delimiter in _DELIMITERS else "\t"
    header = _find_header(sample) or _Header([], 0, (0, 1), delimiter)
    text.skip_to(text.line + header.line)
    dialect = Dialect(ord(header.delimiter))
    top = [row for row in split(text.head, dialect).rows.take(slice(SAMPLE_ROWS)) if row]
    if top and all(len(row) < 2 for row in top):
        raise context.error(
            "the columns are not separated by tabs", f"Pass another {option('format')}"
        )
    scores = _find_scores(header.names, top, context)
    negative = _place("negative", header.names, _NEGATIVE)
    interactors = _Interactors()
    lone = refuted = in_complexes = 0
    for rows in read_rows(text, dialect, context):
        if header.names:  # files that were joined repeat it
            rows = rows.take(~rows.column(header.ends[0]).equal(header.names[header.ends[0]]))
        rows = context.reject_rows(rows, rows.widths <= max(header.ends), "two interactors")
        complexes = [_are_complexes(rows.column(end)) for end in header.ends]
        named = [
            ~(rows.column(end).among(MISSING) | is_complex)
            for end, is_complex in zip(header.ends, complexes, strict=True)
        ]
        ends = np.zeros((2, len(rows)), np.int32)
        for vertices, end, has_name in zip(ends, header.ends, named, strict=True):
            vertices[has_name] = edges.vertices(
                interactors.spelled_alike(rows.column(end).take(has_name))
            )
        is_edge = named[0] & named[1]
        is_membership = complexes[0] | complexes[1]
        in_complexes += int(np.count_nonzero(is_membership))
        lone += int(np.count_nonzero(~is_edge & ~is_membership))
        if negative is not None:
            is_refuted = is_edge & rows.column(negative).start_with(b"tT")
            refuted += int(np.count_nonzero(is_refuted))
            is_edge &= ~is_refuted
        rows, kept = rows.take(is_edge), None
        if scores and edges.needs_weights:
            kept = edges.weigh(_weights(rows, scores, context), rows.lines)
        edges.add(ends[0, is_edge], ends[1, is_edge], kept)
    edges.set_names(interactors.names)
    if in_complexes:
        context.warn(
            f'Left out {counted(in_complexes, "line")} with "complex:" for an end, as a complex is'
            " no interactor. To join its members, add a line for each pair."
        )
    if lone:
        context.note(
            f"Only one interactor is named in {counted(lone, 'line')}, which gave no edge."
        )
    if refuted:
        context.note(f"Left out {counted(refuted, 'interaction')} marked as negative.")


def _are_complexes(cells: Cells) -> Mask:
    """iRefIndex writes a complex as lines that pair "complex:" and its id with each member."""
    ends = np.minimum(cells.ends, cells.begins + len(_COMPLEX))
    return Cells(cells.text, cells.begins, ends).equal(_COMPLEX)


def _find_header(sample: Sample) -> _Header | None:
    """A spreadsheet may have added titles, moved the columns or changed the delimiter."""
    for line, raw in enumerate(head_lines(sample, TITLES), 1):
        if _HEADER_WORDS.search(raw[:10_000]):
            delimiter = max(_DELIMITERS, key=raw.count)
            cells = [cell.strip(' "') for cell in raw.split(delimiter, names.COLUMNS)]
            places = {
                found[1]: place
                for place, cell in enumerate(cells)
                if (found := _END.fullmatch(names.plain(cell)))
            }
            if len(places) == 2:
                return _Header(cells, line, (places["a"], places["b"]), delimiter)
    return None


def _place(start: str, header: Row, usual: int) -> int | None:
    found = (place for place, name in enumerate(header) if names.plain(name).startswith(start))
    return next(found, None) if header else usual


def _find_scores(header: Row, rows: list[Row], context: ReadContext) -> _Scores | None:
    """--weight-column may name a column, or a type of score in the column of confidences."""
    chosen = context.options.weight_column
    place, wanted = _place("confidence", header, _CONFIDENCE), None
    if place is None:
        place = names.find_name(names.WEIGHTS, header)
    if chosen is not None:
        if re.fullmatch("[1-9][0-9]{0,3}", str(chosen)):
            place = int(chosen) - 1
        elif name := find_key(str(chosen), header):
            place = header.index(name)
        else:
            wanted = str(chosen)
    if place is None:
        return None
    kinds = list(
        dict.fromkeys(kind for cell in column(rows, place) for kind, _ in _scores_in(cell))
    )
    kind = find_key(wanted or _USUAL_SCORE, kinds) or wanted
    if kind is None and len(kinds) > 1:
        listed = ", ".join(map(shown, kinds[:10]))
        if context.options.threshold:
            cause = f"there are several types of score: {listed}"
            raise context.error(cause, f"Choose one, as with {option('weight_column', kinds[0])}")
        context.note(
            f"There are several types of score ({listed}); {option('weight_column')} chooses one."
        )
        return None
    if kind is None and not kinds:
        return None
    scores = _Scores(place, kind or kinds[0])
    context.weight_column = scores.kind or "".join(header[place : place + 1]) or str(place + 1)
    return scores


def _scores_in(cell: str) -> list[tuple[str, str]]:
    """The type and the number of each score in a cell such as `author:high|miscore:0.56(text)`."""
    entries = (entry.partition("(")[0].rpartition(":") for entry in cell.split("|"))
    scores = ((kind.strip('"'), value.strip('" ')) for kind, _, value in entries)
    return [(kind, value) for kind, value in scores if is_number(value)]


def _weights(rows: Rows, scores: _Scores, context: ReadContext) -> Cells:
    """Of several scores of the chosen type in a cell, the best one counts."""
    is_least_best = context.options.has_only_max_weight

    @functools.cache  # most files repeat a few scores
    def weight(cell: str) -> str:
        values = [value for kind, value in _scores_in(cell) if kind == scores.kind]
        if len(set(values)) > 1:
            numbers = parse_numbers(Cells.of(values))
            values = [values[numbers.argmin() if is_least_best else numbers.argmax()]]
            best = "least" if is_least_best else "greatest"
            context.note(f"Some lines have several scores of one type. The {best} one counts.")
        return values[0] if values else ""

    return Cells.of(map(weight, rows.column(scores.place)))
