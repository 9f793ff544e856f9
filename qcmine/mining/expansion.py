"""Kernel expansion (Sanei-Mehri et al.): large quasi-cliques soon, with no proof of being largest.

The kernels are the largest quasi-cliques at a higher γ, which are quicker to find. The search then
looks only at sets that hold a kernel. Whatever holds such a set holds the kernel too, and a kernel
may grow by any vertex, so each result is maximal in the whole graph.
"""

import dataclasses
import time
import zlib

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining import pipeline
from qcmine.mining.options import RunOptions
from qcmine.mining.output import Output
from qcmine.mining.search import run_search
from qcmine.mining.source import Source
from qcmine.mining.timing import Clock
from qcmine.results.manifest import RunManifest
from qcmine.search.reduced import ReducedGraph


def expand(source: Source, job: Job, options: RunOptions, output: Output) -> RunManifest:
    """Like `pipeline.mine`, for a job with an expansion. A resumed run finds its kernels again."""

    def around_kernels(graph: Graph, run: RunManifest) -> ReducedGraph:
        kernels, cut_short = find_kernels(graph, job, options, output.watcher)
        crc32 = zlib.crc32(b"\xff".join(kernel.tobytes() for kernel in kernels))
        run.graph["kernels"] = {"count": len(kernels), "cut_short": cut_short, "crc32": crc32}
        return ReducedGraph.around(graph, job, kernels)

    return pipeline.mine(source, job, options, output, around_kernels)


def find_kernels(
    graph: Graph, job: Job, options: RunOptions, watcher: Watcher
) -> tuple[list[Ints], bool]:
    """The kernels, and whether their half of the time ran out: then they are the best so far."""
    assert job.expansion
    if options.deadline is not None:
        options = dataclasses.replace(options, deadline=(time.monotonic() + options.deadline) / 2)
    # With no minimum size the reduced graph is the whole one, so vertices keep their numbers.
    largest = Job(job.expansion.kernel_gamma, top=job.expansion.kernels)
    with run_search(ReducedGraph.of(graph, largest), largest, options, Clock(watcher)) as found:
        cut_short = not found.finished
        if cut_short:
            found.maximal.settle(1)
        blocks = found.maximal.blocks(largest.top)
        return [row.astype(np.int32) for rows in blocks for row in rows], cut_short
