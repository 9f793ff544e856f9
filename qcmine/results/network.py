"""The labels of the whole network, which a folder keeps as the background for `annotate`."""

import contextlib
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.results.graphs import ArraySource, load_array
from qcmine.results.sides import RightLabel

if TYPE_CHECKING:
    from qcmine.graphfile.read import GraphFile

Arrays: TypeAlias = Mapping[str, Any]

MOST_VERTICES = 2_000_000  # beyond that, a small job would spend much of its time on the labels
_KINDS = {"network_text": "u1", "network_lengths": "i4", "network_is_left": "b1"}


def network_arrays(graph: "Graph | GraphFile") -> Arrays:
    """To save with a part of the graph. There are none if it has too many vertices."""
    if graph.vertex_count > MOST_VERTICES:
        return {}
    labels, sides = graph.labels, graph.sides
    labels = sides.as_typed(labels) if sides else labels
    is_left = sides.is_left if sides else np.empty(0, np.bool_)
    arrays = (labels.text, np.diff(labels.starts).astype(np.int32), is_left)
    return dict(zip(_KINDS, arrays, strict=True))


def stored_network_arrays(source: ArraySource) -> Arrays:
    """There are none if the file lacks them, as those of releases up to 0.2.0 do."""
    with contextlib.suppress(ValueError):
        return {name: load_array(source, name, kind) for name, kind in _KINDS.items()}
    return {}


def stored_labels(source: ArraySource, *, sided: bool) -> list[str] | None:
    """With `sided`, each right label is a `RightLabel`."""
    if not (arrays := stored_network_arrays(source)):
        return None
    text, lengths, is_left = arrays.values()
    return _with_sides(Labels(text, np.append(0, lengths.cumsum())), is_left if sided else None)


def labels_of(graph: "Graph | GraphFile", *, sided: bool) -> list[str]:
    """As a folder's results have them, in the order of the graph's vertices."""
    if not (sided and graph.sides):
        return list(graph.labels)
    return _with_sides(graph.sides.as_typed(graph.labels), graph.sides.is_left)


def _with_sides(labels: Labels, is_left: Any) -> list[str]:
    if is_left is None:
        return list(labels)
    pairs = zip(labels, is_left.tolist(), strict=True)
    return [label if left else RightLabel(label) for label, left in pairs]
