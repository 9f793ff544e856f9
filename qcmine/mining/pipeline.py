"""Run a job into a results folder: start it, resume it, or find that it is finished."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

import numpy as np

from qcmine.errors import FolderError, InputError
from qcmine.graph.walks import vertex_named
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining.checkpoint import Checkpoint
from qcmine.mining.failures import explained
from qcmine.mining.known_set import reduced_for
from qcmine.mining.options import RunOptions
from qcmine.mining.output import Output
from qcmine.mining.search import run_search
from qcmine.mining.source import Opened, Source, manifest_for
from qcmine.mining.timing import Clock
from qcmine.results import ownership
from qcmine.results.disk import whole_file
from qcmine.results.folder import Folder
from qcmine.results.graphs import load_graph, save_graph
from qcmine.results.manifest import RunManifest
from qcmine.sched.local import LocalPool
from qcmine.search.reduced import ReducedGraph

Reducer = Callable[[Opened, RunManifest, RunManifest | None], ReducedGraph]
"""Takes the place of `ReducedGraph.of`. It gets the new run, and the one to be resumed."""


def mine(
    source: Source, job: Job, options: RunOptions, output: Output, reduce: Reducer | None = None
) -> RunManifest:
    """Run a job into a folder, or carry on with it there, or find that it is finished."""
    folder, clock = output.folder, Clock(output.watcher)
    _check_trace(job, options, output)
    with folder.held(create=True), explained(folder):
        with clock.phase("read"):
            graph, origin = source()
            run = manifest_for(job, graph, origin)
        earlier = output.earlier_run(run, _files_of(folder))
        if earlier and earlier.state == "finished":
            if options.trace:
                output.watcher.note("No task ran, so there is no trace. --overwrite runs them.")
            return earlier
        with clock.phase("prepare"):
            reduced = (reduce or _reduced)(graph, run, earlier)
            del graph
            run = _open_work(output, run, earlier, reduced)
        return _search_into(folder, run, reduced, options, clock)


def postprocess(folder: Folder, watcher: Watcher) -> RunManifest:
    """Filter the candidates in a folder, and write what is final."""
    with folder.held(create=False), explained(folder):
        run = folder.read_run()
        if run.state == "finished" or run.job is None:
            folder.require_whole(run)
            return run
        if run.grouping:
            raise FolderError(
                f"{folder.path} holds unfinished groups, which need no filtering.\n"
                "Run its `qcmine groups` command again to carry on."
            )
        reduced = _load_reduced(folder, run.job, run.known_size)
        ownership.claim(folder, [path for path in _files_of(folder) if path != folder.reduced_file])
        ownership.clear_scratch(folder)
        return _search_into(folder, run, reduced, RunOptions(search=False), Clock(watcher))


def _reduced(graph: Opened, run: RunManifest, earlier: RunManifest | None) -> ReducedGraph:
    assert run.job
    reduced = reduced_for(graph, run.job, earlier.known_size if earlier else None)
    if reduced.known_size:
        run.graph["known_size"] = reduced.known_size
    return reduced


def _search_into(
    folder: Folder, run: RunManifest, reduced: ReducedGraph, options: RunOptions, clock: Clock
) -> RunManifest:
    assert run.job
    options = dataclasses.replace(options, scratch=folder.scratch)
    checkpoint = Checkpoint(folder, run, clock, options.signals)
    with run_search(reduced, run.job, options, clock, checkpoint) as state:
        if options.search:
            is_local = options.pool is LocalPool
            workers = options.schedule.worker_count if is_local else state.usage.load.most_workers
            run.schedule = {**vars(options.schedule), "workers": workers}
        if options.postprocess:
            checkpoint.publish(state)
    return run


def _check_trace(job: Job, options: RunOptions, output: Output) -> None:
    if options.trace is None:
        return
    from qcmine.mining.trace import require_replaceable

    if not job.gamma:
        raise InputError("At gamma 0 there are no tasks to trace.\nLeave out --trace.")
    path, folder = options.trace.resolve(), Folder(output.folder.path.resolve())
    if path in (folder.path, *folder.files) or path.is_relative_to(folder.work):
        raise InputError(f"{options.trace} is needed for the results.\nPass another --trace.")
    ownership.require_free(options.trace, "--trace", output.inputs)
    require_replaceable(options.trace)


def _open_work(
    output: Output, run: RunManifest, earlier: RunManifest | None, reduced: ReducedGraph
) -> RunManifest:
    folder, kernels = output.folder, run.graph.get("kernels")  # work on other kernels is of no use
    if earlier and earlier.graph.get("kernels") == kernels:
        run = output.resume(earlier, run)
    else:
        output.begin(run, _files_of(folder))
    with whole_file(folder.reduced_file, folder.scratch) as file:
        save_graph(file, reduced.graph, order=reduced.order, core=reduced.core)
    return run


def _files_of(folder: Folder) -> list[Path]:
    return [folder.run_file, folder.maximal_file, folder.graph_file, *folder.work_files]


def _load_reduced(folder: Folder, job: Job, known_size: int) -> ReducedGraph:
    try:
        graph, (order, core) = load_graph(folder.reduced_file, "order", "core")
    except ValueError:
        raise FolderError(
            f"{folder.reduced_file} is missing or damaged.\n"
            "Run the command that made it again: it repairs the folder and carries on."
        ) from None
    if not (job.containing and graph.vertex_count):
        return ReducedGraph(graph, order, core, known_size=known_size)
    seed = np.unique([vertex_named(graph, label) for label in job.containing]).astype(np.int32)
    return ReducedGraph(graph, order, core, (seed,))
