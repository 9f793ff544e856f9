"""Results as a sequence of frozensets, which are made only when they are asked for."""

import copy
import functools
import io
import operator
import reprlib
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, Self, Unpack, overload

from qcmine.annotation.stored import SIGNIFICANT, Annotations, Enrichment
from qcmine.api.attributes import NodeAttributes
from qcmine.api.blocks import Block
from qcmine.api.calls import calling
from qcmine.api.display import ROWS_SHOWN, Report, Rows, html_table
from qcmine.api.held import Held
from qcmine.api.keywords import ReadKeywords, check_names
from qcmine.api.pages import Pages
from qcmine.errors import InputError
from qcmine.job import Largest
from qcmine.results.groups import GroupRow, Table, type_of
from qcmine.results.lines import parse_line
from qcmine.results.network import stored_labels
from qcmine.results.sides import split_sides, with_sides
from qcmine.wording import counted, shown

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

    # Slices share these. The pickles of versions up to 0.2.0 have neither.
    _held: Held | None = None
    _attributes = NodeAttributes()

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
        network = map(self._vertices.of, labels or self._vertices.by_label or ())
        membership: dict[Any, list[int]] = {vertex: [] for vertex in network}
        for position, members in enumerate(self):
            for vertex in members:
                membership.setdefault(vertex, []).append(position)
        return membership

    def annotate(
        self,
        *,
        names: object = None,
        sets: object = None,
        background: object = None,
        side: Literal["left", "right"] | None = None,
    ) -> Rows:
        """Name the members, and title each result by the known set that is most like it.

        The names and titles stay with these results, for `report` and `to_pandas`. No file is
        written. Each argument may be a dict, a series, a frame, a path, or the name of a node
        attribute of the NetworkX graph that was searched.

        Args:
            names: The name to show for each vertex.
            sets: Each vertex's category or categories, or each set's members. It may also be a
                list of such sources, or a list of sets.
            background: The vertices that a result could have had. The default is the network's.
            side: For blocks, the side that is described. The default is the one that matches.

        Returns:
            The rows of annotations.tsv, as a list of named tuples that has `to_pandas`.

        Raises:
            InputError: An argument cannot be read, or nearly nothing in it is a vertex.

        >>> import qcmine
        >>> found = qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1, min_size=3)
        >>> found.annotate(sets={"chess": [1, 2, 3]})[0]
        Enrichment(group=1, set='chess', shared=3, set_size=3, p_value=0.25, q_value=0.25)
        """
        from qcmine.api.annotating import annotate

        with calling(False) as caller:
            annotations = annotate(
                self._files("annotate"),
                self._vertices.by_label,
                self._attributes,
                caller,
                names=names,
                sets=sets,
                background=background,
                side=side,
            )
        titled = sum(line - 1 in self._numbers for line in annotations.titles)
        summary = f"{titled:,} of {len(self):,} titled, at q ≤ {SIGNIFICANT}"
        summary += f"; {counted(len(annotations.names), 'name')}" * bool(annotations.names)
        rows = (row for row in annotations.rows() if row.group - 1 in self._numbers)
        return Rows(rows, Enrichment._fields, summary)

    def compare(
        self,
        *graphs: object,
        gamma: float | Fraction | str | None = None,
        **reading: Unpack[ReadKeywords],
    ) -> Rows:
        """Measure each result in other networks: is it kept, weakened or lost there?

        The last comparison stays with these results, for `report`. No file is written.

        Args:
            *graphs: Anything that `mine` takes, or a dict of such graphs by name.
            gamma: What counts as dense there. The default is the rule of the search.
            **reading: The options of `read_graph`, for these graphs.

        Returns:
            The rows of comparison.tsv, as a list of named tuples that has `to_pandas`.

        Raises:
            InputError: A graph or an argument is wrong.

        >>> import qcmine
        >>> found = qcmine.mine([(1, 2), (2, 3), (1, 3)], gamma=1)
        >>> found.compare({"later": [(1, 2), (2, 3)]})
        <1 row: later: 0 kept, 0 weakened, 1 lost, 0 not measured>
        """
        from qcmine.api.comparing import compare
        from qcmine.comparison.stored import Comparison, Fate

        check_names("compare", reading)
        with calling(False) as caller:
            held, vertices = self._files("compare"), self._vertices.by_label
            whole = compare(held, vertices, caller, graphs=graphs, gamma=gamma, reading=reading)
        own = Comparison(
            {name: [fates[i] for i in self._numbers] for name, fates in whole.fates.items()}
        )
        return Rows(own.rows(), Fate._fields, "; ".join(map(str.strip, own.counts())))

    def report(self) -> Report:
        """The page of `qcmine report`, with the annotations and the comparison made so far.

        A notebook shows it inline, and its `save` writes it to a file. It needs no folder.
        """
        from qcmine.report.page import page_of

        with calling(False) as caller:
            held = self._files("report")
            if len(self) < len(self._pages):
                caller.warn("A report shows all results of the search, and not only this slice.")
            return Report(page_of(held), held)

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
        for number in self._numbers[:_RESULTS_SHOWN]:
            lines.append(self._shown(number))
        lines += ["..."] * (len(self) > _RESULTS_SHOWN)
        return "<" + "\n  ".join(lines) + ">"

    def _repr_html_(self) -> str:
        columns = self._columns(self._numbers[:ROWS_SHOWN])
        if "left" in columns:
            del columns["members"]
        shown = {name: v for name, v in columns.items() if any(each is not None for each in v)}
        rows = (
            [_first_few(cell, _abridged) if isinstance(cell, list) else cell for cell in row]
            for row in zip(*shown.values(), strict=True)
        )
        return html_table(self._headline(), list(shown), rows, len(self) - ROWS_SHOWN)

    def _files(self, method: str) -> Held:
        if self._held is None:
            raise InputError(
                f"These results were pickled by an earlier release, without what `{method}` needs."
                "\nRun the search again, or open its folder with `load_results`."
            )
        if not self._is_proved:
            raise InputError(f"Unproved sets have no `{method}`.\nCall it on the results.")
        return self._held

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
        return {"size": list(map(len, members)), "members": members}

    def _labels(self, number: int) -> list[str]:
        return parse_line(self._pages.line(number))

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

    @property
    def families(self) -> list[frozenset[Any]]:
        """The communities of which the groups are pieces. A family need not be a quasi-clique.

        A group whose "family" is n lies in `families[n - 1]`. A family of blocks is a block too.
        """
        families = self._held.families() if self._held else []
        sides = (
            [map(self._vertices.of, side) for side in split_sides(f).values()] for f in families
        )
        is_sided = "left_size" in self._table
        return [Block(left, right) if is_sided else frozenset(left) for left, right in sides]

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
        columns["members"] = [list(self._members(number)) for number in numbers]
        if "left_size" in self._table:
            sides = list(map(self._sides, numbers))
            columns |= {"left": [left for left, _ in sides], "right": [right for _, right in sides]}
        return columns

    def _labels(self, number: int) -> list[str]:
        labels = super()._labels(number)
        left_sizes = self._table.get("left_size")
        return with_sides(labels, left_sizes[number]) if left_sizes else labels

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

    @property
    def by_label(self) -> dict[str, Any] | None:
        return self._by_label

    def of(self, label: str) -> Any:
        return str(label) if self._by_label is None else self._by_label[str(label)]
