"""Read the user's files of names, of sets and of a background."""

import itertools
import re
from pathlib import PurePath

from qcmine.annotation.matching import Lookup, examples
from qcmine.annotation.sets import Catalogue, catalogues_in
from qcmine.annotation.tables import Table
from qcmine.formats.tables import names
from qcmine.formats.text.numbers import is_missing, is_number
from qcmine.messages import Watcher
from qcmine.wording import printable, shown

# Words in the name of a column of names, in order of preference.
_NAME_WORDS = ("symbol", "name", "gene", "title", "label")
_SPREAD = 1.5  # with so many times the vertices of any one column, a file is no table of vertices
_WIDEST_PAIRS = 2  # rows of a vertex and a value are never read as a set each


def names_in(table: Table, lookup: Lookup, watcher: Watcher) -> dict[str, str]:
    """By label. If a label has several names, the first counts."""
    labels, columns = table.columns(lookup)
    if not columns:
        way_out = "Name a table with a column of labels and a column of names"
        raise table.context.error("the file has only one column", way_out)
    chosen, source = min(columns, key=lambda c: _name_rank(c, columns[c])), table.context.name
    if len(columns) > 1:
        watcher.note(f"{printable(source)}: the names are from {shown(chosen)}.")
    found, in_doubt = dict[str, str](), dict[str, None]()
    for label, name in zip(labels, columns[chosen], strict=True):
        if label and not is_missing(name) and found.setdefault(label, name) != name:
            in_doubt[label] = None
    if known := list(filter(lookup, in_doubt)):
        watcher.warn(
            f"{printable(source)} has several names for {examples(known)}. The first is used."
        )
    return found


def background_in(table: Table, lookup: Lookup) -> list[str]:
    """A list of vertices, or a table with a column of them."""
    if _has_a_set_on_each_line(table, lookup):
        return [cell for row in table.rows for cell in row if cell]
    return list(filter(None, table.columns(lookup)[0]))


def sets_in(table: Table, lookup: Lookup, watcher: Watcher) -> list[Catalogue]:
    """GMT, other lines that are each a set, a table of vertices, or a list that is one set."""
    source = table.context.name
    stem = re.sub(r"(\.\w{2,4})+$", "", PurePath(source).name)
    if table.suffix == ".gmt" or _has_a_set_on_each_line(table, lookup):
        return [Catalogue(stem, _sets_by_line(table, lookup))]
    vertices, columns = table.columns(lookup)
    if not columns:
        watcher.note(f"{printable(source)} only lists vertices, so it is one set, {shown(stem)}.")
        return [Catalogue(stem, {stem: list(filter(None, vertices))})]
    if list(columns) in (["column 1"], ["column 2"]):
        columns = {stem: columns.popitem()[1]}
    if not any(map(lookup, vertices)):  # the caller will say so, with examples
        return [Catalogue(stem, {stem: vertices})]
    if not (catalogues := catalogues_in(vertices, columns)):
        cause = f"no column puts the vertices in sets; it has {examples(columns)}"
        raise table.context.error(cause, "Name a table in which a column's values are categories")
    values = set(columns.get("column 2") or columns.get(stem) or [])
    if 2 * sum(bool(lookup(value)) and not is_number(value) for value in values) > len(values):
        watcher.warn(f"{printable(source)} looks like a list of edges: its sets are vertices too.")
    if len(columns) > 1:
        used = ", ".join(shown(each.name) for each in catalogues)
        watcher.note(f"{printable(source)}: the sets are from {used}.")
    return catalogues


def _name_rank(title: str, values: list[str]) -> tuple[bool, bool, int]:
    """The lowest is the column of names: text that tells vertices apart, with a likely title."""
    filled = [value for value in values if not is_missing(value)]
    words = (rank for rank, word in enumerate(_NAME_WORDS) if word in names.plain(title))
    is_category = 2 * len(set(filled)) <= len(filled)
    return all(map(is_number, filled)), is_category, next(words, len(_NAME_WORDS))


def _has_a_set_on_each_line(table: Table, lookup: Lookup) -> bool:
    """Whether the vertices are spread over the columns. Raises InputError if each is a set."""
    found = table.vertices_by_column(lookup)
    most = max(map(len, found))
    if len(found) <= _WIDEST_PAIRS or len(set().union(*found)) <= _SPREAD * most:
        return False
    first = next(row for row in table.rows if len(row) > 1)
    if not first[0]:  # the header of a table with an index
        return False
    if any(map(lookup, first)) or not found[0]:
        return not any(map(names.is_column_word, first[:2]))
    if not all(map(is_number, set().union(*found))):  # numbers may match by chance
        cause = "several columns have vertices"
        raise table.context.error(cause, "Put each set on a line, or each vertex beside its set")
    return False


def _sets_by_line(table: Table, lookup: Lookup) -> dict[str, list[str]]:
    """In GMT, a line has a name, a description and the members. Other files lack one or both."""
    rows = [(line, row) for line, row in zip(table.lines, table.rows, strict=True) if len(row) > 1]

    def has_members(place: int) -> bool:
        """Whether nearly as many of its cells are vertices as of those in the later columns."""
        cells = [row[place] for _, row in rows]
        later = list(itertools.chain.from_iterable(row[place + 1 :] for _, row in rows))
        here, there = (sum(map(bool, map(lookup, some))) for some in (cells, later))
        return here > 0 and 2 * here * len(later) > there * len(cells)

    first = 2 if table.suffix == ".gmt" else next(filter(has_members, range(2)), 2)
    sets: dict[str, list[str]] = {}
    for line, row in rows:
        name = row[0] if first else f"line {line}"
        sets.setdefault(name, []).extend(filter(None, row[first:]))
    return sets
