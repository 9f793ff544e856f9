"""Groups by size: the exact search for as long as time allows, and then a quick local search."""

import contextlib
import itertools
import math
import time
from collections.abc import Iterator

import numpy as np

from qcmine.cohesion.score import cohesion_of_each
from qcmine.grouping.finder import GRACE_SECONDS, Finder, Found, table_of
from qcmine.grouping.replay import Replay
from qcmine.grouping.sizes import Group, SizeSearch
from qcmine.job import Job
from qcmine.job.groups import SizeJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.search.reduced import ReducedGraph

# The local search gets this share of a time limit, and at most so many seconds.
_PROVISIONAL_SHARE, _PROVISIONAL_SECONDS = 0.2, 20


class BySize(Finder[SizeJob]):
    version = 3

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        graph, job, stop = self.graph, self.job, self.options.stop
        poll = self.poll_showing("Reducing the graph", watcher)
        reduced = ReducedGraph.of(graph, Job(job.model, job.min_size), poll)
        around = None
        if self.around:
            around = np.flatnonzero(np.isin(reduced.vertices, self.around.vertices)).astype(
                np.int32
            )
        search = SizeSearch(reduced, job, self.options, replay, watcher, poll, around)
        taken, complete = list[Group](), False
        most = min(job.top or graph.vertex_count, graph.vertex_count)
        left = max(stop.deadline - time.monotonic(), 0)
        stop.reserved_seconds = min(_PROVISIONAL_SHARE * left, _PROVISIONAL_SECONDS)
        with contextlib.suppress(StopRequested), contextlib.closing(search.groups()) as coming:
            for group in itertools.islice(coming, most):
                taken.append(group)
            complete = True
        stop.reserved_seconds, settled = 0, len(taken)
        if not complete:
            taken += itertools.islice(self._provisional(search), most - settled)

        groups = [reduced.vertices[group.members] for group in taken]
        cohesion, threads = list[float](), self.options.schedule.worker_count
        poll = self.poll_showing("Measuring cohesion", watcher)
        with contextlib.suppress(StopRequested):
            for score in cohesion_of_each(graph, groups, threads, poll):
                cohesion.append(score)
        complete = complete and len(cohesion) == len(groups)
        bounds = [group.at_most for group in taken]
        table = table_of(graph, groups, cohesion, bounds, stop.poll_after(GRACE_SECONDS))
        unproved = table["proved_largest"].count(False)
        return Found(groups, table, complete, unproved, search.unsettled_size, len(taken) - settled)

    def _provisional(self, search: SizeSearch) -> Iterator[Group]:
        """Groups for the rest of a time limit. A small graph gives one with no time left."""
        stop = self.options.stop
        if stop.deadline == math.inf or stop.signals.has_come:
            return
        with contextlib.suppress(StopRequested):
            for group in search.provisional_groups(stop.poll_after(GRACE_SECONDS)):
                yield group
                stop.poll()
