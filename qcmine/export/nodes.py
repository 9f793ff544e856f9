"""A table with a row for each vertex, for Cytoscape and Gephi."""

from array import array
from collections.abc import Collection, Iterable, Iterator
from typing import Any

from qcmine.annotation.stored import Annotations
from qcmine.export.choose import Row, memberships
from qcmine.results.sides import side_of
from qcmine.wording import plural


def node_table(
    rows: Iterable[Row],
    noun: str,
    marked: bool,
    sided: bool,
    annotations: Annotations,
    others: Iterable[str],
) -> tuple[list[str], Iterator[list[Any]]]:
    """The columns, and a row for each member and then for any `others` that are in no set.

    None is an empty cell. Gephi finds a node by "id", and Cytoscape by column 1.
    """
    membership, unproved = memberships(rows)
    membership |= {label: array("I") for label in others if label not in membership}
    columns = ["id", "label", plural(noun), f"{noun}_count", f"first_{noun}"]
    columns += ["side"] * sided + ["unproved"] * marked + ["title"] * annotations.has_sets

    def row(id_: str, label: str) -> list[Any]:
        numbers = membership[label]
        first = numbers[0] if numbers else None
        cells = [id_, annotations.name_of(label), _listed(numbers), len(numbers), first]
        if sided:
            cells.append(side_of(label))
        if marked:
            cells.append(_listed(each for each in numbers if each in unproved))
        if annotations.has_sets:
            cells.append(annotations.first_title(numbers) or None)
        return cells

    return columns, map(row, node_ids(membership), membership)


def node_ids(labels: Collection[str]) -> list[str]:
    """A node's id is its label, unless some label names a vertex on each side of a block."""
    plain = list(map(str, labels))
    if len(set(plain)) == len(plain):
        return plain
    return [f"{side_of(label)}:{label}" for label in labels]


def _listed(numbers: Iterable[int]) -> str | None:
    return "|".join(map(str, numbers)) or None
