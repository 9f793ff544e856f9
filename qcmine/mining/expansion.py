"""Kernel expansion (Sanei-Mehri et al.): large quasi-cliques soon, with no proof of being largest.

The kernels are the largest quasi-cliques at a higher γ, which are quicker to find. The search then
looks only at sets that hold a kernel, or one of the best sets of the local search. Whatever holds
such a set holds the kernel too, and a kernel may grow by any vertex, so each result is maximal in
the whole graph.
"""

import dataclasses
import time
import zlib

import numpy as np

from qcmine.arrays import Ints
from qcmine.formats.read import whole_graph
from qcmine.job import Job, Largest
from qcmine.job.expansion import ExpansionJob
from qcmine.job.models import QuasiClique
from qcmine.job.outcome import Start
from qcmine.messages import Watcher
from qcmine.mining.best_sets import BestSets
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.method import Mining
from qcmine.mining.search import run_search
from qcmine.results.manifest import RunManifest
from qcmine.running.options import RunOptions
from qcmine.running.output import Output
from qcmine.running.source import Opened
from qcmine.running.stopping import Stop, StopRequested
from qcmine.running.timing import Clock
from qcmine.search.reduced import ReducedGraph

_LOCAL_ROUNDS = 200  # a count and not a time, so that a resumed run finds the same sets
_LOCAL_GRACE_SECONDS = 0.25  # it may go on for so long, though the run must stop


class Expanding(Mining):
    job: ExpansionJob

    def _reduce(
        self, graph: Opened, earlier: Start | None, clock: Clock
    ) -> tuple[ReducedGraph, Start]:
        """A resumed run finds its kernels again."""
        graph, job, stop = whole_graph(graph), self.job, self.options.stop
        # With no minimum size the reduced graph is the whole one, so vertices keep their numbers.
        whole = ReducedGraph.of(graph, job)
        if is_repeat := earlier and not earlier.is_cut_short:
            deadline = None  # other kernels would undo its work
        else:
            deadline = (time.monotonic() + stop.deadline) / 2
            self.resources.enter_context(stop.signals.deferred())
        options = dataclasses.replace(self.options, stop=stop.until(deadline))
        kernels, cut_short = find_kernels(whole, job, options, clock.watcher)
        crc32 = zlib.crc32(b"\xff".join(kernel.tobytes() for kernel in kernels))
        described = {"count": len(kernels), "cut_short": cut_short, "crc32": crc32}
        # A run that version 0.1.0 began has only the kernels, and must go on with those.
        if not (earlier and earlier.kernels == described):
            found, is_stopped = _find_locally(whole, job, stop.until(None) if is_repeat else stop)
            described["cut_short"] = cut_short or is_stopped
            described["local"] = zlib.crc32(b"".join(each.tobytes() for each in found))
            kernels += found
        start = Start(kernels=described, ceiling=whole.ceiling(job))
        return ReducedGraph.around(graph, job, kernels), start

    def _publish(self, state: LargestFirst, run: RunManifest, output: Output) -> None:
        if not state.finished:  # the kernels are quasi-cliques themselves
            state.best.add(self.reduced.seeds or ())
        super()._publish(state, run, output)
        run.complete, run.complete_from_size = False, None  # of the sets that hold no kernel

    def _largest(self, state: LargestFirst, run: RunManifest) -> Largest:
        """The bound that the search reaches holds only around the kernels."""
        return Largest(state.largest.found, run.start.ceiling or run.graph["vertices"])


def find_kernels(
    whole: ReducedGraph, job: ExpansionJob, options: RunOptions, watcher: Watcher
) -> tuple[list[Ints], bool]:
    """The kernels, and whether their time ran out: then they are the best so far."""
    higher = Job(QuasiClique(job.kernel_gamma), top=job.kernels)
    with run_search(whole, higher, options, Clock(watcher)) as state:
        final = [row.astype(np.int32) for rows in state.maximal.blocks(higher.top) for row in rows]
        return [*final, *state.unproved()][: higher.top], not state.finished


def _find_locally(whole: ReducedGraph, job: Job, stop: Stop) -> tuple[list[Ints], bool]:
    """The best sets of the local search, and whether it was stopped before its last round."""
    best, ceiling = BestSets(whole, job), whole.ceiling(job)
    poll = stop.poll_after(_LOCAL_GRACE_SECONDS)
    try:
        while best.size < ceiling and best.rounds < min(_LOCAL_ROUNDS, len(whole.order)):
            poll()
            best.search(ceiling)
    except StopRequested:
        return best.held[: job.top], True
    return best.held[: job.top], False
