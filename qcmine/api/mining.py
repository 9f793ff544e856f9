"""`qcmine.mine`."""

import contextlib
import dataclasses
import io
import os
import tempfile
from collections.abc import Hashable, Iterable, Iterator
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple, cast

from qcmine.api.arguments import count_of, deadline_after, is_path, path_of
from qcmine.api.edges import edges_of
from qcmine.api.pages import MOST_IN_MEMORY, Pages
from qcmine.api.results import Outcome, Results, results_in
from qcmine.api.vertices import by_label, labels_among, labels_in_file
from qcmine.cluster.dask import on_cluster, require_client
from qcmine.errors import InputError, QcmineError
from qcmine.formats.options import ReadOptions
from qcmine.graph.build import build_graph
from qcmine.graph.labels import Labels
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining import pipeline
from qcmine.mining.failures import explained
from qcmine.mining.options import RunOptions
from qcmine.mining.output import Output
from qcmine.mining.search import run_search
from qcmine.mining.source import Source, file_source
from qcmine.mining.timing import Clock
from qcmine.results.folder import Folder
from qcmine.results.lines import write_lines
from qcmine.sched.settings import Schedule
from qcmine.search.reduced import ReducedGraph


class _Input(NamedTuple):
    source: Source
    vertices: dict[str, Any] | None  # by label; None for a file, whose vertices are its labels
    containing: list[str]
    files: list[str]


def mine(
    graph: object,
    gamma: float | Fraction | str,
    min_size: int | None = None,
    *,
    top: int | None = None,
    containing: Iterable[Hashable] | Hashable | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    client: object = None,
) -> Results:
    """The maximal γ-quasi-cliques of a graph, largest first, as frozensets of its own vertices.

    A γ-quasi-clique is a connected set of vertices, each of which touches at least a share γ of
    the others. It is maximal if it lies in no larger one. Directions, weights, loops and repeated
    edges are ignored.

    Args:
        graph: A path, a NetworkX or igraph graph, a SciPy sparse matrix, a pandas frame, an
            (m, 2) array, or any iterable of pairs. From a path, the vertices are `str`.
        gamma: From 0 to 1, such as 0.9 or "2/3". Below 0.5 the search grows fast.
        min_size: Find all of at least this many vertices.
        top: Find this many of the largest. With neither this nor `min_size`, it is 100.
        containing: Find only those that hold this vertex, or all of these vertices.
        time_limit: Stop after this many seconds, with the results that are final, and the best
            other sets in `unproved`.
        workers: The number of processes. The default is all usable cores.
        out: Also write a results folder here. The same call carries on with an unfinished one.
        overwrite: Start again in `out`, and replace the results that it holds.
        client: A `distributed.Client`: search on its Dask cluster, in place of `workers`.

    Raises:
        InputError: The graph or an argument is wrong.
        FolderError: `out` cannot be used, or holds another job.
        RunError: The run lacks memory or disk, or has lost its Dask scheduler.

    >>> import qcmine
    >>> house = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 5), (2, 5)]
    >>> [sorted(members) for members in qcmine.mine(house, 0.6, min_size=3)]
    [[1, 2, 3, 4], [1, 2, 5]]
    >>> qcmine.mine(house, 0.6, containing=[5])[0] == {1, 2, 5}
    True

    Notes:
        The search is exact. The problem is NP-hard, and the number of results can grow tenfold
        with each size lower, so prefer `top` or `time_limit` on a graph that you do not know. A
        float `gamma` within rounding of a simple fraction, such as 5/6, means that fraction.

    References:
        G. Guo, D. Yan, M. T. Özsu, Z. Jiang and J. Khalil, "Scalable Mining of Maximal
        Quasi-Cliques: An Algorithm-System Codesign Approach", arXiv 2005.00081.
    """
    options = RunOptions(Schedule(count_of("workers", workers)), deadline_after(time_limit))
    job = Job.of(gamma, count_of("min_size", min_size), count_of("top", top))
    folder = None if out is None else Folder(path_of("out", out))
    if not isinstance(overwrite, bool):
        raise InputError(f"overwrite must be True or False, not {overwrite!r}.")
    if client is not None:
        require_client(client, workers)
    given = _from_file(graph, containing) if is_path(graph) else _from_object(graph, containing)
    job = dataclasses.replace(job, containing=tuple(sorted(set(given.containing))))
    with _flags_explained(), on_cluster(client, options) as options:
        if folder is None:
            return _mine_in_memory(given, job, options)
        run = pipeline.mine(given.source, job, options, Output(folder, overwrite, given.files))
        return results_in(folder, run, given.vertices)


def _from_file(graph: object, containing: object) -> _Input:
    path = path_of("graph", graph)
    source = file_source(path, ReadOptions(), Watcher())
    return _Input(source, None, labels_in_file(containing), [path])


def _from_object(graph: object, containing: object) -> _Input:
    edges = edges_of(graph)
    vertices = by_label(edges.vertices)
    built = build_graph(edges.ends[:, 0], edges.ends[:, 1], Labels.of(vertices)).graph
    return _Input(lambda: (built, {}), vertices, labels_among(containing, vertices, built), [])


def _mine_in_memory(given: _Input, job: Job, options: RunOptions) -> Results:
    """Results that outgrow memory go to a file with no name, which ends with its last reader."""
    with explained(None):
        reduced = ReducedGraph.of(given.source()[0], job)
    with (
        run_search(reduced, job, options, Clock(Watcher())) as state,
        tempfile.SpooledTemporaryFile(MOST_IN_MEMORY) as file,
    ):
        blocks, helpers = state.maximal.blocks(job.top), state.maximal.threads
        write_lines(cast(BinaryIO, file), blocks, reduced.graph.labels, helpers)
        unproved = io.BytesIO()
        if sets := state.unproved():
            write_lines(unproved, (members[None] for members in sets), reduced.graph.labels)
        outcome = Outcome(state.finished, state.complete_from_size, state.largest)
        return Results(Pages(file), given.vertices, outcome, Pages(unproved))


@contextlib.contextmanager
def _flags_explained() -> Iterator[None]:
    """Some messages offer a way out that only the command line has."""
    try:
        yield
    except QcmineError as error:
        if " --" in str(error):
            error.add_note(
                "Options with -- are the command's. In Python, use the argument of that name if "
                "there is one, such as overwrite=True. To read a file in another way, "
                "read it with pandas or NetworkX and pass what they give."
            )
        raise
