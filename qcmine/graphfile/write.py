"""Write a graph file, a batch of rows at a time, with three arrays for each vertex in memory."""

from collections.abc import Iterator
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

import qcmine
from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.graph.cores import Peeling
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.sides import Sides
from qcmine.graphfile.archive import BLOCK_BYTES, ArchiveWriter
from qcmine.graphfile.moves import gather
from qcmine.graphfile.rows import Rows, renamed, slices, slices_by_length, sort_rows
from qcmine.memory.resources import in_parallel, show_progress
from qcmine.memory.scratch import allocate

_BYTES_PER_VERTEX = 28
_OTHER_BYTES = 8192  # the header, and the zip's own records


def file_size(graph: Graph) -> int:
    """About how many bytes its file takes."""
    size = (_BYTES_PER_VERTEX + bool(graph.sides)) * graph.vertex_count + graph.labels.text.nbytes
    size += graph.neighbours.nbytes + (0 if graph.weights is None else graph.weights.nbytes)
    return size + 4 * size // BLOCK_BYTES + _OTHER_BYTES


def write_graph(file: IO[bytes], graph: Graph, peeling: Peeling, source: dict[str, Any]) -> None:
    """`source` says where the graph came from."""
    count, entries, labels = graph.vertex_count, len(graph.neighbours), graph.labels
    # The file's vertex i is the graph's `ranks[i]`, and the graph's v is the file's `places[v]`.
    ranks, places = peeling.order[::-1], allocate(count, np.int32)
    for part in slices(count):
        places[ranks[part]] = np.arange(part.start, part.stop)
    sides = graph.sides
    size, by_rows = file_size(graph), _batches(graph.starts, ranks)

    def add(name: str, length: int, parts: Iterator[Any]) -> None:
        def watched() -> Iterator[Any]:
            for part in parts:
                yield part
                show_progress("Writing", min(file.tell() / size, 1))

        writer.add(name, length, watched())

    def rows(weighted: bool) -> Iterator[Rows]:
        return in_parallel(lambda some: _rows(graph, some, places, weighted), by_rows)

    with ZipFile(file, "w") as archive:
        # A reader of version 1 ignores the sides, which is safe while each label is one vertex.
        writer = ArchiveWriter(file, archive, 2 if sides and sides.shared_label is not None else 1)
        add("starts", count + 1, _starts(graph.starts, ranks))
        add("neighbours", entries, (batch.neighbours for batch in rows(weighted=False)))
        if graph.weights is not None:
            add("weights", entries, (batch.weights for batch in rows(weighted=True)))
        add("cores", count, (peeling.core[ranks[part]] for part in slices(count)))
        add("label_starts", count + 1, _starts(labels.starts, ranks))
        text = in_parallel(lambda some: _text(labels, some), _batches(labels.starts, ranks))
        add("label_text", len(labels.text), text)
        add("label_ranks", count, (ranks[part] for part in slices(count)))
        add("label_order", count, (places[part] for part in slices(count)))
        if sides:
            add("is_left", count, (sides.is_left[part] for part in slices(count)))
        writer.finish(
            {
                "qcmine": qcmine.__version__,
                "vertices": count,
                "edges": graph.edge_count,
                "weighted": graph.weights is not None,
                "digest": graph.digest(),
                "source": source,
            }
            | ({"sides": _described(sides)} if sides else {})
        )


def _described(sides: Sides) -> dict[str, Any]:
    return {name: value for name, value in vars(sides).items() if name != "is_left"}


def _starts(starts: Offsets, vertices: Ints) -> Iterator[Offsets]:
    """Where the rows start, once they are in this order."""
    ends = np.zeros(1, np.int64)
    yield ends
    for part in slices(len(vertices)):
        ends = ends[-1] + np.cumsum(starts[vertices[part] + 1] - starts[vertices[part]])
        yield ends


def _batches(starts: Offsets, vertices: Ints) -> list[Ints]:
    batches = []
    for part in slices(len(vertices)):
        some = vertices[part]
        batches += [some[batch] for batch in slices_by_length(starts[some + 1] - starts[some])]
    return batches


def _rows(graph: Graph, vertices: Ints, places: Ints, weighted: bool) -> Rows:
    firsts, weights = graph.starts[vertices], np.empty(0)
    lengths = graph.starts[vertices + 1] - firsts
    if weighted and graph.weights is not None:
        weights = gather(graph.weights, firsts, lengths)
    rows = Rows(vertices.copy(), lengths, gather(graph.neighbours, firsts, lengths), weights)
    return sort_rows(renamed(rows, places)[0])


def _text(labels: Labels, vertices: Ints) -> Bytes:
    firsts = labels.starts[vertices]
    return gather(labels.text, firsts, labels.starts[vertices + 1] - firsts)
