"""A job with no results folder, and so with no journal and no way to resume."""

import contextlib
from collections.abc import Iterator
from typing import NamedTuple

from qcmine.filter.maximal import Filter
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.mining.failures import explained
from qcmine.mining.largest_first import LargestFirst, RunOptions
from qcmine.mining.pipeline import new_filter, prepare
from qcmine.mining.timing import Clock
from qcmine.search.choose import search_for
from qcmine.search.reduced import size_ceiling


class Found(NamedTuple):
    progress: LargestFirst
    maximal: Filter  # the results are its `blocks(job.top)`
    labels: Labels  # of the vertices in those blocks


@contextlib.contextmanager
def searched(graph: Graph, job: Job, options: RunOptions, watcher: Watcher) -> Iterator[Found]:
    """Run a job. What it spilled to the temporary folder is removed when the context ends."""
    with contextlib.ExitStack() as stack:
        with explained(None):
            reduced = prepare(graph, job)
            maximal = stack.enter_context(
                new_filter(reduced.graph.vertex_count, None, options.filter_threads)
            )
            progress = LargestFirst(
                job, size_ceiling(reduced.core, job.gamma), maximal, Clock(watcher)
            )
            progress.run(search_for(job, reduced), options, None, watcher)
        yield Found(progress, maximal, reduced.graph.labels)
