"""UCINET's DL: a header of keywords up to `DATA:`, and then matrices or lists.

Spaces, commas and line ends separate values alike. Of several matrices, one is read.
"""

import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.edges import BIPARTITE, Edges
from qcmine.formats.readers.common.dl_header import Header, Lines, read_header
from qcmine.formats.readers.common.lines import numbered_lines
from qcmine.formats.readers.common.numbered import NumberedVertices
from qcmine.formats.tables.names import find_key
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.wording import option, shown

_MATRICES = ("fullmatrix", "upperhalf", "lowerhalf")
_LISTS = re.compile(r"(edgelist|nodelist|el|nl)[12]?")
_FIX = "Fix the file, or export the graph again"


class _Side:
    """The rows or the columns: numbered from 1, and labelled by the header or by the data."""

    def __init__(self, edges: Edges, count: int, prefix: str, labels: Row) -> None:
        self.numbered = NumberedVertices(edges, count, side=prefix)
        self.count, self.prefix, self.labels = count, prefix, list(labels)
        self._context = edges.context
        self._numbers = {label: number for number, label in enumerate(labels, 1)}
        self._any_case = {label.upper(): number for number, label in enumerate(labels, 1)}

    def number_all(self, labels: Row) -> None:
        """Number these labels. UCINET ignores letter case, but igraph and Gephi do not.

        So two spellings are one vertex only if there would otherwise be more than were declared.
        """
        new = [label for label in dict.fromkeys(labels) if label not in self._numbers]
        merges = len(self.labels) + len(new) > self.count
        for label in new:
            if not (merges and label.upper() in self._any_case):
                self.labels.append(label)
                self._any_case[label.upper()] = len(self.labels)
            self._numbers[label] = self._any_case[label.upper()]
        if len(self.labels) > self.count:
            cause = f"there are more labels than the {self.count:,} that the header declares"
            raise self._context.error(cause, 'Put a label that has a space in quotes, or fix "N"')

    def add_unused(self) -> None:
        """Where there are labels, a vertex without one is left out: its number could be a label."""
        self.number_all([])
        self._doubt_letter_case()
        if self.labels:
            self.numbered.vertices(np.arange(1, len(self.labels) + 1))
        else:
            self.numbered.add_unused()

    def _doubt_letter_case(self) -> None:
        """Only if the labels are as many as declared is it certain that they all differ."""
        if len(self.labels) == self.count:
            return
        spellings: dict[str, str] = {}
        for label in self.labels:
            if (other := spellings.setdefault(label.upper(), label)) != label:
                self._context.warn(
                    f"The labels {shown(other)} and {shown(label)} were read as two vertices, but"
                    " UCINET ignores letter case. If they are one, spell them alike."
                )
                return

    def number(self, label: str) -> str:
        return str(self._numbers[label])


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    header, lines = read_header(numbered_lines(text, context), context)
    rows, columns = _sides(header, edges)
    chosen = _choose_matrix(header, context)
    if header.layout in _MATRICES:
        words = ((word, number) for number, line in lines for word in line if word != "!")
        for matrix in range(chosen + 1):
            _read_matrix(words, header, rows, columns, edges if matrix == chosen else None, context)
        if chosen + 1 == header.sizes.get("nm", 1) and (extra := next(words, None)):
            cause = "there are more values than the header declares"
            raise context.error(cause, 'Check "N", "FORMAT" and "DIAGONAL"', extra[1])
    else:
        _read_lists(_lines_of_matrix(lines, chosen), header, rows, columns, edges)
    if context.weight_column and header.sizes.get("nm", 1) > 1:
        context.weight_column = _matrix_names(header, chosen + 1)[chosen]
    names: dict[str, str] = {}
    for side in dict.fromkeys((rows, columns)):
        side.add_unused()
        names |= {f"{side.prefix}{number}": label for number, label in enumerate(side.labels, 1)}
    if rows is not columns and not names:
        context.note(BIPARTITE)
    edges.set_names(names)


def _sides(header: Header, edges: Edges) -> tuple[_Side, _Side]:
    """The rows and the columns, which are one object unless the network has two modes."""
    context, sizes = edges.context, header.sizes
    if (
        not (header.layout in _MATRICES or _LISTS.fullmatch(header.layout))
        or "matrix" in header.embedded
    ):
        cause = f"qcmine does not read this variant of UCINET DL ({shown(header.layout)})"
        raise context.error(cause, "Export the data as a full matrix or an edge list")
    height, width = (sizes.get(key, sizes.get("n")) for key in ("nr", "nc"))
    if not height or not width:
        raise context.error('the UCINET DL header has no "N", or "NR" and "NC"', _FIX)
    of_rows, of_columns = (header.labels.get(side, []) for side in ("row", "col"))
    differ = of_rows and of_columns and [*map(str.upper, of_rows)] != [*map(str.upper, of_columns)]
    if differ and not set(of_rows).isdisjoint(of_columns) and "n" in sizes:
        raise context.error("the rows and the columns are labelled differently", "Label them alike")
    if height != width or differ or header.has_two_modes or header.layout.endswith("2"):
        return _Side(edges, height, "L", of_rows), _Side(edges, width, "R", of_columns)
    both = _Side(edges, height, "", of_rows or of_columns)
    return both, both


def _matrix_names(header: Header, count: int) -> Row:
    names = header.labels.get("matrix", [])[:count]
    return names + [str(number) for number in range(len(names) + 1, count + 1)]


def _choose_matrix(header: Header, context: ReadContext) -> int:
    count, wanted = header.sizes.get("nm", 1), context.options.weight_column
    if count < 2:
        return 0
    names = _matrix_names(header, min(count, 1000))
    if wanted is None:
        context.warn(
            f"The file has {count:,} matrices, and only the first was read."
            f" To read another, pass {option('weight_column', names[1])}."
        )
        return 0
    if name := find_key(str(wanted), names):
        return names.index(name)
    if is_count(str(wanted)) and 0 < int(wanted) <= len(names):
        return int(wanted) - 1
    way_out = f"Choose among {', '.join(map(shown, names[:20]))}"
    raise context.error(f"there is no matrix {shown(str(wanted))}", way_out)


def _read_matrix(
    words: Iterator[tuple[str, int]],
    header: Header,
    rows: _Side,
    columns: _Side,
    edges: Edges | None,
    context: ReadContext,
) -> None:
    """Without `edges`, only skip the matrix."""

    def take(count: int) -> list[tuple[str, int]]:
        taken = list(islice(words, count))
        if len(taken) < count:
            cause = "there are fewer values than the header declares"
            raise context.error(cause, "It may be cut short: get it again")
        return taken

    def labelled(side: _Side, count: int) -> list[int]:
        labels = [label for label, _ in take(count)]
        side.number_all(labels)
        return [int(side.number(label)) for label in labels]

    order = np.array(labelled(columns, columns.count)) if "col" in header.embedded else None
    gap = int(not header.has_diagonal and rows is columns)
    for row in range(rows.count):
        number = labelled(rows, 1)[0] if "row" in header.embedded else row + 1
        first, count = 0, columns.count - gap
        if header.layout != "fullmatrix":
            first, count = (
                (0, row + 1 - gap) if header.layout == "lowerhalf" else (row, count - row)
            )
        values = take(max(count, 0))
        if edges is not None and values:
            cells, lines = zip(*values, strict=True)
            places, kept = edges.weigh_matrix(Cells.of(cells), np.array(lines))
            places = first + places + gap * (first + places >= row)
            edges.add(
                rows.numbered.vertices(np.full(len(places), number)),
                columns.numbered.vertices(places + 1 if order is None else order[places]),
                kept,
                directed=header.layout == "fullmatrix" and rows is columns,
            )


def _lines_of_matrix(lines: Lines, chosen: int) -> Lines:
    """In the layouts that are lists, `!` ends each matrix."""
    for number, row in lines:
        if row == ["!"]:
            chosen -= 1
        elif chosen == 0:
            yield number, row


def _read_lists(lines: Lines, header: Header, rows: _Side, columns: _Side, edges: Edges) -> None:
    """Each line is a source and its targets, or else a source, one target and maybe a value."""
    is_node_list = header.layout.startswith("n")
    labels: dict[_Side, Row] = {rows: [], columns: []}  # in the order of the file
    listed: list[tuple[str, str, str, int]] = []  # a source, a target, a value and a line
    for number, row in lines:
        labels[rows].append(row[0])
        labels[columns] += row[1 : None if is_node_list else 2]
        if is_node_list:
            listed += [(row[0], target, "", number) for target in row[1:]]
        elif len(row) > 3:
            edges.context.reject(
                number, f"expected two ends and a value, found {shown(' '.join(row))}"
            )
        elif len(row) > 1:
            listed.append((row[0], row[1], "".join(row[2:]), number))
    sources, targets = [edge[0] for edge in listed], [edge[1] for edge in listed]
    values = [edge[2] for edge in listed]
    places = np.array([edge[3] for edge in listed], np.int64)
    if "row" in header.embedded:
        rows.number_all(labels[rows])
        sources = [rows.number(label) for label in sources]
    if "col" in header.embedded or ("row" in header.embedded and rows is columns):
        columns.number_all(labels[columns])
        targets = [columns.number(label) for label in targets]
    left, is_edge = rows.numbered.parse(Cells.of(sources), places)
    right, good = columns.numbered.parse(Cells.of(targets), places)
    weights = Cells.of(values)
    is_edge &= good & (edges.parse(weights) != 0)
    if any(values):
        edges.context.weight_column = "value"
    edges.add(
        rows.numbered.vertices(left[is_edge]),
        columns.numbered.vertices(right[is_edge]),
        edges.weigh(weights.take(is_edge), places[is_edge], default=1),
        directed=rows is columns,
    )
