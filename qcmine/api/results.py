"""Results as a sequence of frozensets, which are made only when they are asked for."""

import copy
import functools
import io
import operator
import reprlib
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self, overload

from qcmine.annotation.stored import Annotations
from qcmine.api.blocks import Block
from qcmine.api.display import ROWS_SHOWN, html_table
from qcmine.api.exploring import Explorable
from qcmine.api.pages import Pages
from qcmine.job import Largest
from qcmine.results.groups import GroupRow, Table, type_of
from qcmine.results.lines import parse_block, parse_line
from qcmine.results.network import stored_labels
from qcmine.results.sides import split_sides, with_sides
from qcmine.wording import counted, printable, shown

if TYPE_CHECKING:
    import pandas

_RESULTS_SHOWN, _MEMBERS_SHOWN = 5, 8
# A notebook's table has these columns, and then the first of these lists that the results have.
_FIGURES_SHOWN = ("group", "title", "size", "density", "q_value")
_LISTS_SHOWN = (["names"], ["left", "right"], ["members"])


class Outcome(NamedTuple):
    """How far a search got."""

    complete: bool
    complete_from_size: int | None
    largest: Largest | None
    noun: str = "quasi-clique"
    measure: str = "size"  # for blocks, the numbers are areas


class Results(Explorable, Sequence[frozenset[Any]]):
    """Maximal quasi-cliques, largest first, and those of one size in the order of their labels.

    It comes from `mine` or `load_results`. A slice is as lazy as the whole, and its `complete`
    and `complete_from_size` still describe the search. It equals a list of the same sets.

    In a two-mode graph each is a `Block`, and all that is said of sizes is of their areas.

    >>> import qcmine
    >>> results = qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1)
    >>> results
    <2 maximal quasi-cliques
      [3] 1, 2, 3
      [2] 3, 4>
    >>> results[1:] == [{3, 4}]
    True
    """

    def __init__(
        self,
        pages: Pages,
        vertices: dict[str, Any] | None,
        outcome: Outcome,
        unproved: Pages | None = None,
    ) -> None:
        self._pages, self._numbers = pages, range(len(pages))
        self._vertices = _VerticesByField(vertices)
        self._outcome, self._unproved = outcome, unproved or Pages(io.BytesIO())
        self._is_proved = True

    @property
    def complete(self) -> bool:
        """Whether an exact search ran to its end, and was not cut short by a time limit."""
        return self._outcome.complete

    @property
    def complete_from_size(self) -> int | None:
        """Every result of this size or more is here. None for a folder from `qcmine expand`."""
        return self._outcome.complete_from_size

    @property
    def largest(self) -> Largest | None:
        """The size of the largest quasi-clique `found`, and the proved bound `at_most`.

        They are equal once the size is proved. It is None for sets that were filtered from files.

        >>> import qcmine
        >>> qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1).largest
        Largest(found=3, at_most=3)
        """
        return self._outcome.largest

    @property
    def unproved(self) -> "Results":
        """The best other sets of a run that was stopped, largest first. A finished run has none.

        Each is a connected quasi-clique that no one vertex extends, but may lie in a larger one.

        >>> import qcmine
        >>> qcmine.mine([(1, 2), (2, 3), (1, 3)], gamma=1, time_limit=0).unproved
        <1 unproved quasi-clique
          [3] 1, 2, 3>
        """
        sets = copy.copy(self)
        sets._pages, sets._numbers = self._unproved, range(len(self._unproved))
        sets._is_proved = False
        return sets

    @functools.cached_property
    def membership(self) -> dict[Any, list[int]]:
        """For each vertex of the network, the positions in this sequence of the sets that hold it.

        >>> import qcmine
        >>> qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1).membership
        {1: [0], 2: [0], 3: [0, 1], 4: [1]}
        """
        labels = stored_labels(self._held.arrays(), sided=False) if self._held else None
        network = map(self._vertices.of, labels or self._objects or ())
        membership: dict[Any, list[int]] = {vertex: [] for vertex in network}
        for position, members in enumerate(self):
            for vertex in members:
                membership.setdefault(vertex, []).append(position)
        return membership

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each result: its "size", and its "members" as a list.

        After `annotate`, it also has their "names" and a "title".

        >>> import qcmine
        >>> qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1).to_pandas()
           size    members
        0     3  [1, 2, 3]
        1     2     [3, 4]
        """
        import pandas

        columns = {
            name: pandas.Series(values, dtype=type_of(name).pandas_type)
            for name, values in self._columns(self._numbers).items()
        }
        return pandas.DataFrame(columns)

    def __getstate__(self) -> dict[str, Any]:
        """Slices are copies, so each works out its own membership."""
        return {name: value for name, value in vars(self).items() if name != "membership"}

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.1.0 pickled two fields of the outcome, and no unproved sets."""
        if "_outcome" not in state:
            outcome = Outcome(state.pop("_complete"), state.pop("_complete_from_size"), None)
            state.update(_outcome=outcome, _unproved=Pages(io.BytesIO()), _is_proved=True)
        vars(self).update(state)

    def __len__(self) -> int:
        return len(self._numbers)

    @overload
    def __getitem__(self, index: int) -> frozenset[Any]: ...

    @overload
    def __getitem__(self, index: slice) -> Self: ...

    def __getitem__(self, index: int | slice) -> frozenset[Any] | Self:
        if isinstance(index, slice):
            part = copy.copy(self)
            part._numbers = self._numbers[index]
            return part
        if not -len(self) <= operator.index(index) < len(self):
            raise IndexError(f"there is no result {index} among {len(self):,}")
        return self._set(self._numbers[index])

    def __iter__(self) -> Iterator[frozenset[Any]]:
        return map(self._set, self._numbers)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, (Results, list)):
            return NotImplemented
        return len(self) == len(other) and all(map(operator.eq, self, other))

    def __repr__(self) -> str:
        lines = [self._headline()]
        titles = Annotations.of(self._held).titles if self._held and self._is_proved else {}
        for number in self._numbers[:_RESULTS_SHOWN]:
            title = titles.get(number + 1)
            lines.append(self._shown(number) + (f" ({printable(title)})" if title else ""))
        lines += ["..."] * (len(self) > _RESULTS_SHOWN)
        return "<" + "\n  ".join(lines) + ">"

    def _repr_html_(self) -> str:
        columns = self._columns(self._numbers[:ROWS_SHOWN])
        listed = next(names for names in _LISTS_SHOWN if names[0] in columns)
        proof = ["proved_largest"] if any(columns.get("at_most", ())) else []
        shown = {
            name: columns[name]
            for name in (*_FIGURES_SHOWN, *proof, *listed)
            if any(value is not None for value in columns.get(name, ()))
        }
        rows = (
            [_first_few(cell, _abridged) if isinstance(cell, list) else cell for cell in row]
            for row in zip(*shown.values(), strict=True)
        )
        return html_table(self._headline(), list(shown), rows, len(self) - ROWS_SHOWN)

    @property
    def _objects(self) -> dict[str, Any] | None:
        return self._vertices._by_label

    def _columns(self, numbers: range) -> Table:
        columns = self._own_columns(numbers)
        if not (self._held and (annotations := Annotations.of(self._held))):
            return columns
        if annotations.names:
            names = (map(annotations.name_of, self._labels(number)) for number in numbers)
            columns["names"] = [list(map(str, some)) for some in names]
        if annotations.has_sets and self._is_proved:
            columns["title"] = [annotations.titles.get(i + 1) for i in numbers]
        return columns

    def _own_columns(self, numbers: range) -> Table:
        members = [list(self._members(number)) for number in numbers]
        columns: Table = {"size": list(map(len, members)), "members": members}
        if self._has_sides:
            sides = list(map(self._sides, numbers))
            columns |= {"left": [left for left, _ in sides], "right": [right for _, right in sides]}
        return columns

    @property
    def _has_sides(self) -> bool:
        return self._outcome.measure == "area"

    def _labels(self, number: int) -> list[str]:
        return (parse_block if self._has_sides else parse_line)(self._pages.line(number))

    def _sides(self, number: int) -> tuple[list[Any], list[Any]]:
        members, size = list(self._members(number)), self._left_size(number)
        return members[:size], members[size:]

    def _left_size(self, number: int) -> int:
        return self._pages.line(number).split(b"\t").index(b"")

    def _shown(self, number: int) -> str:
        if self._has_sides:
            left, right = self._sides(number)
            return f"[{len(left)} x {len(right)}] {_first_few(left)} | {_first_few(right)}"
        members = list(self._members(number))
        return f"[{len(members)}] {_first_few(members)}"

    def _headline(self) -> str:
        if not self._is_proved:
            return counted(len(self), f"unproved {self._outcome.noun}")
        size = self.complete_from_size
        caveat = f", complete only from {self._outcome.measure} {size}"
        caveat = caveat if size else ", and larger ones may exist"
        caveat += f"; {len(self._unproved):,} more in .unproved" * bool(self._unproved)
        return counted(len(self), f"maximal {self._outcome.noun}") + caveat * (not self.complete)

    def _set(self, number: int) -> frozenset[Any]:
        return Block(*self._sides(number)) if self._has_sides else frozenset(self._members(number))

    def _members(self, number: int) -> Iterator[Any]:
        return map(self._vertices.__getitem__, filter(None, self._pages.line(number).split(b"\t")))


class Groups(Results):
    """The different dense groups of a network, best first. It comes from `groups`.

    It is a sequence of frozensets like `Results`. Its `complete_from_size` and `largest` are None,
    and its `unproved` is empty: `to_pandas` says which groups are proved to be largest.
    """

    def __init__(
        self,
        pages: Pages,
        vertices: dict[str, Any] | None,
        complete: bool,
        by: str,
        table: Table,
    ) -> None:
        super().__init__(pages, vertices, Outcome(complete, None, None))
        self._by, self._table = by, table

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Version 0.2.0 pickled the table by rows."""
        if (rows := state.pop("_rows", None)) is not None:
            names: tuple[str, ...] = GroupRow._fields
            state["_table"] = {name: [getattr(row, name) for row in rows] for name in names}
        super().__setstate__(state)

    @property
    def families(self) -> list[frozenset[Any]]:
        """The communities of which the groups are pieces. A family need not be a quasi-clique.

        A group whose "family" is n lies in `families[n - 1]`. A family of blocks is a block too.
        """
        families = self._held.families() if self._held else []
        sides = (
            [map(self._vertices.of, side) for side in split_sides(f).values()] for f in families
        )
        return [Block(left, right) if self._has_sides else frozenset(left) for left, right in sides]

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each group: the columns of groups.tsv, and its "members" as a list.

        Blocks also have the lists "left" and "right". `annotate` adds "names" and a "title".

        >>> import qcmine
        >>> found = qcmine.groups([(1, 2), (2, 3), (1, 3), (3, 4)], by="size")
        >>> found.to_pandas()[["group", "size", "density", "proved_largest", "members"]]
           group  size  density  proved_largest    members
        0      1     3      1.0            True  [1, 2, 3]
        """
        return super().to_pandas()

    def _own_columns(self, numbers: range) -> Table:
        columns = {name: [values[i] for i in numbers] for name, values in self._table.items()}
        return columns | super()._own_columns(numbers)

    @property
    def _has_sides(self) -> bool:
        return "left_size" in self._table

    def _labels(self, number: int) -> list[str]:
        labels = parse_line(self._pages.line(number))
        return with_sides(labels, self._left_size(number)) if self._has_sides else labels

    def _left_size(self, number: int) -> int:
        return int(self._table["left_size"][number])

    def _headline(self) -> str:
        parts = [f"{counted(len(self), 'group')} by {self._by}"]
        if self._by != "size":
            parts.append("a heuristic")
        elif doubtful := sum(not self._table["proved_largest"][i] for i in self._numbers):
            parts.append(f"{doubtful:,} unproved")
        return ", ".join(parts if self.complete else [*parts, "not complete"])


def _first_few(members: list[Any], text_of: Callable[[Any], str] = reprlib.repr) -> str:
    return ", ".join([*map(text_of, members[:_MEMBERS_SHOWN]), "..."][: len(members)])


def _abridged(member: object) -> str:
    """Text needs no quotes in a table."""
    return shown(member)[1:-1] if isinstance(member, str) else reprlib.repr(member)


class _VerticesByField(dict[bytes, Any]):
    """Decodes each label once. Without the caller's objects, a vertex is its label."""

    def __init__(self, by_label: dict[str, Any] | None) -> None:
        self._by_label = by_label

    def __missing__(self, field: bytes) -> Any:
        (label,) = parse_line(field)
        self[field] = self.of(label)
        return self[field]

    def of(self, label: str) -> Any:
        return str(label) if self._by_label is None else self._by_label[str(label)]
