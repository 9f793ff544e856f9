"""Graphs and sets in a results folder: plain arrays in NumPy's .npz, which is never unpickled."""

from pathlib import Path
from typing import Any, BinaryIO, TypeAlias
from zipfile import ZipFile

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.errors import RunError
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.memory.scratch import allocate, slices
from qcmine.results.disk import require_room

_KINDS = {"starts": "i8", "neighbours": "i4", "label_text": "u1", "label_starts": "i8"}


ArraySource: TypeAlias = Path | BinaryIO | dict[str, Any]
"""An .npz file, or the arrays that it would have."""


def arrays_of(graph: Graph, **more: Any) -> dict[str, Any]:
    own = (graph.starts, graph.neighbours, graph.labels.text, graph.labels.starts)
    weights = {} if graph.weights is None else {"weights": graph.weights}
    return dict(zip(_KINDS, own, strict=True), **more, **weights)


def save_graph(file: BinaryIO, graph: Graph, **more: Any) -> None:
    arrays = arrays_of(graph, **more)
    require_room(Path(file.name).parent, sum(array.nbytes for array in arrays.values()))
    np.savez(file, **arrays)


def load_graph(source: ArraySource, *more: str) -> tuple[Graph, list[Ints]]:
    """The graph and the further arrays named. Raises ValueError if it is missing or damaged."""
    kinds = {**_KINDS, **dict.fromkeys(more, "i4")}
    starts, neighbours, text, label_starts, *further = _load(source, kinds)
    # Kernels index by these without a check.
    if not (
        len(starts) == len(label_starts)
        and _cuts(starts, len(neighbours))
        and _cuts(label_starts, len(text))
        and all(_are_vertices(array, len(starts) - 1) for array in (neighbours, *further))
    ):
        raise ValueError("the arrays are no graph")
    return Graph(starts, neighbours, Labels(text, label_starts)), further


def load_array(source: ArraySource, name: str, kind: str) -> Any:
    """Another array that was saved with the graph. Raises ValueError likewise."""
    return _load(source, {name: kind})[0]


def load_weights(source: ArraySource, graph: Graph) -> Floats:
    """The weights of the graph that `load_graph` gave. Raises ValueError likewise."""
    weights: Floats = load_array(source, "weights", "f8")
    if len(weights) != len(graph.neighbours):
        raise ValueError("the weights are another graph's")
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


def _load(source: ArraySource, kinds: dict[str, str]) -> list[Any]:
    try:
        if isinstance(source, dict):
            return [source[name] for name in kinds]
        with ZipFile(source) as archive:
            return [_load_array(archive, name, np.dtype(kind)) for name, kind in kinds.items()]
    except (MemoryError, RunError):
        raise
    except Exception as error:  # zipfile and NumPy have a dozen kinds for a damaged file
        raise ValueError("the arrays cannot be read") from error


def _load_array(archive: ZipFile, name: str, kind: np.dtype[Any]) -> Any:
    """It is copied slice by slice, to a scratch file if it is too large for memory."""
    member = archive.getinfo(f"{name}.npy")
    with archive.open(member) as file:
        np.lib.format.read_magic(file)
        (length,), _, stored = np.lib.format.read_array_header_1_0(file)
        is_whole = file.tell() + length * kind.itemsize == member.file_size
        if not (is_whole and np.can_cast(stored, kind, "equiv")):
            raise ValueError(f"{name} is another array")
        array = allocate(length, kind)
        for part in slices(length):
            count = part.stop - part.start
            array[part] = np.frombuffer(file.read(count * kind.itemsize), stored, count)
    return array


def _cuts(starts: Offsets, length: int) -> bool:
    ends_right = len(starts) and starts[0] == 0 and starts[-1] == length
    return bool(ends_right and (starts[1:] >= starts[:-1]).all())


def _are_vertices(array: Ints, count: int) -> bool:
    return not len(array) or bool(array.min() >= 0 and array.max() < count)
