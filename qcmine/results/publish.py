"""Write the final results to maximal.txt, and describe them in the run's manifest."""

import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO, cast

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.filter.maximal import Filter
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.results.disk import Seal, Sealer
from qcmine.results.folder import Folder
from qcmine.results.graphs import save_graph
from qcmine.results.lines import as_blocks, write_lines
from qcmine.results.manifest import RunManifest
from qcmine.results.ownership import remove, writing


def publish(
    folder: Folder,
    run: RunManifest,
    maximal: Filter,
    source: Graph | Labels,
    unproved: Sequence[Ints] = (),
) -> None:
    """Write the results and, given a graph, the part of it that they lie in. Updates `run`."""
    top = run.job.top if run.job else None
    sizes, blocks = first_counts(maximal.counts, top), maximal.blocks(top)
    if isinstance(source, Labels):
        run.maximal = write_sets(folder, run, folder.maximal_file, blocks, source, maximal.threads)
    else:
        # Marking the vertices of very many results costs more than storing the whole graph.
        is_whole = sum(size * count for size, count in sizes.items()) > len(source.neighbours)
        used = np.full(source.vertex_count, is_whole)
        blocks = blocks if is_whole else _marking(blocks, used)
        run.maximal = write_sets(
            folder, run, folder.maximal_file, blocks, source.labels, maximal.threads
        )
        _replace_unproved(folder, run, list(_marking(as_blocks(unproved), used)), source.labels)
        with writing(folder, run, folder.graph_file) as file:
            save_graph(file, source.induced(np.flatnonzero(used).astype(np.int32)))
    run.sizes, run.results = sizes, sum(sizes.values())


def _replace_unproved(folder: Folder, run: RunManifest, blocks: list[Ints], labels: Labels) -> None:
    """A file of that name that is not qcmine's own stays, and the run then lists no such sets."""
    path = folder.unproved_file
    remove(folder, [path])
    run.files.pop(path.name, None)
    run.unproved = 0 if os.path.lexists(path) else sum(map(len, blocks))
    if run.unproved:
        write_sets(folder, run, path, blocks, labels)


def write_sets(
    folder: Folder,
    run: RunManifest,
    path: Path,
    blocks: Iterable[Ints],
    labels: Labels,
    threads: int = 0,
) -> Seal:
    """Write a file with a set on each line, and return its seal."""
    seal = {"bytes": 0, "crc32": 0}
    with writing(folder, run, path, seal) as file:
        write_lines(cast(BinaryIO, Sealer(file, folder.path, seal)), blocks, labels, threads)
    return seal


def first_counts(counts: dict[int, int], limit: int | None) -> dict[int, int]:
    """The numbers, by size, of the first so many results."""
    left = sum(counts.values()) if limit is None else limit
    first = {}
    for size, count in counts.items():
        if left > 0:
            first[size] = min(count, left)
        left -= count
    return first


def _marking(blocks: Iterable[Ints], used: NDArray[np.bool_]) -> Iterator[Ints]:
    for rows in blocks:
        used[rows] = True
        yield rows
