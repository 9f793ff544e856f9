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
from qcmine.mining.largest_first import Descent, Effort
from qcmine.mining.pipeline import new_filter, prepare
from qcmine.mining.timing import Clock
from qcmine.search.choose import search_for
from qcmine.search.reduced import size_ceiling


class Found(NamedTuple):
    descent: Descent
    maximal: Filter  # the results are its `blocks(job.top)`
    labels: Labels  # of the vertices in those blocks


@contextlib.contextmanager
def searched(graph: Graph, job: Job, effort: Effort, watcher: Watcher) -> Iterator[Found]:
    """Run a job. What it spilled to the temporary folder is removed when the context ends."""
    with contextlib.ExitStack() as stack:
        with explained(None):
            space = prepare(graph, job)
            maximal = stack.enter_context(
                new_filter(space.graph.vertex_count, None, effort.filter_threads)
            )
            descent = Descent(job, size_ceiling(space.core, job.gamma), maximal, Clock(watcher))
            descent.run(search_for(job, space), effort, None, watcher)
        yield Found(descent, maximal, space.graph.labels)
