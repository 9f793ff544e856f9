"""Which sets are exported."""

import itertools
import sys
from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

from qcmine.errors import FolderError
from qcmine.results.groups import rows_of
from qcmine.results.overlap import Leaders
from qcmine.results.published import Published
from qcmine.wording import option


class Row(NamedTuple):
    number: int  # its line in maximal.txt. The lines of unproved.txt are numbered on from there.
    labels: list[str]
    proved: bool


def chosen(
    published: Published, top: int | None, distinct: Fraction | None, *, unproved: bool
) -> Iterator[Row]:
    sets = itertools.chain(published.results(), published.unproved() if unproved else ())
    count, doubtful = published.run.results or 0, unproved_groups(published)
    for number, labels in _first_distinct(sets, top, distinct):
        yield Row(number, labels, number <= count and number not in doubtful)


def chosen_families(published: Published, top: int | None, distinct: Fraction | None) -> list[Row]:
    """Each has the number of its line in families.txt."""
    run, families = published.run, published.families()
    if not run.has_groups:
        raise FolderError(
            f"{published.folder.path} holds maximal sets, and only groups have families.\n"
            "Run `qcmine groups` on the graph."
        )
    if run.results and not families:
        how = f", with {option('overwrite', True)}" if run.complete else ""
        raise FolderError(
            f"{published.folder.path} has no families.\nRun its `qcmine groups` command again{how}."
        )
    return [Row(*each, proved=True) for each in _first_distinct(iter(families), top, distinct)]


def _first_distinct(
    sets: Iterator[list[str]], top: int | None, distinct: Fraction | None
) -> Iterator[tuple[int, list[str]]]:
    numbered: Iterator[tuple[int, list[str]]] = enumerate(sets, 1)
    if distinct is not None:
        blocks = Leaders(distinct, closest=False).sort_out(sets)
        numbered = ((b.first + row, b.labels[row]) for b in blocks for row in b.leading)
    return itertools.islice(numbered, top and min(top, sys.maxsize))


def unproved_groups(published: Published) -> set[int]:
    """The numbers of the groups by size that are not proved to be largest."""
    if not (published.run.groups.get("unproved")):
        return set()
    return {row["group"] for row in rows_of(published.table()) if not row["proved_largest"]}


def memberships(rows: Iterable[Row]) -> tuple[dict[str, "array[int]"], set[int]]:
    """The numbers of the sets that hold each label, and the numbers of the unproved sets."""
    membership: dict[str, array[int]] = defaultdict(lambda: array("I"))
    unproved = set()
    for number, labels, proved in rows:
        if not proved:
            unproved.add(number)
        for label in labels:
            membership[label].append(number)
    return membership, unproved
