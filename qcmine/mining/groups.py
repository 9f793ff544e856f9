"""Find a network's different groups, by cohesion or by size."""

import contextlib
import itertools
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.score import cohesion_of
from qcmine.cohesion.search import CohesionSearch
from qcmine.graph.csr import Graph
from qcmine.graph.measures import measure
from qcmine.job import Job
from qcmine.mining import by_size
from qcmine.mining.options import RunOptions
from qcmine.mining.replay import Replay
from qcmine.mining.stopping import StopRequested
from qcmine.mining.timing import Clock
from qcmine.results.groups import GroupRow
from qcmine.sched.threads import in_order
from qcmine.search.reduced import ReducedGraph

_PROVISIONAL_SHARE, _PROVISIONAL_SECONDS = 0.2, 20  # of a time limit, and at most


class Found(NamedTuple):
    groups: list[Ints]  # best first
    rows: list[GroupRow]
    complete: bool
    unsettled_size: int = 0  # see `BySize`
    provisional: int = 0  # how many of the last groups a resumed run will search for again


def method_of(job: Job) -> int:
    """The version of the method. A journal is of use only to the same one."""
    return by_size.METHOD if job.grouping and job.grouping.by == "size" else CohesionSearch.METHOD


def find_groups(graph: Graph, job: Job, options: RunOptions, replay: Replay, clock: Clock) -> Found:
    """If the run must stop, the groups so far."""
    assert job.grouping
    find = _by_size if job.grouping.by == "size" else _by_cohesion
    with clock.phase("search"):
        return find(graph, job, options, replay, clock)


def _by_cohesion(
    graph: Graph, job: Job, options: RunOptions, replay: Replay, clock: Clock
) -> Found:
    assert job.grouping
    threads = options.schedule.worker_count
    search, outcomes = CohesionSearch(graph, job, threads), list[Ints]()
    with contextlib.suppress(StopRequested):
        while (outcome := replay.recorded()) is not None:
            outcomes.append(outcome)
        batches = range(len(outcomes), search.batches)
        for outcome in in_order(search.grow, batches, threads if threads > 1 else 0):
            outcomes.append(replay.record(outcome))
            clock.watcher.grouping(0, done=len(outcomes) / search.batches)
            replay.check()
    groups = search.choose(outcomes, job.grouping.overlap)
    rows = _rows(graph, groups, search.cohesion_of(groups), [None] * len(groups))
    return Found(groups, rows, len(outcomes) == search.batches)


def _by_size(graph: Graph, job: Job, options: RunOptions, replay: Replay, clock: Clock) -> Found:
    reduced = ReducedGraph.of(graph, job)
    search = by_size.BySize(reduced, job, options, replay, clock.watcher)
    taken, complete = list[by_size.Group](), False
    most = min(job.top or graph.vertex_count, graph.vertex_count)
    replay.stop_early(_PROVISIONAL_SHARE, _PROVISIONAL_SECONDS)
    with contextlib.suppress(StopRequested), contextlib.closing(search.groups()) as coming:
        for group in itertools.islice(coming, most):
            taken.append(group)
        complete = True
    settled = len(taken)
    if not complete:
        taken += itertools.islice(_provisional(search, options), most - settled)
    groups = [reduced.vertices[group.members] for group in taken]
    rows = _rows(graph, groups, cohesion_of(graph, groups), [group.at_most for group in taken])
    return Found(groups, rows, complete, search.unsettled_size, len(taken) - settled)


def _provisional(search: by_size.BySize, options: RunOptions) -> Iterator[by_size.Group]:
    """Groups for the rest of a time limit. There is one even if no time is left."""
    if options.deadline is None or options.signals.has_come:
        return
    for group in search.provisional_groups():
        yield group
        if time.monotonic() >= options.deadline or options.signals.has_come:
            return


def _rows(
    graph: Graph, groups: list[Ints], cohesion: Floats, bounds: list[int | None]
) -> list[GroupRow]:
    sizes, (edges, least, weight) = np.array(list(map(len, groups))), measure(graph, groups)
    density = np.where(sizes > 1, 2 * edges / np.maximum(sizes * (sizes - 1), 1), 1.0)
    columns = (column.tolist() for column in (sizes, density, least, weight, cohesion))
    return [
        GroupRow(number, size, dense, degree, mean, score, size == bound, bound)
        for number, size, dense, degree, mean, score, bound in zip(
            itertools.count(1), *columns, bounds
        )
    ]
