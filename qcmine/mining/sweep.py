"""How many maximal quasi-cliques there are at several γ, as far down in size as time allows.

Whether a set is maximal does not depend on the minimum size, so one search from the largest size
gives the count for every minimum size that it passes. Results are filtered, but never written.
"""

import dataclasses
import itertools
import time
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import numpy as np

from qcmine.graph.build import build_graph
from qcmine.graph.labels import Labels
from qcmine.job import Job, Largest
from qcmine.messages import Watcher
from qcmine.mining.search import run_search
from qcmine.running.failures import explained
from qcmine.running.options import RunOptions
from qcmine.running.source import Opened
from qcmine.running.stopping import Stop
from qcmine.running.timing import Clock
from qcmine.sched.settings import Schedule
from qcmine.search.reduced import ReducedGraph

MOST_MEMBERS = 200_000_000  # in all the candidates of one γ. This bounds the filter's files.

_WORTH_A_RERUN = 1.5  # times the seconds that a γ had before


@dataclass(frozen=True)
class Column:
    gamma: Fraction
    sizes: dict[int, int]  # the results of each size that has any, largest first
    complete_from_size: int
    stopped_by: Literal["time", "results"] | None
    largest: Largest

    def count_from(self, min_size: int) -> int | None:
        """The number of results of at least this size, if it is known."""
        if min_size < self.complete_from_size:
            return None
        return sum(count for size, count in self.sizes.items() if size >= min_size)


def sweep(
    graph: Opened, gammas: Iterable[Fraction], seconds: float, schedule: Schedule, watcher: Watcher
) -> Iterator[Column]:
    """A column for each γ, within so many seconds of search. A γ comes again if it is rerun.

    Each γ gets an equal share of the time that is left. The greatest go first, because they are
    the likeliest to leave some. If much is left at the end, those that ran out start again with it.
    """
    waiting = sorted(set(gammas), reverse=True)
    had = dict.fromkeys(waiting, 0.0)
    reached: dict[Fraction, Column] = {}
    with explained():
        reduced = ReducedGraph.of(
            graph, Job.of(waiting[0], 1)
        )  # with no minimum size, it suits every γ
        del graph
        _compile(waiting)
        end = time.monotonic() + seconds
        while waiting:
            unfinished = []
            for i, gamma in enumerate(waiting):
                now = time.monotonic()
                had[gamma] = max(end - now, 0) / (len(waiting) - i)
                options = RunOptions(schedule, Stop(now + had[gamma]))
                with options.stop.signals.deferred():  # so that Ctrl-C keeps this column too
                    column = _count(reduced, gamma, options, watcher)
                    reached[gamma] = _further(reached.get(gamma, column), column)
                    yield reached[gamma]
                unfinished += [gamma] * (column.stopped_by == "time")
            waiting = _worth_rerunning({g: had[g] for g in unfinished}, end - time.monotonic())


def _further(before: Column, after: Column) -> Column:
    column = after if after.complete_from_size <= before.complete_from_size else before
    found = max(before.largest.found, after.largest.found)
    return dataclasses.replace(column, largest=column.largest._replace(found=found))


def _worth_rerunning(had: dict[Fraction, float], left: float) -> list[Fraction]:
    """As many as can each have much more time than before: those that had least."""
    gammas = sorted(had, key=had.__getitem__)
    while gammas and left / len(gammas) <= _WORTH_A_RERUN * had[gammas[-1]]:
        gammas.pop()
    return gammas


def _count(reduced: ReducedGraph, gamma: Fraction, options: RunOptions, watcher: Watcher) -> Column:
    options = dataclasses.replace(options, most_members=MOST_MEMBERS)
    with run_search(reduced, Job.of(gamma, 1), options, Clock(watcher)) as state:
        cause: Literal["time", "results"] = (
            "results" if state.members_found > MOST_MEMBERS else "time"
        )
        stopped_by = None if state.finished else cause
        if not state.final_count:
            state.unproved()  # which gives the local search its turn
        sizes = state.maximal.counts
        return Column(gamma, sizes, state.complete_from_size, stopped_by, state.largest)


def _compile(gammas: list[Fraction]) -> None:
    """On a first run the compiler would take all of the first γ's time. Let it work on a toy."""
    pairs = [*itertools.combinations(range(5), 2), (4, 5), (5, 6), (7, 8)]
    sources, targets = np.array(pairs, np.int32).T
    toy = build_graph(sources, targets, Labels.of(map(str, range(9)))).graph
    for gamma in {Fraction(gamma > 0) for gamma in gammas}:  # γ = 0 has a search of its own
        for deadline in (None, 0):  # with no time, the local search runs
            options = RunOptions(Schedule(workers=1), Stop(deadline))
            _count(ReducedGraph.of(toy, Job.of(gamma, 1)), gamma, options, Watcher())
