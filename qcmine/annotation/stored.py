"""The annotations of a results folder, as the report and the exports read them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from qcmine.results.attachments import ANNOTATIONS, Attachment
from qcmine.results.published import Published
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

    def __bool__(self) -> bool:
        return bool(self.names or self.tests)

    @classmethod
    def of(cls, published: Published) -> Self:
        """They are empty if the folder has none that belong to its present results."""
        attachment = Attachment(published.folder, ANNOTATIONS)
        if not (data := attachment.load(published.run)):
            return cls()
        return cls(
            {_label(label): name for label, name in data["names"]},
            {int(group): title for group, title in data["titles"].items()},
            {name: list(map(_label, members)) for name, members in data["sets"].items()},
            data["attributes"],
            data["tests"],
            lambda: map(_enrichment, attachment.rows()),
        )

    def save(self, published: Published, *, with_table: bool) -> None:
        """Raises FolderError if that would replace a file of the user's."""
        data = {
            "names": [(_stored(label), name) for label, name in self.names.items()],
            "titles": self.titles,
            "sets": {name: list(map(_stored, members)) for name, members in self.sets.items()},
            "attributes": self.attributes,
            "tests": self.tests,
        }
        table = tsv_blocks(Enrichment._fields, self.rows()) if with_table else None
        Attachment(published.folder, ANNOTATIONS).save(published.run, data, table)


def _stored(label: str) -> Any:
    return label


def _label(stored: Any) -> str:
    return str(stored)


def _enrichment(cells: dict[str, str]) -> Enrichment:
    return Enrichment(*(kind(cells[name]) for name, kind in Enrichment.__annotations__.items()))
