"""Graphs and sets in a results folder: plain arrays in NumPy's .npz, which is never unpickled."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.results.disk import require_room

_KINDS = {"starts": "i8", "neighbours": "i4", "label_text": "u1", "label_starts": "i8"}


def save_graph(file: BinaryIO, graph: Graph, **more: Ints) -> None:
    own = (graph.starts, graph.neighbours, graph.labels.text, graph.labels.starts)
    arrays: dict[str, Any] = dict(zip(_KINDS, own, strict=True), **more)
    if graph.weights is not None:
        arrays["weights"] = graph.weights
    require_room(Path(file.name).parent, sum(array.nbytes for array in arrays.values()))
    np.savez(file, **arrays)


def load_graph(path: Path, *more: str) -> tuple[Graph, list[Ints]]:
    """The graph and the further arrays named. Raises ValueError if it is missing or damaged."""
    kinds = {**_KINDS, **dict.fromkeys(more, "i4")}
    starts, neighbours, text, label_starts, *further = _load(path, kinds)
    # Kernels index by these without a check.
    if not (
        len(starts) == len(label_starts)
        and _cuts(starts, len(neighbours))
        and _cuts(label_starts, len(text))
        and all(_are_vertices(array, len(starts) - 1) for array in (neighbours, *further))
    ):
        raise ValueError(f"{path} holds no graph")
    return Graph(starts, neighbours, Labels(text, label_starts)), further


def load_weights(path: Path, graph: Graph) -> Floats:
    """The weights of the graph that `load_graph` gave. Raises ValueError likewise."""
    weights: Floats = _load(path, {"weights": "f8"})[0]
    if len(weights) != len(graph.neighbours):
        raise ValueError(f"{path} holds another graph's weights")
    return weights


def save_sets(file: BinaryIO, sets: list[Ints]) -> None:
    np.savez(file, starts=np.cumsum([0, *map(len, sets)]), members=np.concatenate(sets))


def load_sets(path: Path, vertex_count: int) -> list[Ints]:
    """The sets that `save_sets` wrote, or none if the file is missing or damaged."""
    try:
        starts, members = _load(path, {"starts": "i8", "members": "i4"})
    except ValueError:
        return []
    if not (_cuts(starts, len(members)) and _are_vertices(members, vertex_count)):
        return []
    return [np.unique(each) for each in np.split(members, starts[1:-1]) if len(each)]


def _load(path: Path, kinds: dict[str, str]) -> list[Any]:
    try:
        with path.open("rb") as file, np.lib.npyio.NpzFile(file, allow_pickle=False) as stored:
            arrays = [stored[name].astype(kind, casting="equiv") for name, kind in kinds.items()]
    except MemoryError:
        raise
    except Exception as error:  # zipfile and NumPy have a dozen kinds for a damaged file
        raise ValueError(f"{path} cannot be read") from error
    if any(array.ndim != 1 for array in arrays):
        raise ValueError(f"{path} holds other arrays")
    return arrays


def _cuts(starts: Offsets, length: int) -> bool:
    ends_right = len(starts) and starts[0] == 0 and starts[-1] == length
    return bool(ends_right and (np.diff(starts) >= 0).all())


def _are_vertices(array: Ints, count: int) -> bool:
    return not len(array) or bool(array.min() >= 0 and array.max() < count)
