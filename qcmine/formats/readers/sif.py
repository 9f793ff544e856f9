"""Cytoscape's SIF: each line is a single vertex, or a source, a kind of edge and its targets.

SIF splits at tabs if it has any, and else at spaces. It has no quotes, comments or header, but
files do come with them, so each is accepted where it cannot be part of an edge.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.adjacency import add_lists
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import head_lines
from qcmine.formats.tables import names
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.split import Dialect, split
from qcmine.wording import counted, option

_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "--", "->"}
_PATHWAY_COMMONS = ["PARTICIPANT_A", "INTERACTION_TYPE", "PARTICIPANT_B"]
_FRACTION = re.compile(r"[-+]?\d*[.,]\d+([eE][-+]?\d+)?")


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    if sample.rows[0][:3] == _PATHWAY_COMMONS:
        return Evidence.STRONG
    if suffix != ".sif":
        return Evidence.WEAK if _has_usual_kinds(sample.rows) else Evidence.NONE
    rows = _first_rows(sample, _dialect(sample, options))
    return Evidence.NONE if _are_pairs(rows) or _end_in_weights(rows) else Evidence.WEAK


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    dialect = sample.dialect if "xlsx" in context.containers else _dialect(sample, context.options)
    context.delimiter = chr(dialect.delimiter)
    top = _first_rows(sample, dialect)
    if _are_pairs(top) and any(len(row) == 2 for row in top):
        raise context.error(
            "most lines have two columns, which SIF never has", f"Leave out {option('format')}"
        )
    if _end_in_weights(top):
        context.warn(
            f"The lines end in fractions, which SIF takes for vertices. See {option('columns')}."
        )
    blocks = _without_comments(read_rows(text, dialect, context), top, context)
    has_header = context.options.header
    if has_header or (has_header is None and top and _is_header(top)):
        header, line, blocks = first_row(blocks)
        context.note(f"Line {line} is a header.")
        if len(header) > 3 and not re.match(r"target|node", names.plain(header[3])):
            blocks = _first_three_columns(blocks)
    for rows in blocks:
        valid = context.reject_rows(rows, rows.widths == 2, "a source, a kind and targets")
        add_lists(valid, 2, edges)


def _dialect(sample: Sample, options: ReadOptions) -> Dialect:
    lines = [line.strip() for line in head_lines(sample) if not re.match(r"[#%]|\s*$", line)]
    quotes = b'"' in sample.head and not any(line.count('"') % 2 for line in lines)
    delimiter = options.delimiter or _delimiter(lines, sample.delimiter)
    return Dialect(ord(delimiter), quotes, hashtags=True)


def _delimiter(lines: list[str], guess: str) -> str:
    """`guess` is the delimiter that the file would have as a table."""
    tabbed = [line.split("\t") for line in lines if "\t" in line]
    spaced = [line.split() for line in lines if "\t" not in line]
    if tabbed:
        kinds = {row[1] for row in tabbed}
        mixes = any(len(row) == 2 and " " in row[0] + row[1] for row in tabbed) or any(
            len(row) > 2 and row[1] in kinds for row in spaced
        )
        return " " if mixes and guess == " " else "\t"
    marked = [row for row in spaced if any(guess in cell for cell in row)]
    is_csv = guess in ",;" and any(len(row) < 3 or guess in row[1] for row in marked)
    return guess if is_csv else " "


def _first_rows(sample: Sample, dialect: Dialect) -> list[Row]:
    """The first rows, without those that start as a comment does."""
    lines = "\n".join(head_lines(sample)).encode()
    return [row for row in split(lines, dialect._replace(hashtags=False)).rows if row]


def _are_pairs(rows: list[Row]) -> bool:
    return 2 * sum(len(row) > 2 for row in rows) <= sum(len(row) == 2 for row in rows)


def _end_in_weights(rows: list[Row]) -> bool:
    lasts = [row[-1] for row in rows if len(row) > 2]
    are_fractions = all(map(is_number, lasts)) and any(map(_FRACTION.fullmatch, lasts))
    return are_fractions and not any(_FRACTION.fullmatch(row[0]) for row in rows)


def _has_usual_kinds(rows: list[Row]) -> bool:
    """Whether the second column holds Cytoscape's kinds of edge."""
    full = [row for row in rows if len(row) > 2]
    kinds = {row[1] for row in full}
    is_apart = kinds.isdisjoint(row[0] for row in rows) and all(len(row) != 2 for row in rows)
    thirds = {row[2] for row in full}
    are_weights = all(map(is_number, thirds)) and thirds.isdisjoint(row[0] for row in rows)
    return (
        bool(kinds)
        and kinds <= _KINDS
        and is_apart
        and not are_weights
        and not _end_in_weights(rows)
    )


def _is_header(rows: list[Row]) -> bool:
    """Whether the first row calls its second column a kind, by a word that no edge has there."""
    first, *body = rows
    is_named = len(first) > 2 and names.plain(first[1]) in names.KINDS
    return is_named and bool(body) and not any(row[1:2] == first[1:2] for row in body)


def _without_comments(
    blocks: Iterator[Rows], top: list[Row], context: ReadContext
) -> Iterator[Rows]:
    """A line that starts with `#word` or `%word` is an edge if other lines have its kind."""
    kinds = _KINDS | {row[1] for row in top[_is_header(top) if top else 0 :] if len(row) > 2}
    skipped, is_below_top = 0, False
    for rows in blocks:
        is_comment = rows.column(0).start_with(b"#%")
        marked = rows.take(is_comment)
        is_comment[is_comment] = [kind not in kinds for kind in marked.column(1)]
        is_below = np.logical_or.accumulate(~is_comment) | is_below_top
        skipped += int(np.count_nonzero(is_comment & is_below))
        is_below_top = bool(is_below[-1])
        yield rows.take(~is_comment)
    if skipped:
        context.warn(f"Skipped {counted(skipped, 'line')} that began with # or % as comments.")


def _first_three_columns(blocks: Iterator[Rows]) -> Iterator[Rows]:
    """The edges of an extended SIF file. Pathway Commons follows them with a table of vertices."""
    for rows in blocks:
        ends = rows.column(0).equal("PARTICIPANT") & rows.column(1).equal("PARTICIPANT_TYPE")
        rows = rows.take(~np.logical_or.accumulate(ends))
        yield replace(rows, widths=np.minimum(rows.widths, 3))
        if ends.any():
            return
