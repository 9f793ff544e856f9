"""What the ways of finding groups share."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.families.joining import Families, families_among
from qcmine.graph.csr import Graph
from qcmine.graph.measures import measure
from qcmine.grouping.around import Around
from qcmine.grouping.replay import Replay
from qcmine.job.groups import GroupsJob
from qcmine.job.trust import planned_shuffles
from qcmine.messages import Watcher
from qcmine.results.groups import Table
from qcmine.running.options import RunOptions
from qcmine.running.stopping import StopRequested
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.threads import in_order

# Each of the few phases before and after the search may go on for so long, though the run must
# stop. So a small graph always gives groups, and a large one stops within about a second.
GRACE_SECONDS = 0.25

JobType = TypeVar("JobType", bound=GroupsJob)


class Ranking(NamedTuple):
    """What it takes to compare groups with chance. The column named after `by` has the scores."""

    scores: Floats  # of all groups, also those beyond `top`
    first: Callable[[int], "Found"]  # the same findings, with only so many groups


class Found(NamedTuple):
    groups: list[Ints]  # best first. In a two-mode graph, each has its left vertices first.
    table: Table
    complete: bool
    unproved: int = 0  # how many are not proved to be the best that was left, if any can be
    unsettled_size: int = 0  # if the search gave up with no set to take, the size that may be left
    provisional: int = 0  # how many of the last groups a resumed run will search for again
    arrays: Mapping[str, Any] = {}  # more to store in graph.npz
    ranking: Ranking | None = None
    trust: Mapping[str, int] = {"shuffles": 0}  # the figures of the q-values, for run.json


class BatchSearch(Protocol):
    batches: int

    def grow(self, batch: int) -> Ints: ...


class Finder(ABC, Generic[JobType]):
    version: ClassVar[int]  # raise it whenever the journal of an earlier release no longer fits

    def __init__(
        self, graph: Graph, job: JobType, options: RunOptions, around: Around | None = None
    ) -> None:
        self.graph, self.job, self.options, self.around = graph, job, options, around
        self.size = max(len(graph.events.times) if graph.events else graph.edge_count, 1)
        self.planned_shuffles = planned_shuffles(self.size, job.shuffles, job.fdr)

    @abstractmethod
    def find(self, replay: Replay, watcher: Watcher) -> Found:
        """The groups, or if the run must stop, the groups so far.

        Raises StopRequested if it must stop before it can give any.
        """

    def scores_in(self, graph: Graph, threads: int, poll: Poll) -> Floats:
        """The scores of all groups in a shuffled copy. A way that gives a `Ranking` needs this."""
        raise NotImplementedError

    def poll_showing(self, activity: str, watcher: Watcher) -> Poll:
        """The poll for a phase before or after the search, which is long on a dense graph."""
        poll = self.options.stop.poll_after(GRACE_SECONDS)

        def show_and_poll() -> None:
            watcher.preparing(activity, None)
            poll()

        return show_and_poll

    def none_found(self) -> Found:
        """For a run that was stopped before its first group."""
        return Found([], table_of(self.graph, [], []), complete=False)

    def families_of(self, groups: list[Ints], poll: Poll) -> Families:
        """Of any of the groups that `find` gave."""
        threads = self.options.schedule.worker_count
        return families_among(self.graph, covered_by(groups, self.graph), groups, threads, poll)

    def grow_all(self, search: BatchSearch, replay: Replay, watcher: Watcher) -> list[Ints]:
        """The outcomes of all batches, or if the run must stop, of the first ones."""
        threads, outcomes = self.options.schedule.worker_count, list[Ints]()
        with contextlib.suppress(StopRequested):
            while len(outcomes) < search.batches and (outcome := replay.recorded()) is not None:
                outcomes.append(outcome)
            batches = range(len(outcomes), search.batches)
            for outcome in in_order(search.grow, batches, threads if threads > 1 else 0):
                outcomes.append(replay.record(outcome))
                watcher.grouping(0, done=len(outcomes) / search.batches)
                self.options.stop.poll()
        return outcomes


def grown_outcomes(search: BatchSearch, threads: int, poll: Poll) -> Iterator[Ints]:
    """The outcomes of all batches, with no journal."""
    with contextlib.closing(in_order(search.grow, range(search.batches), threads)) as outcomes:
        for outcome in outcomes:
            poll()
            yield outcome


def covered_by(groups: Sequence[Ints], graph: Graph) -> Ints:
    """The vertices that are in any of the groups, ascending."""
    is_covered = np.zeros(graph.vertex_count, np.bool_)
    is_covered[np.concatenate([np.empty(0, np.int32), *groups])] = True
    return np.flatnonzero(is_covered).astype(np.int32)


def table_of(
    graph: Graph,
    groups: list[Ints],
    cohesion: list[float],
    bounds: list[int] | None = None,
    poll: Poll = never_stop,
) -> Table:
    """The figures of groups in a one-mode graph. A stopped run may lack the last ones' cohesion."""
    sizes, (edges, least, weight) = np.array(list(map(len, groups))), measure(graph, groups, poll)
    empty = [None] * len(groups)
    return {
        "group": list(range(1, len(groups) + 1)),
        "size": sizes.tolist(),
        "density": np.where(sizes > 1, 2 * edges / np.maximum(sizes * (sizes - 1), 1), 1).tolist(),
        "least_degree": least.tolist(),
        "mean_weight": weight.tolist(),
        "cohesion": [*cohesion, *empty[len(cohesion) :]],
        "proved_largest": (sizes == (bounds or -1)).tolist(),
        "at_most": bounds or empty,
    }
