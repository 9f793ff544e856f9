"""`Results.annotate`: present the caller's dicts, frames and attributes as sources."""

import reprlib
import sys
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeGuard

from qcmine.annotation.annotator import Annotator
from qcmine.annotation.matching import Lookup, examples
from qcmine.annotation.network import network_of, vertices_in_results
from qcmine.annotation.sets import Catalogue, catalogue_of
from qcmine.annotation.sources import Source, TableSource, annotate_from
from qcmine.annotation.stored import Annotations
from qcmine.annotation.tables import Table
from qcmine.api import frames
from qcmine.api.arguments import is_path, path_of
from qcmine.api.attributes import NodeAttributes
from qcmine.api.held import Held
from qcmine.api.vertices import Vertices, label_finder
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.numbers import is_missing
from qcmine.job import SearchJob
from qcmine.messages import Watcher
from qcmine.wording import shown


def annotate(
    held: Held,
    vertices: Vertices | None,
    attributes: NodeAttributes,
    watcher: Watcher,
    *,
    names: object,
    sets: object,
    background: object,
    side: str | None,
) -> Annotations:
    if sets is None and (names is None or background is not None):
        raise InputError("Pass `names` or `sets`." if background is None else "Pass `sets` too.")
    if side not in (None, "left", "right"):
        raise InputError(f'side must be "left" or "right", not {side!r}.')
    network = network_of(held, None, ReadOptions(), watcher)
    if network is None and vertices and not held.run.sides:
        network = list(vertices)
    is_background = sets is not None and background is None
    if network is None and is_background and isinstance(held.run.job, SearchJob):
        raise InputError(
            "These results lack the network's vertices, which are the background of the tests.\n"
            "Pass them as `background`."
        )
    given = _Arguments(vertices, attributes)
    return annotate_from(
        held,
        Annotator(network or vertices_in_results(held), watcher, side),
        watcher,
        names=None if names is None else given.source("names", names),
        background=None if background is None else given.source("background", background),
        sets=[] if sets is None else list(given.sources_of_sets(sets)),
    )


@dataclass
class _Pairs(Source):
    """The items of a dict, a series or an attribute, as text. A value may be a list."""

    items: list[tuple[str, str | list[str]]]
    may_list_members: bool = True  # whether the keys may be the names of sets

    def names(self, lookup: Lookup, watcher: Watcher) -> dict[str, str]:
        return {key: name for key, name in reversed(self._flat()) if not is_missing(name)}

    def background(self, lookup: Lookup, watcher: Watcher) -> list[str]:
        return [key for key, _ in self.items]

    def sets(self, lookup: Lookup, watcher: Watcher) -> list[Catalogue]:
        """Lists are the members of sets, unless more of the keys are vertices than of theirs."""

        def share(texts: Iterable[str]) -> float:
            distinct = set(texts)
            return sum(map(bool, map(lookup, distinct))) / max(len(distinct), 1)

        pairs = self._flat()
        has_lists = self.may_list_members and any(isinstance(v, list) for _, v in self.items)
        if not has_lists or share(key for key, _ in pairs) > share(value for _, value in pairs):
            return [catalogue_of(self.name, pairs)]
        sets: dict[str, list[str]] = {}
        for name, member in pairs:
            sets.setdefault(name, []).append(member)
        return [Catalogue(self.name, sets)]

    def _flat(self) -> list[tuple[str, str]]:
        return [(key, each) for key, v in self.items for each in ([v] if isinstance(v, str) else v)]


class _FrameTable(Table):
    """Unlike a file, a frame always has a header."""

    def header(self, key: int, lookup: Lookup) -> tuple[Row, int]:
        return self.rows[0], 1


class _Arguments:
    def __init__(self, vertices: Vertices | None, attributes: NodeAttributes) -> None:
        self._text, self._attributes = label_finder(vertices), attributes

    def sources_of_sets(self, sets: object) -> Iterator[Source]:
        """A list has a dict's items, or sets that have no names, or else several sources."""
        if not _is_plain_collection(sets):
            yield self.source("sets", sets)
        elif not (parts := list(sets)):
            raise InputError("`sets` is empty.")
        elif all(type(part) is tuple and len(part) == 2 for part in parts):
            yield _Pairs("sets", self._items(parts))
        elif all(map(_is_plain_collection, parts)):
            yield self.source("sets", {f"set {n}": part for n, part in enumerate(parts, 1)})
        else:
            yield from (self.source("sets", part) for part in parts)

    def source(self, argument: str, given: Any) -> Source:
        if isinstance(given, str) and (values := self._attributes.values(given)):
            return _Pairs(given, self._items(values), may_list_members=False)
        if is_path(given):
            return self._file(path_of(argument, given))
        if frame := _frame_of(given):
            table = self._table(argument, frame)
            return TableSource(argument, lambda lookup, watcher: table)
        if argument == "background" and isinstance(given, Iterable):
            return _Pairs(argument, [(self._text(vertex), "") for vertex in given])
        if hasattr(given, "items"):
            name = getattr(given, "name", None)  # that of a series
            return _Pairs(name if isinstance(name, str) else argument, self._items(given.items()))
        raise InputError(
            f"{argument} must be a dict, a series, a frame, a path or the name of a node attribute,"
            f" not {reprlib.repr(given)}."
        )

    def _file(self, path: str) -> Source:
        if Path(path).exists():
            return TableSource.at(path, ReadOptions())
        known = self._attributes.names()
        raise InputError(
            f"There is no file {shown(path)}, and no node attribute of that name.\n"
            + (
                f"The attributes are {examples(known)}."
                if known
                else "Attributes come only from a NetworkX graph, and are not pickled. Pass a dict."
            )
        )

    def _items(self, items: Iterable[tuple[Any, Any]]) -> list[tuple[str, str | list[str]]]:
        text = self._text
        return [
            (text(key), list(map(text, value)) if _is_plain_collection(value) else text(value))
            for key, value in items
        ]

    def _table(self, argument: str, frame: frames.Frame) -> Table:
        def cell(value: Any) -> str:
            is_list = _is_plain_collection(value) and not isinstance(value, tuple | frozenset)
            return "; ".join(map(self._text, value)) if is_list else self._text(value)

        titles = [title if isinstance(title, str) else "" for title in frame.titles]
        columns = (map(cell, frame.table.column(place).tolist()) for place in range(len(titles)))
        rows = [titles, *map(list, zip(*columns, strict=True))]
        context = ReadContext(argument, ReadOptions(), "Pass a frame with a column of vertices")
        return _FrameTable(rows, list(range(len(rows))), [], "", context)


def _frame_of(given: Any) -> frames.Frame | None:
    def is_a(module: str, name: str) -> bool:
        return isinstance(given, getattr(sys.modules.get(module), name, ()))

    if is_a("pandas", "DataFrame"):
        frame = frames.of_pandas(given, with_index=True)
        return frame._replace(titles=[given.index.name, *frame.titles[1:]])
    if is_a("polars", "DataFrame"):
        return frames.of_polars(given)
    return frames.of_arrow(given, ReadOptions()) if is_a("pyarrow", "Table") else None


def _is_plain_collection(value: object) -> TypeGuard[Iterable[Any]]:
    """Such as a list, a set or an array, but not text, a dict, a series or a frame."""
    is_keyed = hasattr(value, "items") or hasattr(value, "columns")
    return isinstance(value, Iterable) and not (is_keyed or is_path(value))
