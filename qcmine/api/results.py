"""Results as a sequence of frozensets, which are made only when they are asked for."""

import copy
import io
import operator
import reprlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self, overload

from qcmine.api.blocks import Block
from qcmine.api.pages import Pages
from qcmine.job import Largest
from qcmine.results.groups import GroupRow, Table, type_of
from qcmine.results.lines import parse_line
from qcmine.wording import counted

if TYPE_CHECKING:
    import pandas

_RESULTS_SHOWN, _MEMBERS_SHOWN = 5, 8


class Outcome(NamedTuple):
    """How far a search got."""

    complete: bool
    complete_from_size: int | None
    largest: Largest | None
    noun: str = "quasi-clique"


class Results(Sequence[frozenset[Any]]):
    """Maximal quasi-cliques, largest first, and those of one size in the order of their labels.

    It comes from `mine` or `load_results`. A slice is as lazy as the whole, and its `complete`
    and `complete_from_size` still describe the search. It equals a list of the same sets.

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

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each result: its "size", and its "members" as a list.

        >>> import qcmine
        >>> qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1).to_pandas()
           size    members
        0     3  [1, 2, 3]
        1     2     [3, 4]
        """
        import pandas

        members = [list(self._members(number)) for number in self._numbers]
        sizes = pandas.Series(list(map(len, members)), dtype="int64")
        return pandas.DataFrame({"size": sizes, "members": pandas.Series(members, dtype=object)})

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
        for number in self._numbers[:_RESULTS_SHOWN]:
            lines.append(self._shown(number))
        lines += ["..."] * (len(self) > _RESULTS_SHOWN)
        return "<" + "\n  ".join(lines) + ">"

    def _shown(self, number: int) -> str:
        members = list(self._members(number))
        return f"[{len(members)}] {_first_few(members)}"

    def _headline(self) -> str:
        if not self._is_proved:
            return counted(len(self), f"unproved {self._outcome.noun}")
        size = self.complete_from_size
        caveat = f", complete only from size {size}" if size else ", and larger ones may exist"
        caveat += f"; {len(self._unproved):,} more in .unproved" * bool(self._unproved)
        return counted(len(self), f"maximal {self._outcome.noun}") + caveat * (not self.complete)

    def _set(self, number: int) -> frozenset[Any]:
        return frozenset(self._members(number))

    def _members(self, number: int) -> Iterator[Any]:
        return map(self._vertices.__getitem__, self._pages.line(number).split(b"\t"))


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

    def to_pandas(self) -> "pandas.DataFrame":
        """One row for each group: the columns of groups.tsv, and its "members" as a list.

        Blocks also have the lists "left" and "right".

        >>> import qcmine
        >>> found = qcmine.groups([(1, 2), (2, 3), (1, 3), (3, 4)], by="size")
        >>> found.to_pandas()[["group", "size", "density", "proved_largest", "members"]]
           group  size  density  proved_largest    members
        0      1     3      1.0            True  [1, 2, 3]
        """
        import pandas

        columns = {
            name: pandas.Series([values[i] for i in self._numbers], dtype=type_of(name).pandas_type)
            for name, values in self._table.items()
        }
        frame = pandas.DataFrame(columns).assign(members=super().to_pandas()["members"])
        if "left_size" in self._table:
            sides = list(map(self._sides, self._numbers))
            frame["left"] = pandas.Series([left for left, _ in sides], dtype=object)
            frame["right"] = pandas.Series([right for _, right in sides], dtype=object)
        return frame

    def _sides(self, number: int) -> tuple[list[Any], list[Any]]:
        members, left_size = list(self._members(number)), self._table["left_size"][number]
        return members[:left_size], members[left_size:]

    def _set(self, number: int) -> frozenset[Any]:
        return Block(*self._sides(number)) if "left_size" in self._table else super()._set(number)

    def _shown(self, number: int) -> str:
        if "left_size" not in self._table:
            return super()._shown(number)
        left, right = self._sides(number)
        return f"[{len(left)} x {len(right)}] {_first_few(left)} | {_first_few(right)}"

    def _headline(self) -> str:
        parts = [f"{counted(len(self), 'group')} by {self._by}"]
        if self._by != "size":
            parts.append("a heuristic")
        elif doubtful := sum(not self._table["proved_largest"][i] for i in self._numbers):
            parts.append(f"{doubtful:,} unproved")
        return ", ".join(parts if self.complete else [*parts, "not complete"])


def _first_few(members: list[Any]) -> str:
    return ", ".join([*map(reprlib.repr, members[:_MEMBERS_SHOWN]), "..."][: len(members)])


class _VerticesByField(dict[bytes, Any]):
    """Decodes each label once. Without the caller's objects, a vertex is its label."""

    def __init__(self, by_label: dict[str, Any] | None) -> None:
        self._by_label = by_label

    def __missing__(self, field: bytes) -> Any:
        (label,) = parse_line(field)
        self[field] = label if self._by_label is None else self._by_label[label]
        return self[field]
