"""The annotations of a results folder, as the report and the exports read them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from qcmine.results.attachments import ANNOTATIONS
from qcmine.results.files import ResultFiles
from qcmine.results.sides import RightLabel
from qcmine.results.spreadsheets import tsv_blocks

SIGNIFICANT = 0.05  # the greatest q-value of a title


class Enrichment(NamedTuple):
    """A row of annotations.tsv. A group's rows are together, with the lowest p-value first."""

    group: int  # from 1
    set: str
    shared: int
    set_size: int  # within the background
    p_value: float
    q_value: float


@dataclass(frozen=True)
class Annotations:
    names: dict[str, str] = field(default_factory=dict)  # by label, for the vertices that have one
    titles: dict[int, str] = field(default_factory=dict)  # by group, from 1: the name of a set
    # The labels of each set's members, as far as they are in any group. No list is empty.
    sets: dict[str, list[str]] = field(default_factory=dict)
    # For each column in which a vertex has at most one value: the names of its sets.
    attributes: dict[str, list[str]] = field(default_factory=dict)
    tests: int = 0  # how many the q-values are corrected for
    rows: Callable[[], Iterator[Enrichment]] = field(default=lambda: iter(()), compare=False)
    family_titles: dict[int, str] = field(default_factory=dict)  # by family, from 1

    def __bool__(self) -> bool:
        return bool(self.names or self.tests)

    @property
    def has_sets(self) -> bool:
        return self.tests > 0

    def name_of(self, label: str) -> str:
        return self.names.get(label, label)

    def first_title(self, groups: Iterable[int]) -> str:
        """That of the first of these groups that has one. It is empty if none has."""
        return next(filter(None, map(self.titles.get, groups)), "") if self.titles else ""

    def tests_of_titles(self) -> Iterator[Enrichment]:
        return (row for row in self.rows() if self.titles.get(row.group) == row.set)

    def of_families(self) -> "Annotations":
        """The names, and the families' titles in place of the groups'."""
        return Annotations(self.names, self.family_titles, tests=self.tests)

    @classmethod
    def of(cls, published: ResultFiles) -> Self:
        """They are empty if the folder has none that belong to its present results."""
        attachment = published.attachment(ANNOTATIONS)
        if not (data := attachment.load(published.run)):
            return cls()
        return cls(
            {_label(label): name for label, name in data["names"]},
            {int(group): title for group, title in data["titles"].items()},
            {name: list(map(_label, members)) for name, members in data["sets"].items()},
            data["attributes"],
            data["tests"],
            lambda: map(_enrichment, attachment.rows()),
            {int(family): title for family, title in data.get("family_titles", {}).items()},
        )

    def save(self, published: ResultFiles, *, with_table: bool) -> None:
        """Raises FolderError if that would replace a file of the user's."""
        data = {
            "names": [(_stored(label), name) for label, name in self.names.items()],
            "titles": self.titles,
            "sets": {name: list(map(_stored, members)) for name, members in self.sets.items()},
            "attributes": self.attributes,
            "tests": self.tests,
            "family_titles": self.family_titles,
        }
        table = tsv_blocks(Enrichment._fields, self.rows()) if with_table else None
        published.attachment(ANNOTATIONS).save(published.run, data, table)


def _stored(label: str) -> str | list[str]:
    """A right label is in a list of its own."""
    return [label] if isinstance(label, RightLabel) else label


def _label(stored: str | list[str]) -> str:
    return stored if isinstance(stored, str) else RightLabel(stored[0])


def _enrichment(cells: dict[str, str]) -> Enrichment:
    return Enrichment(*(kind(cells[name]) for name, kind in Enrichment.__annotations__.items()))
