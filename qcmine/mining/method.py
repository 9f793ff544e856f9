"""Run a job for maximal sets."""

import contextlib
import dataclasses
from collections.abc import Iterator

from qcmine.job import Job, Largest
from qcmine.job.outcome import Start
from qcmine.messages import Watcher
from qcmine.mining.checkpoint import Checkpoint
from qcmine.mining.known_set import reduced_for
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.publish import first_counts, publish
from qcmine.mining.search import run_search
from qcmine.results.disk import whole_file
from qcmine.results.folder import Folder
from qcmine.results.graphs import save_graph
from qcmine.results.manifest import RunManifest
from qcmine.results.network import Arrays, network_arrays
from qcmine.running.life import Findings, Method
from qcmine.running.options import RunOptions
from qcmine.running.output import FolderOutput, Output
from qcmine.running.source import Opened, Source, manifest_for
from qcmine.running.timing import Clock
from qcmine.sched.local import LocalPool
from qcmine.search.reduced import ReducedGraph
from qcmine.wording import option, plural

_FEW_EDGES = 10  # so few may well have no label in both columns by chance


class Mining(Method):
    _graph: Opened
    reduced: ReducedGraph
    network: Arrays  # the labels of the whole graph

    def __init__(self, source: Source, job: Job, options: RunOptions) -> None:
        super().__init__(options)
        self._source, self.job = source, job
        self.by_vertex: Arrays = {}  # more to store, with an item for each reduced vertex

    def read(self, watcher: Watcher) -> RunManifest:
        self._graph, origin = self._source()
        run = manifest_for(self.job, self._graph, origin)
        if (sides := self._graph.sides) and not run.sides and run.graph["edges"] > _FEW_EDGES:
            run.warnings.append(
                f"The graph is two-mode, as {sides.reason.explanation}. It has no triangle, so "
                f"its {plural(self.job.noun)} are sparse. For its blocks, pass "
                f"{option('two_mode', True)}."
            )
            watcher.warn(run.warnings[-1])
        return run

    def prepare(self, run: RunManifest, earlier: RunManifest | None, clock: Clock) -> None:
        start = earlier.start if earlier else None
        self.reduced, run.start = self._reduce(self._graph, start, clock)
        self.network = network_arrays(self._graph)
        del self._graph  # it may be far larger than the reduced one

    def _reduce(
        self, graph: Opened, earlier: Start | None, clock: Clock
    ) -> tuple[ReducedGraph, Start]:
        reduced = reduced_for(graph, self.job, earlier.known_size if earlier else None)
        return reduced, Start(known_size=reduced.known_size)

    @contextlib.contextmanager
    def search(self, run: RunManifest, output: Output, clock: Clock) -> Iterator[Findings | None]:
        options = dataclasses.replace(self.options, scratch=output.scratch)
        checkpoint = Checkpoint(output, run) if isinstance(output, FolderOutput) else None
        if output.folder and options.search:
            with clock.phase("prepare"):
                _save_reduced(output.folder, self.reduced, {**self.network, **self.by_vertex})
        with run_search(self.reduced, self.job, options, clock, checkpoint) as state:
            if options.search:
                workers = options.schedule.worker_count
                if options.pool is not LocalPool:
                    workers = state.usage.load.most_workers
                run.schedule = {**vars(options.schedule), "workers": workers}
            if not options.postprocess:
                run.largest = self._largest(state, run)
                yield None
                return
            count = sum(first_counts(state.maximal.counts, self.job.top).values())
            is_final = state.finished and not run.start.is_cut_short
            yield Findings(count, is_final, lambda: self._publish(state, run, output))

    def _publish(self, state: LargestFirst, run: RunManifest, output: Output) -> None:
        """Write the results that are final and, if the job is not finished, the best other sets."""
        graph, unproved, stop = self.reduced.graph, state.unproved(), self.options.stop
        arrays = self.network, self.by_vertex
        publish(output, run, state.maximal, graph, stop, self.job.top, unproved, *arrays)
        run.complete, run.complete_from_size = state.finished, state.complete_from_size
        run.arbitrary_ties, run.largest = state.arbitrary_ties, self._largest(state, run)
        run.state = "finished" if state.finished else "searching"

    def _largest(self, state: LargestFirst, run: RunManifest) -> Largest:
        found, at_most = state.largest
        return Largest(found, at_most if run.sides else min(at_most, run.graph["vertices"]))


def _save_reduced(folder: Folder, reduced: ReducedGraph, network: Arrays) -> None:
    """So that `qcmine postprocess` needs no graph."""
    if sides := reduced.graph.sides:
        network = {**network, "is_left": sides.is_left}
    with whole_file(folder.reduced_file, folder.scratch) as file:
        save_graph(file, reduced.graph, order=reduced.order, core=reduced.core, **network)
