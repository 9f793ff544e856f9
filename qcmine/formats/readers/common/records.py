"""Helpers for formats that list nodes and edges with attributes: GML, GraphML and GEXF."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcmine.formats.edges import Edges
from qcmine.formats.tables import names
from qcmine.formats.text.cells import Cells

_BATCH = 10_000


class _Edge(NamedTuple):
    source: str
    target: str
    weight: str
    line: int


class RecordBuffer:
    """Take nodes and edges one at a time, and pass them to `Edges` in batches."""

    def __init__(self, edges: Edges, default_weight: float | None = None) -> None:
        self._edges, self._context = edges, edges.context
        self._default_weight = default_weight
        self._names: dict[str, str] = {}
        self._batches: dict[bool, list[_Edge]] = {False: [], True: []}  # undirected, and directed
        self._weight_key = functools.lru_cache(self._find_weight_key)

    def add_vertex(self, id_: str | None, name: str | None, line: int) -> None:
        if id_:
            self._names[id_] = name or id_
        else:
            self._context.reject(line, "a node has no id")

    def add_edge(self, attributes: Mapping[str, str], directed: bool, line: int) -> None:
        source, target = attributes.get("source"), attributes.get("target")
        if not source or not target:
            self._context.reject(line, "an edge has no source or no target")
            return
        key = self._weight_key(tuple(attributes))
        self._context.weight_column = self._context.weight_column or key
        weight = attributes.get(self._context.weight_column or "", "").strip()
        self._batches[directed].append(_Edge(source, target, weight, line))
        if len(self._batches[directed]) == _BATCH:
            self._flush(directed)

    def finish(self) -> None:
        for directed in self._batches:
            self._flush(directed)
        self._edges.vertices(Cells.of(self._names))
        undeclared = self._edges.vertex_count - len(self._names)
        if undeclared and self._names:
            self._context.note(
                f"Edges name ids that no node has: {undeclared:,}. They are vertices."
            )
        self._edges.set_names(self._names)

    def _find_weight_key(self, keys: tuple[str, ...]) -> str | None:
        chosen = self._context.options.weight_column
        wanted = names.WEIGHTS if chosen is None else [names.plain(str(chosen))]
        place = names.find_name(wanted, list(keys))
        return None if place is None else keys[place]

    def _flush(self, directed: bool) -> None:
        batch, self._batches[directed] = self._batches[directed], []
        if not batch:
            return
        if self._default_weight is None:
            self._edges.require_weights()
        sources, targets, weights, lines = zip(*batch, strict=True)
        keep = self._edges.weigh(Cells.of(weights), np.array(lines), self._default_weight)
        ends = (self._edges.vertices(Cells.of(labels)) for labels in (sources, targets))
        self._edges.add(next(ends), next(ends), keep, directed=directed)
