"""Run a job into a results folder: start it, resume it, or find that it is finished."""

import dataclasses
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qcmine.errors import FolderError, InputError
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining.checkpoint import Checkpoint
from qcmine.mining.failures import explained
from qcmine.mining.options import RunOptions
from qcmine.mining.search import run_search
from qcmine.mining.timing import Clock
from qcmine.results.folder import Folder
from qcmine.results.graphs import load_graph, save_graph
from qcmine.results.manifest import RunManifest
from qcmine.sched.local import LocalPool
from qcmine.search.reduced import ReducedGraph

Source = Callable[[], tuple[Graph, dict[str, Any]]]
"""Gives the graph, and what run.json is to say of where it came from."""

Reducer = Callable[[Graph, RunManifest], ReducedGraph]
"""Takes the place of `ReducedGraph.of`. It may note its "kernels" in the run's graph."""


@dataclass(frozen=True)
class Output:
    folder: Folder
    overwrite: bool = False
    watcher: Watcher = field(default_factory=Watcher)


def mine(
    source: Source, job: Job, options: RunOptions, output: Output, reduce: Reducer | None = None
) -> RunManifest:
    """Run a job into a folder, or carry on with it there, or find that it is finished."""
    folder, clock = output.folder, Clock(output.watcher)
    _check_trace(job, options, folder)
    with folder.held(create=True), explained(folder):
        with clock.phase("read"):
            graph, origin = source()
            counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
            run = RunManifest(job, {"digest": graph.digest(), **counts, **origin})
        earlier = None if output.overwrite else folder.earlier_run(run)
        if earlier and is_finished(earlier, output):
            if options.trace:
                output.watcher.note("No task ran, so there is no trace. --overwrite runs them.")
            return earlier
        with clock.phase("prepare"):
            reduced = reduce(graph, run) if reduce else ReducedGraph.of(graph, job)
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
        reduced = _load_reduced(folder)
        folder.prepare_work()
        return _search_into(folder, run, reduced, RunOptions(search=False), Clock(watcher))


def _search_into(
    folder: Folder, run: RunManifest, reduced: ReducedGraph, options: RunOptions, clock: Clock
) -> RunManifest:
    assert run.job
    options = dataclasses.replace(options, scratch=folder.scratch)
    checkpoint = Checkpoint(folder, run, clock)
    with run_search(reduced, run.job, options, clock, checkpoint) as state:
        if options.search:
            is_local = options.pool is LocalPool
            workers = options.schedule.worker_count if is_local else state.load.most_workers
            run.schedule = {**vars(options.schedule), "workers": workers}
        if options.postprocess:
            checkpoint.publish(state)
    return checkpoint.close(state)


def is_finished(run: RunManifest, output: Output) -> bool:
    """Whether nothing is left to do for the run that the folder holds."""
    if run.state != "finished" or run.graph.get("kernels", {}).get("cut_short"):
        return False
    if output.folder.condition(run) == "torn":
        output.watcher.note(
            f"{output.folder.maximal_file} is missing or cut short: starting again."
        )
        return False
    output.folder.require_whole(run)
    output.folder.remove_work()
    output.watcher.note(f"{output.folder.path} holds this job, finished.")
    return True


def begin(folder: Folder, run: RunManifest) -> None:
    """Make the folder this run's."""
    if not os.access(folder.path, os.W_OK):
        raise folder.unwritable(PermissionError(0, "there is no permission"))
    try:
        folder.clear()
        folder.write_run(run)
    except PermissionError as error:
        raise folder.unwritable(error) from None


def _check_trace(job: Job, options: RunOptions, folder: Folder) -> None:
    if options.trace is None:
        return
    from qcmine.mining.trace import require_replaceable

    if not job.gamma:
        raise InputError("At gamma 0 there are no tasks to trace.\nLeave out --trace.")
    path = options.trace.resolve()
    own = (folder.path, folder.run_file, folder.maximal_file, folder.graph_file, folder.report_file)
    if path in map(Path.resolve, own) or path.is_relative_to(folder.work.resolve()):
        raise InputError(f"{options.trace} is needed for the results.\nPass another --trace.")
    require_replaceable(options.trace)


def _open_work(
    output: Output, run: RunManifest, earlier: RunManifest | None, reduced: ReducedGraph
) -> RunManifest:
    kernels = run.graph.get("kernels")  # work on other kernels is of no use
    if earlier and earlier.state != "finished" and earlier.graph.get("kernels") == kernels:
        output.watcher.note(f"Resuming the unfinished job in {output.folder.path}.")
        run = dataclasses.replace(earlier, graph=run.graph)
    else:
        begin(output.folder, run)
    output.folder.prepare_work()
    save_graph(output.folder.reduced_file, reduced.graph, order=reduced.order, core=reduced.core)
    return run


def _load_reduced(folder: Folder) -> ReducedGraph:
    try:
        graph, (order, core) = load_graph(folder.reduced_file, "order", "core")
    except ValueError:
        raise FolderError(
            f"{folder.reduced_file} is missing or damaged.\n"
            "Run the command that made it again: it repairs the folder and carries on."
        ) from None
    return ReducedGraph(graph, order, core)
