"""Read a sparse matrix, or an array, which is a matrix or has an edge in each row."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qcmine.api.keywords import WEIGHING, allow_only
from qcmine.api.pairs import number_rows
from qcmine.api.vertices import Vertices, label_vertices
from qcmine.errors import InputError
from qcmine.formats import arrays
from qcmine.formats.arrays import Array
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.wording import option


def check_matrix_options(options: ReadOptions) -> None:
    named = ["weight_column"] * (options.weight_column == "value")  # as messages call its values
    allow_only((*WEIGHING, "format", *named), options, "a matrix")
    if options.format not in (None, "matrix"):
        raise InputError(f"A matrix has no format {options.format!r}.\nLeave out `format`.")


def read_sparse(matrix: Any, edges: Edges) -> Vertices:
    check_matrix_options(edges.context.options)
    _require_square(matrix.shape, "scipy.sparse.bmat([[None, matrix], [matrix.T, None]])")
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    if np.isnan(matrix.data).any():
        raise InputError("The matrix holds NaN.\nSet those entries to 0 for no edge, or to 1.")
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    values = np.abs(matrix.data) if matrix.dtype.kind == "c" else matrix.data
    arrays.read_entries(matrix.shape, rows, matrix.indices, values, edges)
    return label_vertices(range(matrix.shape[0]), edges)


def read_array(array: Array, edges: Edges) -> Vertices:
    """An array of shape (m, 2) holds edges, even if m is 2. Any other square one is a matrix."""
    options = edges.context.options
    if options.format == "matrix" or (is_square(array.shape) and not options.format):
        _require_square(array.shape, "a pandas frame whose rows and columns have different names")
        return read_dense(array, range(len(array)), edges)
    is_of_tuples = array.ndim == 1 and (array.dtype.kind in "OV" or not len(array))
    if not is_of_tuples and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(
            "An array must be a square matrix, or edges of shape (m, 2), and this one has shape "
            f"{array.shape}.\nPass array.T if its columns are the edges, or `columns=(1, 2)` if "
            "its rows are edges with further values."
        )
    way_out = 'Leave it out, or pass `format="matrix"`.' if array.shape == (2, 2) else ""
    allow_only(("mutual", "format"), options, "an array of edges", way_out)
    if _is_like_small_matrix(array) and not options.format:
        edges.context.warn(
            "The 2 x 2 array was read as two edges. If it is a matrix, pass"
            f" {option('format', 'matrix')}."
        )
    return number_rows(array).add_to(edges)


def is_square(shape: tuple[int, ...]) -> bool:
    """A shape of (2, 2) does not count."""
    return len(shape) == 2 and shape[0] == shape[1] != 2


def read_dense(values: Array, vertices: Sequence[Any], edges: Edges) -> Vertices:
    """Row i and column i are both `vertices[i]`. A masked entry counts as NaN."""
    check_matrix_options(edges.context.options)
    if np.ma.is_masked(values) and values.dtype.kind in "biuf":
        values = np.where(np.ma.getmaskarray(values), np.nan, np.ma.getdata(values))
    values = np.asarray(np.ma.filled(values, 0))
    if values.dtype.kind not in "biuf":
        try:
            values = np.abs(values) if values.dtype.kind == "c" else values.astype(np.float64)
        except (TypeError, ValueError):
            raise InputError(
                "A square array must hold numbers, as a matrix does.\n"
                "If each row is an edge, name its ends, as with `columns=(1, 2)`."
            ) from None
    is_unnamed = list(map(repr, vertices[:4])) == ["0", "1", "2"]
    if is_unnamed and not edges.context.options.format and _is_like_three_edges(values):
        raise InputError(
            "This could be a 3 x 3 matrix, or three edges with their weights.\n"
            'Pass `format="matrix"` or `columns=(1, 2)`.'
        )
    arrays.read_matrix(values, edges)
    return label_vertices(vertices, edges)


def _require_square(shape: tuple[int, ...], if_bipartite: str) -> None:
    if len(shape) != 2 or shape[0] != shape[1]:
        raise InputError(
            f"An adjacency matrix must be square, and this one has shape {shape}.\n"
            f"For a bipartite graph, pass {if_bipartite}."
        )


def _is_like_small_matrix(array: Array) -> bool:
    """Whether it is 2 x 2, symmetric, and holds truth values or fractions."""
    if array.shape != (2, 2) or array.dtype.kind not in "bf" or array[0, 1] != array[1, 0]:
        return False
    return array.dtype.kind == "b" or bool((array != np.floor(array)).any())


def _is_like_three_edges(values: Array) -> bool:
    """Whether two columns hold whole numbers, and nothing else speaks for a matrix."""
    is_plain = np.isin(values, (0, 1)).all() or not values.diagonal().any()
    if is_plain or np.allclose(values, values.T, equal_nan=True):
        return False
    return bool((values[:, :2] == np.floor(values[:, :2])).all())
