"""A job's way from a graph to a results folder. The command line and the API both come here."""

import contextlib
import dataclasses
import functools
import itertools
import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qcmine.errors import FolderError, InputError
from qcmine.filter.maximal import DEFAULT_MEMORY, Filter
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.memory import available_memory, peak_memory, require_memory
from qcmine.messages import Watcher
from qcmine.mining.failures import explained
from qcmine.mining.largest_first import LargestFirst, RunOptions
from qcmine.mining.timing import Clock
from qcmine.results.folder import Folder
from qcmine.results.graphs import load_graph, save_graph
from qcmine.results.manifest import RunManifest
from qcmine.results.publish import publish
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.local import LocalPool
from qcmine.sched.settings import usable_cores
from qcmine.sched.shares import as_rows
from qcmine.sched.tasks import Report
from qcmine.search.choose import search_for
from qcmine.search.reduced import ReducedGraph, size_ceiling

Source = Callable[[], tuple[Graph, dict[str, Any]]]
"""Gives the graph, and what run.json is to say of where it came from."""

Narrower = Callable[[Graph, RunManifest], ReducedGraph]
"""Gives a space that is less than the job's own, and notes its "kernels" in the run's graph."""


@dataclass(frozen=True)
class Output:
    folder: Folder
    overwrite: bool = False
    postprocess: bool = True
    watcher: Watcher = field(default_factory=Watcher)


def mine(
    source: Source, job: Job, options: RunOptions, output: Output, narrow: Narrower | None = None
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
            reduced = narrow(graph, run) if narrow else prepare(graph, job)
            del graph
            run = _open_work(output, run, earlier, reduced)
            search = search_for(job, reduced)

        options = dataclasses.replace(options, scratch=folder.scratch)
        filtering = output.postprocess or job.top is not None
        maximal = new_filter(reduced.graph.vertex_count, folder, options.filter_threads)
        with folder.journal() as journal, maximal:
            ceiling = size_ceiling(reduced.core, job.gamma)
            progress = LargestFirst(job, ceiling, maximal if filtering else None, clock)
            with clock.phase("search"), _recorded(folder, run, progress, clock):
                _catch_up(journal, run, reduced, progress, output.watcher)
                progress.run(search, options, journal, output.watcher)
            run.schedule = {**vars(options.schedule), "workers": _workers_of(options, progress)}
            if output.postprocess:
                with clock.phase("write"), _recorded(folder, run, progress, clock):
                    _publish(folder, run, progress, maximal, reduced)
            if run.state != "finished":
                journal.sync()
        return _close(folder, run, progress, clock)


def postprocess(folder: Folder, watcher: Watcher) -> RunManifest:
    """Filter the candidates in a folder, and write what is final."""
    clock = Clock(watcher)
    with folder.held(create=False), explained(folder):
        run = folder.read_run()
        if run.state == "finished" or run.job is None:
            folder.require_whole(run)
            return run
        reduced = _load_reduced(folder)
        folder.prepare_work()
        with folder.journal() as journal, new_filter(reduced.graph.vertex_count, folder) as maximal:
            progress = LargestFirst(
                run.job, size_ceiling(reduced.core, run.job.gamma), maximal, clock
            )
            with clock.phase("filter"):
                _catch_up(journal, run, reduced, progress, Watcher())
            if run.state == "searched" and not progress.finished:
                watcher.note("The journal is damaged, and the work after the damage is lost.")
            with clock.phase("write"):
                _publish(folder, run, progress, maximal, reduced)
        return _close(folder, run, progress, clock)


def prepare(graph: Graph, job: Job) -> ReducedGraph:
    require_memory(2 * graph.neighbours.nbytes + 6 * graph.starts.nbytes, "to search this graph")
    return ReducedGraph.of(graph, job)


def new_filter(vertex_count: int, folder: Folder | None, threads: int | None = None) -> Filter:
    scratch = folder.scratch if folder else None
    return Filter(vertex_count, scratch, _filter_memory(), threads or usable_cores())


@functools.cache
def _filter_memory() -> int:
    return min(DEFAULT_MEMORY, max(16 << 20, available_memory() // 3))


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


def _catch_up(
    journal: Journal,
    run: RunManifest,
    reduced: ReducedGraph,
    progress: LargestFirst,
    watcher: Watcher,
) -> None:
    """Replay the journal. Its first entry says whose it is, and how its tasks name vertices."""
    order = zlib.crc32(reduced.order.data)
    entries = journal.replay()
    for _, head in itertools.islice(entries, 1):
        if not (
            head and head["order"] == order and run.is_same_work(RunManifest.from_json(head["run"]))
        ):
            raise FolderError(
                "The journal in the results folder is not this job's.\nPass --overwrite."
            )
        progress.replay(entries)
        break
    else:
        journal.append(
            Entry(Report(), {"run": RunManifest(run.job, run.graph).to_json(), "order": order})
        )
    if journal.lost_bytes:
        watcher.note("The end of the journal is torn or damaged; that work is done again.")


@contextlib.contextmanager
def _recorded(
    folder: Folder, run: RunManifest, progress: LargestFirst, clock: Clock
) -> Iterator[None]:
    """Leave the figures of a run that is cut short in run.json, if that can be done."""
    try:
        yield
    except (KeyboardInterrupt, OSError):
        with contextlib.suppress(OSError):
            _close(folder, run, progress, clock)
        raise


def _workers_of(options: RunOptions, progress: LargestFirst) -> int:
    """This host's, or the most that a cluster had."""
    return (
        options.schedule.worker_count if options.pool is LocalPool else progress.load.most_workers
    )


def _publish(
    folder: Folder, run: RunManifest, progress: LargestFirst, maximal: Filter, reduced: ReducedGraph
) -> None:
    publish(folder, run, maximal, reduced.graph)
    if not progress.job.expansion:  # that proves nothing about the sets that hold no kernel
        run.complete, run.complete_from_size = progress.finished, progress.complete_from_size
    run.arbitrary_ties = progress.arbitrary_ties
    run.state = "finished" if progress.finished else "searching"


def _close(folder: Folder, run: RunManifest, progress: LargestFirst, clock: Clock) -> RunManifest:
    if run.state != "finished":
        run.state = "searched" if progress.finished else "searching"
    run.candidates, run.tasks = progress.candidates, progress.tally._asdict()
    run.load = progress.load.points or run.load
    run.hosts = as_rows(progress.shares) if progress.load.points or progress.shares else run.hosts
    if run.hosts:
        run.tasks["stolen"] = sum(host["stolen"] for host in run.hosts)
    return finish(folder, run, clock, progress.worker_memory)


def finish(folder: Folder, run: RunManifest, clock: Clock, worker_memory: int = 0) -> RunManifest:
    """Add this process's time and memory to the run's, and write it down."""
    for phase, seconds in clock.totals().items():
        run.seconds[phase] = round(run.seconds.get(phase, 0) + seconds, 4)
    run.peak_memory_bytes = max(run.peak_memory_bytes, peak_memory() + worker_memory)
    folder.write_run(run)
    if run.state == "finished":
        folder.remove_work()
    return run
