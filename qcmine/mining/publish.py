"""Write the final results to maximal.txt, and describe them in the run's manifest."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.filter.frames import HEAD, SIZE
from qcmine.filter.maximal import Filter
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.job.base import MAXIMAL_FILE, UNPROVED_FILE
from qcmine.results.lines import Suffixes, as_blocks
from qcmine.results.manifest import RunManifest
from qcmine.results.network import Arrays
from qcmine.running.output import Output
from qcmine.running.stopping import Stop

_QUICKLY_WRITTEN = 50_000_000  # members, which take about a second. A signal waits for no more.


def publish(
    output: Output,
    run: RunManifest,
    maximal: Filter,
    source: Graph | Labels,
    stop: Stop,
    top: int | None = None,
    unproved: Sequence[Ints] = (),
    network: Arrays | None = None,
    by_vertex: Arrays | None = None,
) -> None:
    """Write the results and, given a graph, the part of it that they lie in. Updates `run`.

    `network` has the arrays of `network_arrays`, to keep with that part. Those of `by_vertex` are
    cut down to it.
    """
    sizes = first_counts(maximal.counts, top)
    members = sum(size * count for size, count in sizes.items())
    if members > _QUICKLY_WRITTEN:
        stop.signals.stop_deferring()
    tables: Iterable[Ints | Suffixes] = maximal.blocks(top)
    if sizes == maximal.counts:
        tables = (Suffixes(int(frame[SIZE]), frame[HEAD:]) for frame in maximal.frames())
    if isinstance(source, Labels):
        output.write_sets(run, MAXIMAL_FILE, tables, source, maximal.threads)
    else:
        # Marking the vertices of very many results costs more than storing the whole graph.
        is_whole = members > len(source.neighbours)
        used = np.full(source.vertex_count, is_whole)
        tables = tables if is_whole else _marking(maximal.blocks(top), used)
        left_count = source.sides.counts[0] if run.sides and source.sides else 0
        output.write_sets(run, MAXIMAL_FILE, tables, source.labels, maximal.threads, left_count)
        others = list(_marking(as_blocks(unproved), used))
        _replace_unproved(output, run, others, source.labels, left_count)
        arrays = {name: array[used] for name, array in (by_vertex or {}).items()}
        arrays.update(network or {})
        output.write_graph(run, source, np.flatnonzero(used).astype(np.int32), arrays)
    run.sizes, run.results = sizes, sum(sizes.values())


def _replace_unproved(
    output: Output, run: RunManifest, blocks: list[Ints], labels: Labels, left_count: int
) -> None:
    """A file of that name that is not qcmine's own stays, and the run then lists no such sets."""
    was_listed, is_free = run.unproved, output.remove(run, UNPROVED_FILE)
    run.unproved = sum(map(len, blocks)) if is_free else 0
    if run.unproved:
        output.write_sets(run, UNPROVED_FILE, blocks, labels, left_count=left_count)
    elif output.folder and not is_free and (blocks or was_listed):
        way_out = (
            " Move it away and run `qcmine postprocess` to get the best sets." if blocks else ""
        )
        output.watcher.note(
            f"{output.folder.unproved_file} is edited, or is not qcmine's, so it is left as it is."
            + way_out
        )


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
