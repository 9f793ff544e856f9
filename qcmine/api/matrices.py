"""Read a sparse matrix, or an array, which is a matrix or has an edge in each row."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from qcmine.api.keywords import OF_PAIRS, WEIGHING, allow_only
from qcmine.api.pairs import number_rows
from qcmine.api.vertices import Vertices, label_vertices
from qcmine.errors import InputError
from qcmine.formats import arrays
from qcmine.formats.arrays import Array
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.grids import are_like_counts
from qcmine.formats.tables.matrix_rows import check_totals
from qcmine.formats.tables.names import sure_ends
from qcmine.formats.two_mode import OF_A_MATRIX
from qcmine.wording import option


def check_matrix_options(options: ReadOptions) -> None:
    named = ["weight_column"] * (options.weight_column == "value")  # as messages call its values
    allow_only((*WEIGHING, "format", *named), options, "a matrix")
    if options.format not in (None, "matrix"):
        raise InputError(f"A matrix has no format {options.format!r}.\nLeave out `format`.")


def read_sparse(matrix: Any, edges: Edges) -> Vertices:
    check_matrix_options(edges.context.options)
    _require_matrix(matrix.shape)
    edges.sides.are_apart |= matrix.shape[0] != matrix.shape[1]
    matrix = matrix.tocsr(copy=True)
    matrix.sum_duplicates()
    if np.isnan(matrix.data).any():
        raise InputError("The matrix holds NaN.\nSet those entries to 0 for no edge, or to 1.")
    rows = np.repeat(np.arange(matrix.shape[0], dtype=np.int32), np.diff(matrix.indptr))
    values = np.abs(matrix.data) if matrix.dtype.kind == "c" else matrix.data
    arrays.read_entries(matrix.shape, rows, matrix.indices, values, edges)
    return label_vertices(range(max(matrix.shape)), edges)


def read_array(array: Array, edges: Edges) -> Vertices:
    """An array of shape (m, 2) holds edges, even if m is 2. Any other square one is a matrix."""
    options = edges.context.options
    if options.format == "matrix" or (not options.format and _is_like_matrix(array, options)):
        _require_matrix(array.shape)
        edges.sides.are_apart |= array.shape[0] != array.shape[1]
        return read_dense(array, range(max(array.shape)), edges)
    is_of_tuples = array.ndim == 1 and (array.dtype.kind in "OV" or not len(array))
    if not is_of_tuples and (array.ndim != 2 or array.shape[1] != 2):
        raise InputError(
            "An array must be a square matrix, or edges of shape (m, 2), and this one has shape "
            f"{array.shape}.\nPass array.T if its columns are the edges, or `columns=(1, 2)` if "
            "its rows are edges with further values.\nIf its rows and its columns are two kinds of "
            f"vertex, pass {option('format', 'matrix')}."
        )
    way_out = 'Leave it out, or pass `format="matrix"`.' if array.shape == (2, 2) else ""
    allow_only((*OF_PAIRS, "format"), options, "an array of edges", way_out)
    if _is_like_small_matrix(array) and not options.format:
        edges.context.warn(
            "The 2 x 2 array was read as two edges. If it is a matrix, pass"
            f" {option('format', 'matrix')}."
        )
    edges.sides.has_columns = True
    return number_rows(array).add_to(edges)


def _is_like_matrix(array: Array, options: ReadOptions) -> bool:
    """A rectangle could also be edges with further values, unless it is like a table of counts."""
    if is_square(array.shape) or array.ndim != 2 or min(array.shape) <= 2:
        return is_square(array.shape)
    if array.dtype.kind not in "biuf":
        return False
    head = np.asarray(np.ma.filled(array[: arrays.SAMPLE_ROWS], 0), np.float64)
    return bool(np.isin(head, (0, 1)).all()) or (options.is_two_mode and are_like_counts(head))


def read_if_cross_table(frame: Any, edges: Edges) -> Vertices | None:
    """Read a pandas frame of numbers, if it is known to be two-mode and is no list of edges."""
    options = edges.context.options
    if not options.is_two_mode or options.columns or options.format == "edgelist":
        return None
    if frame.index.nlevels > 1 or not all(dtype.kind in "biuf" for dtype in frame.dtypes):
        return None
    if not options.format:
        head = frame.iloc[: arrays.SAMPLE_ROWS].to_numpy(np.float64, na_value=np.nan)
        has_row_names = frame.index.name is not None or frame.index.dtype.kind not in "iu"
        if sure_ends(list(map(str, frame.columns))) or frame.shape[1] + has_row_names < 3:
            return None
        if not (frame.index.is_unique and are_like_counts(head)):
            return None
    check_matrix_options(options)
    names = frame.index.tolist(), frame.columns.tolist()
    place = {name: i for i, name in enumerate(dict.fromkeys(names[0] + names[1]))}
    vertices = label_vertices(list(place), edges)
    rows, columns = (np.fromiter(map(place.get, side), np.int32) for side in names)
    titles = frame.index.name, frame.columns.name
    sides = OF_A_MATRIX if None in titles else (str(titles[0]), str(titles[1]))
    edges.declare_sides(rows, columns, names=sides)
    check_totals([str(name) for side in names for name in side[-1:]], edges.context)
    is_plain = [isinstance(dtype, np.dtype) for dtype in set(frame.dtypes)] == [True]
    values = frame.to_numpy() if is_plain else frame.to_numpy(np.float64, na_value=np.nan)
    arrays.add_cells(values, (rows, columns), edges)
    return vertices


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
    is_unnamed = values.shape == (3, 3) and list(map(repr, vertices[:4])) == ["0", "1", "2"]
    if is_unnamed and not edges.context.options.format and _is_like_three_edges(values):
        raise InputError(
            "This could be a 3 x 3 matrix, or three edges with their weights.\n"
            'Pass `format="matrix"` or `columns=(1, 2)`.'
        )
    arrays.read_matrix(values, edges)
    return label_vertices(vertices, edges)


def _require_matrix(shape: tuple[int, ...]) -> None:
    if len(shape) != 2:
        raise InputError(
            f"A matrix has rows and columns, and this one has shape {shape}.\nReshape it."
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
