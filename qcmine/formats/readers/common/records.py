"""Helpers for formats that list nodes and edges with attributes, such as GML and GraphML."""

import functools
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats.edges import Edges
from qcmine.formats.tables import names
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.weights import choose_attribute, may_hold_weights
from qcmine.wording import counted, option, shown

Attributes = Mapping[str, str]

_NONE: Attributes = {}
_BATCH = 10_000
_EXAMPLES = 1000  # nodes whose attributes are kept, to suggest one as the label
_WEIGHT_KEYS = 20  # the most attributes that are kept as possible weights
_NUMBER = re.compile(r"n?[-+]?\d+([.,]\d*)?(e[-+]?\d+)?")
_NAMES = ("name", "sharedname", "label", "symbol", "title")


class _Edge(NamedTuple):
    source: str
    target: str
    weights: Attributes
    directed: bool
    line: int


class _Batch(NamedTuple):
    sources: Ints
    targets: Ints
    weights: dict[str, Cells]
    directed: Mask
    lines: Offsets


class RecordBuffer:
    """Take nodes and edges one at a time, and pass them to `Edges` at the end.

    Only then is it known which attribute holds the weights, since any edge may lack it.
    `default_weight` is the format's default for the attribute `weight`.
    """

    def __init__(self, edges: Edges, default_weight: float | None = None) -> None:
        self._edges, self._context = edges, edges.context
        self._default_weight = default_weight
        self._names: dict[str, str] = {}
        self._examples: list[Attributes] = []
        self._unnamed = 0  # nodes that lack --label-attribute
        self._has_shared_id = False
        self._pending: list[_Edge] = []
        self._batches: list[_Batch] = []
        self._weight_keys: list[str] = []
        self._weight_keys_among = functools.lru_cache(self._find_weight_keys)

    def add_vertex(self, id_: str, name: str, attributes: Attributes, line: int) -> None:
        """`name` is the format's own choice of label, which --label-attribute overrides."""
        if not id_:
            self._context.reject(line, "a node has no id")
            return
        if (wanted := self._context.options.label_attribute) is not None:
            key = names.find_key(wanted, attributes)
            name = "" if key is None else attributes[key].strip()
            self._unnamed += not name
        name = name or id_
        if self._names.setdefault(id_, name) != name:
            self._names[id_] = name
            if not self._has_shared_id:
                self._has_shared_id = True
                self._context.warn(f"Two nodes have the id {shown(id_)}, so they are one vertex.")
        if len(self._examples) < _EXAMPLES:
            self._examples.append(attributes)

    def add_edge(
        self, source: str, target: str, attributes: Attributes, directed: bool, line: int
    ) -> None:
        if not source or not target:
            self._context.reject(line, "an edge has no source or no target")
            return
        keys = self._weight_keys_among(tuple(attributes))
        weights = _NONE
        if self._edges.needs_weights:
            weights = {key: attributes[key].strip() for key in keys}
        self._pending.append(_Edge(source, target, weights, directed, line))
        if len(self._pending) == _BATCH:
            self._pack()

    def finish(self, undirected: bool = False) -> None:
        """With `undirected`, no edge is directed, whatever `add_edge` was told."""
        self._pack()
        key = self._context.weight_column = choose_attribute(self._weight_keys, self._context)
        if self._batches:
            self._edges.require_weights()
        default = self._default_weight if key == "weight" else None
        while self._batches:
            sources, targets, weights, directed, lines = self._batches.pop(0)
            kept = None
            if key is not None and self._edges.needs_weights:
                cells = weights.get(key) or Cells.of([""] * len(lines))
                kept = self._edges.weigh(cells, lines, default)
            self._edges.add(sources, targets, kept, directed=directed & (not undirected))
        self._name_vertices()

    def _find_weight_keys(self, keys: tuple[str, ...]) -> list[str]:
        for key in keys:
            is_new = key not in self._weight_keys and len(self._weight_keys) < _WEIGHT_KEYS
            if is_new and may_hold_weights(key, self._context):
                self._weight_keys.append(key)
        return [key for key in self._weight_keys if key in keys]

    def _pack(self) -> None:
        if self._pending:
            sources, targets, weights, directed, lines = zip(*self._pending, strict=True)
            self._pending = []
            keys = {key for found in weights for key in found}
            self._batches.append(
                _Batch(
                    self._edges.vertices(Cells.of(sources)),
                    self._edges.vertices(Cells.of(targets)),
                    {key: Cells.of(found.get(key, "") for found in weights) for key in keys},
                    np.array(directed),
                    np.array(lines),
                )
            )

    def _name_vertices(self) -> None:
        self._edges.vertices(Cells.of(self._names))
        undeclared = self._edges.vertex_count - len(self._names)
        if undeclared and self._names:
            self._context.note(
                f"Edges name ids that no node has: {undeclared:,}. They are vertices."
            )
        if (wanted := self._context.options.label_attribute) is not None:
            self._check_chosen_labels(wanted)
        else:
            are_distinct = len(set(self._names.values())) == len(self._names)
            self._suggest_labels(self._names.values() if are_distinct else self._names)
        self._edges.set_names(self._names)

    def _check_chosen_labels(self, wanted: str) -> None:
        if self._unnamed >= len(self._names):
            keys = list(dict.fromkeys(key for node in self._examples for key in node))
            way_out = f"Choose among {', '.join(map(shown, keys[:20]))}" if keys else ""
            raise self._context.error(
                f"no node has the attribute {shown(wanted)}",
                way_out or f"Leave out {option('label_attribute')}",
            )
        owners: dict[str, str] = {}
        for id_, name in self._names.items():
            if owners.setdefault(name, id_) != id_:
                both = f"{shown(owners[name])} and {shown(id_)}"
                raise self._context.error(
                    f"the nodes {both} would both be called {shown(name)}",
                    f"Give {option('label_attribute')} an attribute that differs for every node",
                )
        if self._unnamed:
            lacking = counted(self._unnamed, "node")
            self._context.note(f"{shown(wanted)} is missing for {lacking}, so the id is used.")

    def _suggest_labels(self, labels: Iterable[str]) -> None:
        """If the labels are only numbers, name an attribute that has distinct words."""
        if not self._examples or not all(map(_NUMBER.fullmatch, labels)):
            return
        for key in sorted(self._examples[0], key=lambda key: names.plain(key) not in _NAMES):
            values = [node.get(key, "").strip() for node in self._examples]
            are_distinct = all(values) and len(set(values)) == len(values)
            if are_distinct and not all(map(_NUMBER.fullmatch, values)):
                self._context.note(
                    f"The vertices are called by numbers. For names such as {shown(values[0])},"
                    f" pass {option('label_attribute', key)}."
                )
                return
