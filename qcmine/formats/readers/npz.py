"""NumPy's .npz: a sparse matrix as `scipy.sparse.save_npz` writes it, or one dense array."""

from collections.abc import Callable
from typing import IO
from zipfile import ZipFile

import numpy as np

from qcmine.arrays import Offsets
from qcmine.formats.arrays import Array, as_numbers
from qcmine.formats.edges import BIPARTITE, Edges
from qcmine.formats.readers.common.binary import SAVE_IT_AGAIN, load_array
from qcmine.formats.readers.common.dense import read_array
from qcmine.formats.readers.common.numbered import NumberedVertices
from qcmine.formats.text.source import reporting_damage
from qcmine.wording import shown

Parts = dict[str, Array]
Entries = tuple[Offsets, Offsets, Array]  # rows, columns and values


def read(file: IO[bytes], edges: Edges) -> None:
    context = edges.context
    context.containers.append("zip")
    with reporting_damage(context), ZipFile(file) as archive:
        names = [name.removesuffix(".npy") for name in archive.namelist()]
        if len(names) > 1 and not {"format", "shape", "data"} <= set(names):
            cause = f"the .npz holds several arrays ({', '.join(map(shown, names[:6]))})"
            raise context.error(
                cause, "Save the graph alone, with numpy.save or scipy.sparse.save_npz"
            )
        parts = {name: load_array(archive.open(f"{name}.npy"), context) for name in names}
    context.containers.pop()
    if len(parts) == 1:
        read_array(parts[names[0]], edges)
        return
    if parts["data"].dtype.kind not in "biuf":
        cause = f"the sparse matrix holds values of the type {parts['data'].dtype.name}"
        raise context.error(cause, "Save real numbers")
    try:
        height, width = _integers(parts["shape"]).tolist()
        rows, columns, values = _LAYOUTS[parts["format"].astype("S").item()](parts, height, width)
        inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
        if not (
            rows.shape == columns.shape == values.shape and inside.all() and min(height, width) >= 0
        ):
            raise ValueError
    except (LookupError, ValueError, TypeError, ZeroDivisionError):
        cause = "the arrays in the .npz do not make a SciPy sparse matrix of two dimensions"
        raise context.error(cause, SAVE_IT_AGAIN) from None
    _add((rows, columns, values), height, width, edges)


def _add(entries: Entries, height: int, width: int, edges: Edges) -> None:
    """As in SciPy, entries for the same cell add up."""
    if height == width:
        sides, first = (NumberedVertices(edges, height, first=0),) * 2, 0
    else:
        first = 0 if edges.sides.are_apart else 1  # without a letter, they are SciPy's indices
        sides = (
            NumberedVertices(edges, height, first, "L"),
            NumberedVertices(edges, width, first, "R"),
        )
        edges.context.note(BIPARTITE)
    rows, columns, values = entries
    cells, places = np.unique(rows * width + columns, return_inverse=True)
    with np.errstate(all="ignore"):
        sums = np.bincount(places, as_numbers(values)).astype(np.float64)
    present, kept = edges.weigh_entries(np.sign(sums) if values.dtype.kind == "b" else sums)
    rows, columns = np.divmod(cells[present], max(width, 1))
    ends = sides[0].vertices(rows + first), sides[1].vertices(columns + first)
    edges.add(*ends, kept, directed=height == width)
    for side in dict.fromkeys(sides):
        side.add_unused()


def _integers(array: Array) -> Offsets:
    if array.dtype.kind not in "iu" or array.ndim != 1:
        raise ValueError
    return array.astype(np.int64)


def _coo(parts: Parts, height: int, width: int) -> Entries:
    rows, columns = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
    return _integers(rows), _integers(columns), parts["data"]


def _csr(parts: Parts, height: int, width: int) -> Entries:
    starts, columns = _integers(parts["indptr"]), _integers(parts["indices"])
    if len(starts) != height + 1 or starts[0] or starts.min() < 0 or starts.max() > len(columns):
        raise ValueError
    lengths = np.diff(starts)
    if lengths.min(initial=0) < 0:
        raise ValueError
    return np.repeat(np.arange(height), lengths), columns[: starts[-1]], parts["data"][: starts[-1]]


def _csc(parts: Parts, height: int, width: int) -> Entries:
    columns, rows, values = _csr(parts, width, height)
    return rows, columns, values


def _bsr(parts: Parts, height: int, width: int) -> Entries:
    """As CSR, with a dense block for each entry."""
    _, tall, wide = parts["data"].shape
    rows, columns, blocks = _csr(parts, height // tall, width // wide)
    block, row, column = np.nonzero(blocks)
    return rows[block] * tall + row, columns[block] * wide + column, blocks[block, row, column]


def _dia(parts: Parts, height: int, width: int) -> Entries:
    """`data[k, j]` is in column j of the diagonal `offsets[k]`, and may lie outside the matrix."""
    diagonals, columns = np.nonzero(parts["data"])
    rows = columns - _integers(parts["offsets"])[diagonals]
    inside = (rows >= 0) & (rows < height) & (columns < width)
    return rows[inside], columns[inside], parts["data"][diagonals, columns][inside]


_LAYOUTS: dict[bytes, Callable[[Parts, int, int], Entries]] = {
    b"coo": _coo,
    b"csr": _csr,
    b"csc": _csc,
    b"bsr": _bsr,
    b"dia": _dia,
}
