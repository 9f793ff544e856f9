"""The vertices and edges of each kind of graph object.

No library is imported to recognise its objects: a caller who has one has imported it already.
"""

import itertools
import reprlib
import sys
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.formats.tables import names

_KINDS = (
    "a path, a NetworkX or igraph graph, a SciPy sparse matrix, a pandas frame, an (m, 2) array "
    "or an iterable of pairs"
)


class EdgeList(NamedTuple):
    vertices: list[Any]  # distinct
    ends: Ints  # shape (edges, 2): places in `vertices`


def edges_of(graph: Any) -> EdgeList:
    for module, kind, convert in (
        ("networkx", "Graph", _of_networkx),
        ("igraph", "Graph", _of_igraph),
        ("scipy.sparse", "sparray", _of_sparse),
        ("scipy.sparse", "spmatrix", _of_sparse),
        ("pandas", "DataFrame", _of_frame),
    ):
        if isinstance(graph, getattr(sys.modules.get(module), kind, ())):
            return convert(graph)
    if hasattr(graph, "__array__"):
        return _of_array(np.asanyarray(graph))
    if isinstance(graph, dict):
        raise InputError(
            "A dict could map edges to weights, or vertices to their neighbours.\n"
            "Pass list(graph) for the first, and networkx.Graph(graph) for the second."
        )
    try:
        pairs = iter(graph)
    except TypeError:
        raise InputError(f"graph must be {_KINDS}, not {reprlib.repr(graph)}.") from None
    return _of_pairs(pairs)


def _of_networkx(graph: Any) -> EdgeList:
    place = {vertex: i for i, vertex in enumerate(graph)}
    ends = map(place.__getitem__, itertools.chain.from_iterable(graph.edges()))
    return EdgeList(list(place), np.fromiter(ends, np.int32).reshape(-1, 2))


def _of_igraph(graph: Any) -> EdgeList:
    ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.int32)
    if "name" not in graph.vs.attributes():
        return EdgeList(list(range(graph.vcount())), ends.reshape(-1, 2))
    vertices = graph.vs["name"]
    way_out = 'Give each vertex a name of its own, or `del graph.vs["name"]` to use their numbers.'
    try:
        counts = Counter(vertices)
    except TypeError as error:
        raise InputError(f"A vertex's name is of an {error}.\n{way_out}") from None
    for name, count in counts.items():
        if count > 1 or _is_missing(name):
            cause = "Several vertices have" if count > 1 else "A vertex has"
            raise InputError(f"{cause} the name {reprlib.repr(name)}.\n{way_out}")
    return EdgeList(vertices, ends.reshape(-1, 2))


def _of_sparse(matrix: Any) -> EdgeList:
    if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"An adjacency matrix must be square, and this one has shape {matrix.shape}.\n"
            "For a bipartite graph, pass scipy.sparse.bmat([[None, matrix], [matrix.T, None]])."
        )
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    if np.isnan(matrix.data).any():
        raise InputError("The matrix holds NaN.\nSet those entries to 0 for no edge, or to 1.")
    return EdgeList(list(range(matrix.shape[0])), np.stack(matrix.nonzero(), 1, dtype=np.int32))


def _of_frame(frame: Any) -> EdgeList:
    if frame.shape == (0, 0):
        return _of_pairs([])
    sources, targets = (frame.iloc[:, place] for place in _end_columns(frame))
    for column in (sources, targets):
        if (missing := column.isna().to_numpy()).any():
            raise InputError(
                f"Row {frame.index[missing][0]} of the frame has no value in column "
                f"{column.name}.\nFill it in, or leave such rows out with dropna()."
            )
    if sources.dtype == targets.dtype and sources.dtype.kind in "iu":
        return _of_array(np.stack((sources.to_numpy(), targets.to_numpy()), 1))
    return _of_pairs(zip(sources.tolist(), targets.tolist(), strict=True))


def _end_columns(frame: Any) -> tuple[int, int]:
    """By their names, as in a file."""
    titles = [str(title) for title in frame.columns]
    if len(titles) < 2:
        raise InputError("The frame needs two columns, for the two ends of each edge.")
    is_square = len(frame) == len(titles) and set(map(str, frame.index)) == set(titles)
    if is_square and titles != ["0", "1"]:
        raise InputError(
            "The frame's rows and columns have the same names, as in an adjacency matrix.\n"
            "Pass networkx.from_pandas_adjacency(frame), or a frame with one edge in each row."
        )
    if ends := names.likely_ends(titles):
        return ends
    others = [place for place in range(len(titles)) if _may_be_end(frame.iloc[:, place])]
    return (others[0], others[1]) if len(others) > 1 else (0, 1)


def _may_be_end(column: Any) -> bool:
    name = names.plain(str(column.name))
    is_index = name in names.INDEXES and column.is_unique
    return not (is_index or name in names.WEIGHTS or name in names.KINDS)


def _of_array(table: NDArray[Any]) -> EdgeList:
    if table.ndim == 1 and (table.dtype.kind in "OV" or not len(table)):  # of tuples or records
        return _of_pairs(table.tolist())
    if table.ndim != 2 or table.shape[1] != 2:
        raise InputError(
            f"An array of edges must have shape (m, 2), and this one has shape {table.shape}.\n"
            "Pass array.T if its columns are the edges, array[:, :2] if it has weights, or "
            "scipy.sparse.csr_array(array) if it is an adjacency matrix."
        )
    if type(table) is np.ndarray and table.dtype.kind in "iu":
        vertices, ends = np.unique(table, return_inverse=True)
        return EdgeList(vertices.tolist(), ends.astype(np.int32).reshape(-1, 2))
    # `tolist` would turn times in nanoseconds into integers.
    return _of_pairs(table if table.dtype.kind in "mM" else table.tolist())


def _of_pairs(pairs: Iterable[Any]) -> EdgeList:
    place: dict[Any, int] = defaultdict(itertools.count().__next__)
    ends = array("i")
    for pair in pairs:
        try:
            if isinstance(pair, (str, bytes, dict)):  # two letters or keys would unpack
                raise TypeError
            one, other = pair
            ends.append(place[one])
            ends.append(place[other])
        except (TypeError, ValueError):
            raise InputError(
                f"Edge {len(ends) // 2} is not a pair of hashable vertices: {reprlib.repr(pair)}.\n"
                "Give each edge as its two ends and nothing else."
            ) from None
    for i, vertex in enumerate(place):
        if _is_missing(vertex):
            raise InputError(
                f"Edge {ends.index(i) // 2} has {vertex!r} for an end.\n"
                "Fill it in, or leave such edges out."
            )
    return EdgeList(list(place), np.frombuffer(ends, np.int32).reshape(-1, 2))


def _is_missing(vertex: Any) -> bool:
    """None, or a value like NaN that is not equal to itself."""
    try:
        return vertex is None or bool(vertex != vertex)
    except TypeError:  # pandas.NA is neither equal nor unequal
        return True
