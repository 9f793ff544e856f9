"""Checks on the finished graph that detect a wrong reading. None of them visits every edge."""

import re
import unicodedata
from collections.abc import Callable, Iterator
from itertools import islice

import numpy as np

from qcmine.arrays import Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.order import find_label
from qcmine.memory.scratch import slices
from qcmine.wording import option, shown

Doubts = Callable[[Graph, bool], list[str]]

_MANY_VERTICES = 10
_MIN_EDGES = 3  # with fewer, every graph has one of the doubtful shapes
_SUSPECTS = 1000  # the most labels of each unusual kind for which a twin is looked up
_CHUNK = 4096  # labels
_SPACE, _POINT, _ZERO, _AT = b" .0@"
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u2060]")
_COMPLETE = "The graph is complete: every pair of vertices is an edge."
_NO_VALUE = ("NA", "N/A", "n/a", "#N/A", "NaN", "nan", "NULL", "null", "None", "<NA>", "\\N")


def graph_doubts(graph: Graph, has_weights: bool = False) -> list[str]:
    """Warnings that the graph may not be the one that was meant.

    `has_weights` says whether its source has weights, on which a threshold could be set.
    """
    found = (
        _odd_shape(graph, has_weights),
        _twin_labels(graph.labels),
        _missing_label(graph),
        _listed_addresses(graph.labels),
    )
    return [warning for warning in found if warning]


def _odd_shape(graph: Graph, has_weights: bool) -> str | None:
    edges, degrees = graph.edge_count, graph.degrees()
    if edges < _MIN_EDGES:
        return None
    hub, used = int(degrees.argmax()), int(np.count_nonzero(degrees))
    check = "Check that the right columns were read"
    if degrees[hub] == 1:
        return f"The graph is a perfect matching: no two edges share an end. {check}."
    if degrees[hub] == edges:
        return f"The graph is a star: every edge ends in {shown(graph.labels[hub])}. {check}."
    if has_weights:
        return lacks_threshold(graph)
    is_complete = used == graph.vertex_count and 2 * edges == used * (used - 1)
    return _COMPLETE if is_complete and edges > _MIN_EDGES else None


def lacks_threshold(graph: Graph) -> str | None:
    """A warning if a graph with weights is about as full as a matrix of correlations.

    Some of those are rounded to zero, and a constant variable has none.
    """
    used = int(np.count_nonzero(graph.degrees()))
    share = graph.edge_count / max(used * (used - 1) // 2, 1)
    if share == 1 and used == graph.vertex_count >= 3:
        cause = _COMPLETE
    elif (share == 1 and used > 3) or (share >= 0.9 and used >= _MANY_VERTICES):
        cause = "The graph is nearly complete: almost every pair of vertices is an edge."
    else:
        return None
    thresholds = f"{option('min_weight')}, or with {option('max_weight')}"
    return f"{cause} Keep the strong ones with {thresholds}."


def _missing_label(graph: Graph) -> str | None:
    for word in _NO_VALUE:
        vertex = _find(graph.labels, word)
        if vertex is not None and len(graph.around(vertex)) > 1:
            return (
                f"{shown(word)} was read as a vertex. If it marks a missing end, remove its rows."
            )
    return None


def _listed_addresses(labels: Labels) -> str | None:
    """A table's first rows show whether its cells are lists, but the first list may come later."""
    for part in slices(len(labels)):
        some = labels.part(part)
        if not any(separator in some.text.tobytes() for separator in b",;"):
            continue
        owners = some.starts.searchsorted(np.flatnonzero(some.text == _AT), side="right") - 1
        for vertex in owners[1:][np.diff(owners) == 0][:_SUSPECTS].tolist():
            if re.search(r"@[\w.-]+>?[,;].*@", some[vertex]):
                return (
                    f"{shown(some[vertex])} was read as one vertex, but seems to list several"
                    " addresses. Give each a row of its own."
                )
    return None


def _twin_labels(labels: Labels) -> str | None:
    seen: dict[str, str] = {}
    for vertex in _unusual(labels):
        label = labels[vertex]
        usual = _usual_form(label)
        twin = seen.setdefault(usual, label)
        if twin == label and _find(labels, usual) is not None:
            twin = usual
        if twin != label:
            one, other = (ascii(text[:60]) for text in (twin, label))
            return (
                f"The labels {one} and {other} are two vertices, but differ only by"
                f" {_difference(twin, label)}. If they are one, spell them alike."
            )
    return None


def _usual_form(label: str) -> str:
    words = unicodedata.normalize("NFKC", _INVISIBLE.sub("", label)).split()
    return re.sub(r"^(-?\d+)\.0$", r"\1", " ".join(words))


def _difference(one: str, other: str) -> str:
    if one.split() == other.split():
        return "spaces"
    return 'a trailing ".0"' if f"{one}.0" == other else "their Unicode form"


def _unusual(labels: Labels) -> Iterator[int]:
    """Some labels that may differ from their usual form, found without decoding the others."""
    for kind in (_like_floats, _with_odd_blanks):
        found = (
            part.start + vertex
            for part in slices(len(labels))
            for vertex in kind(labels.part(part))[:_SUSPECTS].tolist()
        )
        yield from islice(found, _SUSPECTS)
    if labels.text.max(initial=0) > 127:
        yield from islice(_not_normalized(labels), _SUSPECTS)


def _like_floats(labels: Labels) -> Offsets:
    text = labels.text
    if not (text == _POINT).any():
        return np.empty(0, np.int64)
    lasts = labels.starts[1:] - 1
    return np.flatnonzero((text[lasts] == _ZERO) & (text[lasts - 1] == _POINT))


def _with_odd_blanks(labels: Labels) -> Offsets:
    """Those with a blank at an end, or two in a row."""
    if labels.text.min(initial=255) > _SPACE:
        return np.empty(0, np.int64)
    starts, blank = labels.starts, np.append(labels.text <= _SPACE, False)
    are_odd = blank[starts[:-1]] | blank[starts[1:] - 1]
    are_odd[starts.searchsorted(np.flatnonzero(blank[1:] & blank[:-1]), side="right") - 1] = True
    return np.flatnonzero(are_odd)


def _not_normalized(labels: Labels) -> Iterator[int]:
    def is_normal(text: str) -> bool:
        return unicodedata.is_normalized("NFKC", text) and not _INVISIBLE.search(text)

    for first in range(0, len(labels), _CHUNK):
        end = min(first + _CHUNK, len(labels))
        chunk = labels.text[labels.starts[first] : labels.starts[end]].tobytes().decode()
        if not chunk.isascii() and not is_normal(chunk):
            yield from (vertex for vertex in range(first, end) if not is_normal(labels[vertex]))


def _find(labels: Labels, label: str) -> int | None:
    return find_label(label, len(labels), labels.__getitem__)
