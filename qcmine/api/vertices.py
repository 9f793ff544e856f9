"""Between the caller's vertex objects and labels, which are all that the rest of qcmine knows."""

import re
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from qcmine.errors import InputError
from qcmine.formats.arrays import as_text
from qcmine.formats.edges import Edges
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.walks import no_such_vertex
from qcmine.wording import option

Vertices = dict[str, Any]  # by label

_ADDRESS = re.compile(r" at 0x[0-9a-f]+(?=>)")


def label_vertices(vertices: Sequence[Any], edges: Edges) -> Vertices:
    """Make `vertices[i]` the vertex number i of these edges."""
    labelled = _by_label(vertices)
    edges.set_labels(Labels.of(labelled))
    return labelled


def _by_label(vertices: Sequence[Any]) -> Vertices:
    """Give each vertex a label of its own, keeping their order.

    A label is the vertex's text. Of vertices with the same text, such as 1 and "1", a str keeps it
    and the others are numbered: "1 #2".
    """
    texts = [_text(vertex) for vertex in vertices]
    labelled = dict(zip(texts, vertices, strict=True))
    if len(labelled) == len(texts):
        return labelled
    uses: Counter[str] = Counter()
    for i in sorted(range(len(texts)), key=lambda i: _precedence(vertices[i])):
        text = texts[i]
        uses[text] += 1
        while uses[text] > 1 and (label := f"{text} #{uses[text]}") in labelled:
            uses[text] += 1
        if uses[text] > 1:
            texts[i] = label
    return dict(zip(texts, vertices, strict=True))


def _precedence(vertex: Any) -> tuple[bool, str]:
    return not isinstance(vertex, str), type(vertex).__name__


def _text(vertex: Any) -> str:
    if type(vertex) is int:
        return str(vertex)
    text = _steady_repr(vertex) if type(vertex) in (tuple, frozenset) else str(vertex)
    if not isinstance(vertex, str):
        text = _ADDRESS.sub("", text)  # it differs from run to run, and results must not
    return text if text.isascii() else text.encode(errors="backslashreplace").decode()


def _steady_repr(value: Any) -> str:
    """Python lists a set of strings in another order in each process."""
    if type(value) is frozenset:
        return "{" + ", ".join(sorted(map(_steady_repr, value))) + "}"
    if type(value) is tuple:
        return "(" + ", ".join(map(_steady_repr, value)) + ")"
    return repr(value)


def labels_in_file(containing: Any) -> list[str]:
    """The labels that `containing` stands for, where the vertices are a file's labels."""
    return [_text(vertex) for vertex in _listed(containing)]


def labels_among(containing: Any, vertices: Vertices, graph: Graph) -> list[str]:
    """The labels of `containing`, which is one of these vertices or an iterable of them."""
    if containing is None:
        return []
    label_of = {vertex: label for label, vertex in vertices.items()}
    for side in ("left", "right") if graph.sides else ():  # as for a label that is on both
        label_of = {f"{side}:{label}": f"{side}:{label}" for label in vertices} | label_of
    wanted = [containing] if _is_in(containing, label_of) else _listed(containing)
    for vertex in wanted:
        if not _is_in(vertex, label_of) and not graph.labels.places_of(_text(vertex)):
            raise no_such_vertex(graph.labels, _text(vertex))
        if not _is_in(vertex, label_of):
            alike = vertices[_text(vertex)]
            raise InputError(
                f"The graph has no vertex {reprlib.repr(vertex)}.\n"
                f"Did you mean the {type(alike).__name__} {reprlib.repr(alike)}?"
            )
    return [label_of[vertex] for vertex in wanted]


def labels_around(around: Any, vertices: Vertices | None) -> list[str]:
    """The labels of one vertex or of an iterable of them, which need not all be in the graph."""
    label_of = {vertex: label for label, vertex in (vertices or {}).items()}
    if not (wanted := [around] if _is_in(around, label_of) else _listed(around)):
        raise InputError(f"{option('around')} has no vertex.\nFor all groups, leave it out.")
    return [label_of[vertex] if _is_in(vertex, label_of) else _text(vertex) for vertex in wanted]


def label_finder(vertices: Vertices | None) -> Callable[[Any], str]:
    """A function that gives a vertex's label, and any other value as a table's cell has it."""
    label_of = {vertex: label for label, vertex in (vertices or {}).items()}

    def text(value: Any) -> str:
        if not isinstance(value, bool) and _is_in(value, label_of):  # True equals the vertex 1
            return label_of[value]
        if type(value).__name__ in ("NAType", "NaTType"):  # the missing values of pandas
            return ""
        return _text(value) if isinstance(value, tuple | frozenset) else as_text(value)

    return text


def _listed(containing: Any) -> list[Any]:
    if isinstance(containing, Iterable) and not isinstance(containing, (str, bytes)):
        return list(containing)
    return [] if containing is None else [containing]


def _is_in(value: Any, vertices: dict[Any, str]) -> bool:
    try:
        return value in vertices
    except TypeError:
        return False
