"""PSI-MITAB: an interaction on each line, in columns that are separated by tabs.

The first two columns are the ends, and a dash stands for an empty cell. A score is written as
`type:value`, and a cell may hold several, separated by `|`.
"""

import re
from typing import NamedTuple

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import head_lines
from qcmine.formats.readers.common.records import find_key
from qcmine.formats.tables import names
from qcmine.formats.tables.sample import Row, Sample, column
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.split import Dialect, read_rows
from qcmine.messages import counted, shown

_FIRST_NAME = r'(?i)#? ?"?(ID(\(s\))? interactor A|uidA|Unique identifier for interactor A)"?'
_CONFIDENCE, _NEGATIVE = 14, 35  # the places of these columns, if no header names them
_USUAL_SCORE = "intact-miscore"


class _Scores(NamedTuple):
    place: int
    kind: str  # empty for a bare number


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    first = sample.head[:100_000].lstrip().partition(b"\n")[0].decode(errors="ignore").split("\t")
    has_terms = len(first) > _CONFIDENCE and "MI:" in first[6] + first[11]
    is_mitab = re.fullmatch(_FIRST_NAME, first[0]) or (has_terms and ":" in first[0] + first[1])
    return Evidence.STRONG if is_mitab and len(first) > 1 else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    top = [line.split("\t") for line in head_lines(sample) if line.strip()]
    header = top.pop(0) if top and re.fullmatch(_FIRST_NAME, top[0][0]) else []
    if all(len(row) < 2 for row in top) and top:
        raise context.error("the columns are not separated by tabs", "Pass another --format")
    scores = _find_scores(header, top, context)
    negative = _place("negative", header, _NEGATIVE)
    lone = refuted = 0
    # Quotes are part of the text, as in chebi:"CHEBI:15422", unless a spreadsheet added them.
    dialect = Dialect(
        ord("\t"),
        quotes=any(
            c.startswith('"') and ":" in c and c.endswith('"') for row in top for c in row[:2]
        ),
    )
    for rows in read_rows(text, dialect, context):
        if header:
            rows = rows.take(~rows.column(0).equal(header[0].strip('"')))
        rows = context.reject_rows(rows, rows.widths < 2, "two interactors, separated by a tab")
        named = [(rows.column(end).lengths > 0) & ~rows.column(end).equal("-") for end in (0, 1)]
        ends = np.zeros((2, len(rows)), np.int32)
        for end, has_name in enumerate(named):
            ends[end, has_name] = edges.vertices(rows.column(end).take(has_name))
        is_edge = named[0] & named[1]
        lone += int(np.count_nonzero(~is_edge))
        if negative is not None:
            is_refuted = is_edge & rows.column(negative).start_with(b"tT")
            refuted += int(np.count_nonzero(is_refuted))
            is_edge &= ~is_refuted
        rows, kept = rows.take(is_edge), None
        if scores and edges.needs_weights:
            kept = edges.weigh(_weights(rows, scores), rows.lines)
        edges.add(ends[0, is_edge], ends[1, is_edge], kept)
    if lone:
        context.note(
            f"Only one interactor is named in {counted(lone, 'line')}, which gave no edge."
        )
    if refuted:
        context.note(f"Left out {counted(refuted, 'interaction')} marked as negative.")


def _place(start: str, header: Row, usual: int) -> int | None:
    found = (place for place, name in enumerate(header) if names.plain(name).startswith(start))
    return next(found, None) if header else usual


def _find_scores(header: Row, rows: list[Row], context: ReadContext) -> _Scores | None:
    """--weight-column may name a column, or a type of score in the column of confidences."""
    chosen = context.options.weight_column
    place, wanted = _place("confidence", header, _CONFIDENCE), None
    if chosen is not None:
        if re.fullmatch("[1-9][0-9]{0,3}", str(chosen)):
            place = int(chosen) - 1
        elif name := find_key(str(chosen), header):
            place = header.index(name)
        else:
            wanted = str(chosen)
    if place is None:
        return None
    kinds = list(dict.fromkeys(kind for cell in column(rows, place) for kind in _scores_in(cell)))
    kind = find_key(wanted or _USUAL_SCORE, kinds) or wanted
    if kind is None and len(kinds) > 1:
        listed = ", ".join(map(shown, kinds[:10]))
        if context.options.threshold:
            cause = f"there are several types of score: {listed}"
            raise context.error(cause, "Choose one with --weight-column")
        context.note(f"There are several types of score ({listed}); --weight-column chooses one.")
        return None
    if kind is None and not kinds:
        return None
    scores = _Scores(place, kind or kinds[0])
    context.weight_column = scores.kind or str(place + 1)
    return scores


def _scores_in(cell: str) -> dict[str, str]:
    """The numbers in a cell such as `author score:high|intact-miscore:0.56(text)`, by type."""
    entries = (entry.partition("(")[0].rpartition(":") for entry in cell.split("|"))
    return {
        kind.strip('"'): value.strip('" ')
        for kind, _, value in entries
        if is_number(value.strip('" '))
    }


def _weights(rows: Rows, scores: _Scores) -> Cells:
    return Cells.of(_scores_in(cell).get(scores.kind, "") for cell in rows.column(scores.place))
