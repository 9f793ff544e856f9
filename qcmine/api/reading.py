"""`qcmine.read_graph`, and the graph that it gives."""

import dataclasses
from typing import Any, NamedTuple, Unpack

from qcmine.api.arguments import flag_of, is_path, path_of
from qcmine.api.attributes import NodeAttributes
from qcmine.api.calls import calling
from qcmine.api.keywords import ReadKeywords, check_names, documents_keywords, options_of
from qcmine.api.objects import read_object
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.formats import read
from qcmine.formats.context import WeightDoubt
from qcmine.formats.options import IdleOption, ReadOptions
from qcmine.running.source import Opened, file_origin, origin_of
from qcmine.wording import counted, printable, shown, with_keywords


class Loaded(NamedTuple):
    graph: Opened
    origin: dict[str, Any]  # for run.json
    vertices: Vertices | None  # None for a file, whose vertices are its labels
    attributes: NodeAttributes = NodeAttributes()

    def without_weights(self) -> "Loaded":
        warnings = [text for text in self.origin["warnings"] if not isinstance(text, WeightDoubt)]
        origin = self.origin | {"weights": None, "warnings": warnings}
        graph = read.whole_graph(self.graph)
        return self._replace(graph=dataclasses.replace(graph, weights=None), origin=origin)


class Graph:
    """A graph that `read_graph` has read, for any number of calls to `mine` and `groups`.

    It never changes, and it can be pickled if its vertices can.

    Attributes:
        vertex_count: With the vertices that have no edge.
        edge_count: Without loops, repeats and the edges that an option dropped.
        weights: The name of the weights that `groups` ranks by, or None.
        notes: What was chosen and dropped in reading it, in sentences.
    """

    def __init__(self, loaded: Loaded, notes: tuple[str, ...]) -> None:
        self._loaded = loaded
        self.vertex_count: int = loaded.graph.vertex_count
        self.edge_count: int = loaded.graph.edge_count
        self.weights: str | None = loaded.origin["weights"]
        self.notes = notes

    def __repr__(self) -> str:
        vertices = "1 vertex" if self.vertex_count == 1 else f"{self.vertex_count:,} vertices"
        weights = f", weighted by {shown(self.weights)}" if self.weights else ""
        return f"<graph of {vertices} and {counted(self.edge_count, 'edge')}{weights}>"


@documents_keywords
def read_graph(
    graph: object,
    *,
    unweighted: bool = False,
    memory: int | str | None = None,
    **reading: Unpack[ReadKeywords],
) -> Graph:
    """Read a graph once, with its weights, for many calls to `mine` and `groups`.

    The weights are a table's column, a matrix's values, or an edge attribute such as "weight". An
    option that is left out is found from the graph. One that does not apply to it is an error.

    Args:
        graph: A path, a NetworkX or igraph graph, a frame of pandas, Polars or Arrow, a dense or
            sparse matrix, or any iterable of pairs. Later changes to it do not reach the result.
        unweighted: Keep no weights, which saves time and memory.
        memory: Use at most this much, such as "2GB", and disk for the rest of a large graph.
        **reading: The options for reading, which docs/input.md explains.

    Returns:
        The graph. If it was made from an object, results hold that object's own vertices.

    Warns:
        InputWarning: The graph may not be the one that was meant. A doubt about the weights alone
            waits until `groups` needs them.

    Raises:
        InputError: The graph cannot be read, or could be read in two ways, or an option is wrong.

    >>> import numpy as np
    >>> import qcmine
    >>> similarity = np.array([[0, 9, 8, 1], [9, 0, 7, 2], [8, 7, 0, 6], [1, 2, 6, 0]])
    >>> graph = qcmine.read_graph(similarity, min_weight=5)
    >>> graph
    <graph of 4 vertices and 4 edges, weighted by "value">
    >>> [len(qcmine.mine(graph, gamma, top=1)[0]) for gamma in (1, 0.3)]
    [3, 4]

    Notes:
        A pair that is listed twice keeps its greater weight, unless `repeats` says otherwise. An
        array of shape (2, 2) is two edges, unless `format` is "matrix". For a frame or an array,
        `format` is that or "edgelist".
    """
    check_names("read_graph", reading)
    with calling(False, memory=memory) as caller:
        weighted = not flag_of("unweighted", unweighted)
        options = options_of(reading, weighted=weighted)
        if isinstance(graph, Graph):
            return Graph(reuse(graph, options, weighted), graph.notes)
        loaded = load(graph, options, weighted)
        loaded = loaded._replace(graph=read.whole_graph(loaded.graph))
        for warning in loaded.without_weights().origin["warnings"]:
            caller.warn(warning)
        return Graph(loaded, tuple(map(with_keywords, loaded.origin["reading"]["notes"])))


def load(graph: object, options: ReadOptions, weighted: bool) -> Loaded:
    """Read a path or an object."""
    if not is_path(graph):
        built, reading, vertices = read_object(graph, options, weighted)
        attributes = NodeAttributes.of(graph, options.label_attribute)
        return Loaded(built, origin_of(built, reading, options), vertices, attributes)
    path = path_of("graph", graph)
    opened, reading = read.open_graph(path, options, weighted)
    for note in reading.notes:
        if isinstance(note, IdleOption):  # the command line only notes it
            raise InputError(f"{printable(path)}: {note}\nLeave it out.")
    return Loaded(opened, file_origin(path) | origin_of(opened, reading, options), None)


def reuse(graph: Graph, options: ReadOptions, weighted: bool) -> Loaded:
    for name in options.to_json().keys() - ({"two_mode"} if graph._loaded.graph.sides else set()):
        raise InputError(f"The graph has been read already.\nPass `{name}` to read_graph instead.")
    return graph._loaded if weighted else graph._loaded.without_weights()
