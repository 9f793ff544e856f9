"""Kernel expansion (Sanei-Mehri et al.): large quasi-cliques soon, with no proof of being largest.

The kernels are the largest quasi-cliques at a higher γ, which are quicker to find. The search then
looks only at sets that hold a kernel, or one of the best sets of the local search. Whatever holds
such a set holds the kernel too, and a kernel may grow by any vertex, so each result is maximal in
the whole graph.
"""

import contextlib
import dataclasses
import time
import zlib

import numpy as np

from qcmine.arrays import Ints
from qcmine.formats.read import whole_graph
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining import pipeline
from qcmine.mining.best_sets import BestSets
from qcmine.mining.options import RunOptions
from qcmine.mining.output import Output
from qcmine.mining.search import run_search
from qcmine.mining.source import Opened, Source
from qcmine.mining.timing import Clock
from qcmine.results.manifest import RunManifest
from qcmine.search.reduced import ReducedGraph

_LOCAL_ROUNDS = 200  # a count and not a time, so that a resumed run finds the same sets


def expand(source: Source, job: Job, options: RunOptions, output: Output) -> RunManifest:
    """Like `pipeline.mine`, for a job with an expansion. A resumed run finds its kernels again."""

    def around_kernels(
        opened: Opened, run: RunManifest, earlier: RunManifest | None
    ) -> ReducedGraph:
        graph = whole_graph(opened)
        # With no minimum size the reduced graph is the whole one, so vertices keep their numbers.
        whole = ReducedGraph.of(graph, job)
        if earlier and not earlier.graph["kernels"]["cut_short"]:
            limits = dataclasses.replace(
                options, deadline=None
            )  # other kernels would undo its work
        else:
            limits = options
            stack.enter_context(options.signals.deferred())
        kernels, cut_short = find_kernels(whole, job, limits, output.watcher)
        crc32 = zlib.crc32(b"\xff".join(kernel.tobytes() for kernel in kernels))
        run.graph["kernels"] = {"count": len(kernels), "cut_short": cut_short, "crc32": crc32}
        run.graph["ceiling"] = whole.ceiling(job)
        # A run that version 0.1.0 began has only the kernels, and must go on with those.
        if not (earlier and earlier.graph.get("kernels") == run.graph["kernels"]):
            found = _find_locally(whole, job)
            run.graph["kernels"]["local"] = zlib.crc32(b"".join(each.tobytes() for each in found))
            kernels += found
        return ReducedGraph.around(graph, job, kernels)

    with contextlib.ExitStack() as stack:
        return pipeline.mine(source, job, options, output, around_kernels)


def find_kernels(
    whole: ReducedGraph, job: Job, options: RunOptions, watcher: Watcher
) -> tuple[list[Ints], bool]:
    """The kernels, and whether their half of the time ran out: then they are the best so far."""
    assert job.expansion
    if options.deadline is not None:
        options = dataclasses.replace(options, deadline=(time.monotonic() + options.deadline) / 2)
    higher = Job(job.expansion.kernel_gamma, top=job.expansion.kernels)
    with run_search(whole, higher, options, Clock(watcher)) as state:
        final = [row.astype(np.int32) for rows in state.maximal.blocks(higher.top) for row in rows]
        return [*final, *state.unproved()][: higher.top], not state.finished


def _find_locally(whole: ReducedGraph, job: Job) -> list[Ints]:
    best, ceiling = BestSets(whole, job), whole.ceiling(job)
    while best.size < ceiling and best.rounds < min(_LOCAL_ROUNDS, len(whole.order)):
        best.search(ceiling)
    return best.held[: job.top]
