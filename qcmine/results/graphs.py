"""A graph in a results folder: plain arrays in NumPy's .npz, which is never unpickled."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.results.disk import require_room

_KINDS = {"starts": "i8", "neighbours": "i4", "label_text": "u1", "label_starts": "i8"}


def save_graph(file: BinaryIO, graph: Graph, **more: Ints) -> None:
    own = (graph.starts, graph.neighbours, graph.labels.text, graph.labels.starts)
    arrays: dict[str, Any] = dict(zip(_KINDS, own, strict=True), **more)
    require_room(Path(file.name).parent, sum(array.nbytes for array in arrays.values()))
    np.savez(file, **arrays)


def load_graph(path: Path, *more: str) -> tuple[Graph, list[Ints]]:
    """The graph and the further arrays named. Raises ValueError if it is missing or damaged."""
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            kinds = {**_KINDS, **dict.fromkeys(more, "i4")}
            arrays = [stored[name].astype(kind, casting="equiv") for name, kind in kinds.items()]
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy have a dozen kinds for a damaged file
        raise ValueError(f"{path} cannot be read") from error
    starts, neighbours, text, label_starts, *further = arrays
    # Kernels index by these without a check.
    if not (
        all(array.ndim == 1 for array in arrays)
        and len(starts) == len(label_starts)
        and _cuts(starts, len(neighbours))
        and _cuts(label_starts, len(text))
        and all(_are_vertices(array, len(starts) - 1) for array in (neighbours, *further))
    ):
        raise ValueError(f"{path} holds no graph")
    return Graph(starts, neighbours, Labels(text, label_starts)), further


def _cuts(starts: Offsets, length: int) -> bool:
    ends_right = len(starts) and starts[0] == 0 and starts[-1] == length
    return bool(ends_right and (np.diff(starts) >= 0).all())


def _are_vertices(array: Ints, count: int) -> bool:
    return not len(array) or bool(array.min() >= 0 and array.max() < count)
