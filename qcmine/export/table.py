"""A table for people to read: a row for each set, with its title, its figures and its members."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from qcmine.annotation.stored import Annotations
from qcmine.comparison.stored import Comparison, Fate
from qcmine.export.choose import Row
from qcmine.results.published import Published
from qcmine.results.sides import split_sides
from qcmine.results.spreadsheets import quoted

SEPARATOR = "; "  # between the members in a cell. Many names have a comma.
_NEEDS_QUOTES = re.compile(r'[;"\r\n]|^\s|\s$|^$')

Columns = dict[str, Callable[[Row], Any]]


def table_of(
    published: Published,
    rows: Iterable[Row],
    annotations: Annotations,
    *,
    marked: bool,
    families: bool,
) -> tuple[list[str], Iterator[list[Any]]]:
    """The names of the columns, and the rows. None is an empty cell."""
    columns: Columns = {"family" if families else published.run.job.item: lambda row: row.number}
    if annotations.has_sets:
        columns["title"] = lambda row: annotations.titles.get(row.number)
    columns["size"] = lambda row: len(row.labels)
    if families:
        columns |= _groups_of_families(published)
    elif published.run.has_groups:
        columns |= _figures_of_groups(published)
    elif marked:
        columns["proved"] = lambda row: row.proved
    if not families:
        columns |= _figures_of_titles(annotations) | _verdicts(published)
    sides = ("left", "right") if published.run.sides else (None,)
    for side in sides:
        columns[side or "members"] = _members(side, str)
    for side in sides if annotations.names else ():
        columns[f"{side}_names" if side else "names"] = _members(side, annotations.name_of)
    return list(columns), ([cell(row) for cell in columns.values()] for row in rows)


def _figures_of_groups(published: Published) -> Columns:
    def figure(values: list[Any]) -> Callable[[Row], Any]:
        return lambda row: values[row.number - 1]

    table = published.table()
    if not any(table.get("at_most", ())):  # no group was meant to be the largest
        table.pop("proved_largest", None)
    return {
        name: figure(values)
        for name, values in table.items()
        if any(value is not None for value in values)
    }


def _figures_of_titles(annotations: Annotations) -> Columns:
    """The test behind each title. There is none once annotations.tsv is edited or removed."""
    tests = {test.group: test for test in annotations.tests_of_titles()}

    def figure(name: str) -> Callable[[Row], Any]:
        return lambda row: getattr(tests.get(row.number), name, None)

    return {f"title_{name}": figure(name) for name in ("shared", "set_size", "q_value") if tests}


def _verdicts(published: Published) -> Columns:
    def verdict(fates: list[Fate]) -> Callable[[Row], str | None]:
        texts = {fate.group: fate.verdict + ", unproved" * (not fate.proved) for fate in fates}
        return lambda row: texts.get(row.number)

    compared = Comparison.of(published).fates
    return {f"verdict in {graph}": verdict(fates) for graph, fates in compared.items()}


def _groups_of_families(published: Published) -> Columns:
    groups = defaultdict(list)
    for group, family in zip(itertools.count(1), published.table().get("family", ())):
        groups[family].append(str(group))
    return {
        "group_count": lambda row: len(groups[row.number]),
        "groups": lambda row: SEPARATOR.join(groups[row.number]),
    }


def _members(side: str | None, text_of: Callable[[str], str]) -> Callable[[Row], str]:
    def cell(row: Row) -> str:
        texts = map(text_of, split_sides(row.labels)[side] if side else row.labels)
        return SEPARATOR.join(quoted(t) if _NEEDS_QUOTES.search(t) else t for t in texts)

    return cell
