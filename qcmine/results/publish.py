"""From settled results to maximal.txt, and what run.json says of it."""

import functools
from collections.abc import Iterable, Iterator
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.filter.maximal import Filter
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.results.disk import Sealer, whole_file
from qcmine.results.folder import Folder
from qcmine.results.graphs import save_graph
from qcmine.results.lines import write_lines
from qcmine.results.manifest import RunManifest


def publish(folder: Folder, run: RunManifest, maximal: Filter, source: Graph | Labels) -> None:
    """Write the results and, given a graph, the part of it that they lie in. Updates `run`."""
    top = run.job.top if run.job else None
    sizes = first_counts(maximal.counts, top)
    blocks = maximal.blocks(top)
    write = functools.partial(_write_maximal, folder, maximal.helpers)
    if isinstance(source, Labels):
        run.maximal = write(blocks, source)
    elif sum(size * count for size, count in sizes.items()) > len(source.neighbours):
        run.maximal = write(blocks, source.labels)
        save_graph(folder.graph_file, source)  # it is the smaller file as it is
    else:
        used = np.zeros(source.vertex_count, np.bool_)
        run.maximal = write(_marking(blocks, used), source.labels)
        save_graph(folder.graph_file, source.induced(np.flatnonzero(used).astype(np.int32)))
    run.sizes, run.results = sizes, sum(sizes.values())


def first_counts(counts: dict[int, int], limit: int | None) -> dict[int, int]:
    """The numbers, by size, of the first so many results."""
    left = sum(counts.values()) if limit is None else limit
    first = {}
    for size, count in counts.items():
        if left > 0:
            first[size] = min(count, left)
        left -= count
    return first


def _write_maximal(
    folder: Folder, helpers: int, blocks: Iterable[Ints], labels: Labels
) -> dict[str, int]:
    """Gives the file's seal."""
    with whole_file(folder.maximal_file) as file:
        sealer = Sealer(file, folder.path)
        write_lines(cast(BinaryIO, sealer), blocks, labels, helpers)
    return sealer.seal


def _marking(blocks: Iterable[Ints], used: NDArray[np.bool_]) -> Iterator[Ints]:
    for rows in blocks:
        used[rows] = True
        yield rows
