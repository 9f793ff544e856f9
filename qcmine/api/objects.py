"""Read a graph that the caller holds as an object.

No library is imported to recognise its objects: a caller who has one has imported it already.
"""

import reprlib
import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from qcmine.api import matrices, networks, tables
from qcmine.api.keywords import OF_PAIRS, allow_only
from qcmine.api.measurements import read_measurements
from qcmine.api.pairs import number_pairs
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext, Reading
from qcmine.formats.doubts import graph_doubts, lacks_threshold
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import finish
from qcmine.graph.csr import Graph

_KINDS = (
    "a path, a NetworkX or igraph graph, a frame, a dense or sparse matrix, an (m, 2) array "
    "or an iterable of pairs"
)


def read_object(
    graph: Any, options: ReadOptions, weighted: bool
) -> tuple[Graph, Reading, Vertices]:
    """As `formats.read.read_graph`, and also the caller's vertices."""

    def doubts(built: Graph, has_idle_weights: bool) -> list[str]:
        """Only where columns were taken for the ends can an odd shape be a misreading."""
        if edges.context.columns:
            return graph_doubts(built, has_idle_weights)
        is_doubtful = has_idle_weights and (edges.tally.is_matrix or built.vertex_count > 3)
        doubt = lacks_threshold(built) if is_doubtful else None
        return [doubt] if doubt else []

    kind, read = _reader_for(graph)
    if options.format not in (None, "matrix", "edgelist"):
        raise InputError(f"The format {options.format!r} is for files.\nLeave out `format`.")
    edges = Edges(ReadContext(f"The {kind}", options), weighted)
    vertices = read_measurements(graph, edges) if options.correlate else read(graph, edges)
    if edges.context.weight_column is None and options.abs_weight and not edges.tally.is_matrix:
        raise InputError(f"The {kind} has no weights.\nLeave out `abs_weight`.")
    return *finish(edges, kind, doubts=doubts), vertices


def _reader_for(graph: Any) -> tuple[str, Callable[[Any, Edges], Vertices]]:
    for module, name, kind, read in (
        ("networkx", "Graph", "graph", networks.read_networkx),
        ("igraph", "Graph", "graph", networks.read_igraph),
        ("scipy.sparse", "sparray", "matrix", matrices.read_sparse),
        ("scipy.sparse", "spmatrix", "matrix", matrices.read_sparse),
        ("pandas", "DataFrame", "frame", _read_pandas),
        ("pandas", "Series", "series", tables.read_series),
        ("polars", "DataFrame", "frame", tables.read_polars),
        ("polars", "LazyFrame", "frame", tables.read_lazy_polars),
        ("pyarrow", "Table", "frame", tables.read_arrow),
        ("pyarrow", "RecordBatch", "frame", tables.read_arrow),
    ):
        if isinstance(graph, getattr(sys.modules.get(module), name, ())):
            return kind, read
    return ("array", _read_array) if hasattr(graph, "__array__") else ("list of pairs", _read_pairs)


def _read_pandas(frame: Any, edges: Edges) -> Vertices:
    vertices = matrices.read_if_cross_table(frame, edges)
    return tables.read_frame(frame, edges) if vertices is None else vertices


def _read_array(graph: Any, edges: Edges) -> Vertices:
    read = tables.read_columns if edges.context.options.columns else matrices.read_array
    return read(np.asanyarray(graph), edges)


def _read_pairs(graph: Any, edges: Edges) -> Vertices:
    if isinstance(graph, dict):
        raise InputError(
            "A dict could map edges to weights, or vertices to their neighbours.\n"
            "Pass list(graph) for the first, and networkx.Graph(graph) for the second."
        )
    try:
        pairs = iter(graph)
    except TypeError:
        raise InputError(f"graph must be {_KINDS}, not {reprlib.repr(graph)}.") from None
    way_out = "Leave it out, or pass a frame, a matrix or a NetworkX graph."
    allow_only(OF_PAIRS, edges.context.options, "a list of pairs", way_out)
    edges.sides.has_columns = True
    return number_pairs(pairs).add_to(edges)
