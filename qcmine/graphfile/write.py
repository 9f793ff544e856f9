"""Write a graph file, a batch of rows at a time, with three arrays for each vertex in memory."""

from collections.abc import Iterator
from typing import IO, Any
from zipfile import ZipFile

import numpy as np

import qcmine
from qcmine.arrays import Bytes, Ints, Offsets, ranges
from qcmine.graph.cores import Peeling
from qcmine.graph.csr import Graph
from qcmine.graphfile.archive import BLOCK_BYTES, ArchiveWriter
from qcmine.graphfile.rows import Rows, slices, slices_by_length, sort_rows
from qcmine.memory.budget import show_progress
from qcmine.memory.scratch import allocate

_BYTES_PER_VERTEX = 28
_OTHER_BYTES = 8192  # the header, and the zip's own records


def file_size(graph: Graph) -> int:
    """About how many bytes its file takes."""
    size = _BYTES_PER_VERTEX * graph.vertex_count + graph.labels.text.nbytes
    size += graph.neighbours.nbytes + (0 if graph.weights is None else graph.weights.nbytes)
    return size + 4 * size // BLOCK_BYTES + _OTHER_BYTES


def write_graph(file: IO[bytes], graph: Graph, peeling: Peeling, source: dict[str, Any]) -> None:
    """`source` says where the graph came from."""
    count, entries, labels = graph.vertex_count, len(graph.neighbours), graph.labels
    # The file's vertex i is the graph's `ranks[i]`, and the graph's v is the file's `places[v]`.
    ranks, places = peeling.order[::-1], allocate(count, np.int32)
    for part in slices(count):
        places[ranks[part]] = np.arange(part.start, part.stop)
    size = file_size(graph)

    def add(name: str, length: int, parts: Iterator[Any]) -> None:
        def watched() -> Iterator[Any]:
            for part in parts:
                yield part
                show_progress("Writing", min(file.tell() / size, 1))

        writer.add(name, length, watched())

    with ZipFile(file, "w") as archive:
        writer = ArchiveWriter(file, archive)
        add("starts", count + 1, _starts(graph.starts, ranks))
        add("neighbours", entries, (rows.neighbours for rows in _rows(graph, ranks, places, False)))
        if graph.weights is not None:
            add("weights", entries, (rows.weights for rows in _rows(graph, ranks, places, True)))
        add("cores", count, (peeling.core[ranks[part]] for part in slices(count)))
        add("label_starts", count + 1, _starts(labels.starts, ranks))
        add("label_text", len(labels.text), _text(labels.text, labels.starts, ranks))
        add("label_ranks", count, (ranks[part] for part in slices(count)))
        add("label_order", count, (places[part] for part in slices(count)))
        writer.finish(
            {
                "qcmine": qcmine.__version__,
                "vertices": count,
                "edges": graph.edge_count,
                "weighted": graph.weights is not None,
                "digest": graph.digest(),
                "source": source,
            }
        )


def _starts(starts: Offsets, vertices: Ints) -> Iterator[Offsets]:
    """Where the rows start, once they are in this order."""
    ends = np.zeros(1, np.int64)
    yield ends
    for part in slices(len(vertices)):
        ends = ends[-1] + np.cumsum(starts[vertices[part] + 1] - starts[vertices[part]])
        yield ends


def _batches(starts: Offsets, vertices: Ints) -> Iterator[tuple[Ints, Offsets, Offsets]]:
    """For each batch of rows: its vertices, their rows' lengths, and the indices of their items."""
    for part in slices(len(vertices)):
        firsts = starts[vertices[part]]
        lengths = starts[vertices[part] + 1] - firsts
        for batch in slices_by_length(lengths):
            yield vertices[part][batch], lengths[batch], ranges(firsts[batch], lengths[batch])


def _rows(graph: Graph, ranks: Ints, places: Ints, weighted: bool) -> Iterator[Rows]:
    for vertices, lengths, items in _batches(graph.starts, ranks):
        weights = graph.weights[items] if weighted and graph.weights is not None else np.empty(0)
        yield sort_rows(Rows(vertices, lengths, places.take(graph.neighbours[items]), weights))


def _text(text: Bytes, starts: Offsets, ranks: Ints) -> Iterator[Bytes]:
    return (text[items] for _, _, items in _batches(starts, ranks))
