"""Largest first: a job's steps, from the greatest size that is possible down.

Once every size from q up has been searched, filtering makes the results of those sizes final. So
the top K need no minimum size, and a run that stops early is still complete above a known size.
"""

import math
import time
from collections.abc import Callable, Iterable

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.maximal import Filter
from qcmine.filter.records import extent_of
from qcmine.filter.sorting import as_frames
from qcmine.job import Job, Largest
from qcmine.job.mining import MOST_TIES
from qcmine.mining.best_sets import BestSets
from qcmine.running.timing import Clock, Usage
from qcmine.sched.journal import Entry
from qcmine.sched.tasks import Piece, Report, Tally, Task, as_tasks
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Search, Step

_LEAST_ROUNDS, _LAST_SECONDS = 40, 0.3  # of local search, before a run ends with nothing proved


class LargestFirst:
    """A search's state. It plans the steps, filters their candidates, and knows what is final."""

    def __init__(
        self, job: Job, reduced: ReducedGraph, maximal: Filter, clock: Clock, *, filtering: bool
    ) -> None:
        self.job, self.reduced, self._clock = job, reduced, clock
        self.maximal, self._filtering = maximal, filtering  # the results are its `blocks(job.top)`
        self.best = BestSets(reduced, job)
        self._ceiling = reduced.ceiling(job)
        self.searched_from = max(self._ceiling + 1, job.min_size)  # all sizes from here up are done
        self.step: Step | None = None  # the one that has begun and not ended
        self.resumed: list[Task] | None = None  # what the journal left open, if there was one
        self.arbitrary_ties = False
        self.interrupt: Callable[[], None] = lambda: None  # may raise, to end a long filtering
        self.tally, self.usage = Tally(), Usage()
        self.candidates = self.members_found = 0
        self._largest_candidate = self._next_tie_check = 0
        self._deferred: list[Task] = []  # of a step that was narrowed, for its other sizes
        self._deferred_from = 0
        self._has_warned = job.warns_at_start

    @property
    def finished(self) -> bool:
        enough = self.job.top is not None and self.final_count >= self.job.top
        return enough or self.searched_from <= self.job.min_size

    @property
    def final_count(self) -> int:
        return sum(self.maximal.counts.values())

    @property
    def complete_from_size(self) -> int:
        """Every result of this size or more is among those that the job keeps."""
        if self.job.top is not None:
            count = 0
            for size, of_size in self.maximal.counts.items():
                count += of_size
                if count > self.job.top:
                    return size + 1
        return self.searched_from + self.arbitrary_ties

    @property
    def largest(self) -> Largest:
        """Each maximal set of a size that has been searched was a candidate."""
        found = max(self._largest_candidate, self.best.size)
        return Largest(found, max(found, self.searched_from - 1))

    @property
    def least_size(self) -> int:
        """The smallest size that may still have to be searched."""
        return self.job.min_size

    @property
    def is_least_size_tight(self) -> bool:
        """Whether the search is likely to end near `least_size`, so short steps gain nothing."""
        return False

    @property
    def has_many_ties(self) -> bool:
        """Whether the step has given more candidates than a top K would list of one size."""
        return self.candidates > self._next_tie_check

    @property
    def may_gain(self) -> bool:
        """Whether the local search could find a larger set than is known."""
        found, at_most = self.largest
        return max(found, self.job.min_size - 1) < at_most and self._ceiling > 0

    @property
    def can_share(self) -> bool:
        """Whether the workers could take over the lookups of the filter."""
        return self._filtering and self.maximal.can_share and not self.job.wants_one_size

    @property
    def is_narrowed(self) -> bool:
        return bool(self._deferred) and self.searched_from > self._deferred_from

    def unproved(self) -> list[Ints]:
        """The best sets that are not among the results. A finished job has none."""
        if self.finished:
            return []
        self.search_locally()
        return self.best.outside(self.maximal)

    def search_locally(self) -> None:
        """Give the local search the rounds that a run must have before it ends with no proof.

        In a large graph there may be time for only a few of them.
        """
        end = math.inf
        while self.may_gain and self.best.rounds < _LEAST_ROUNDS and time.monotonic() < end:
            self.best.search(self.largest.at_most)
            end = min(end, time.monotonic() + _LAST_SECONDS)  # the first round may compile

    def end_if_proved(self, *, is_last_chance: bool = False) -> None:
        """Finish the job early, if the best set found is enough. Here it never is."""

    def replay(self, entries: Iterable[Entry]) -> None:
        """Catch up with the journal of earlier runs."""
        open_tasks: dict[int, Task] = {}
        for report, note in entries:
            self.interrupt()
            if self.finished:
                continue
            if note is not None:
                self._defer(list(open_tasks.values()))
                self._begin(Step(*note["step"]))
            report.apply_to(open_tasks)
            self.take(report)
            if not open_tasks and self.step:
                self.end_step()
        self.resumed = list(open_tasks.values())

    def plan(self, search: Search, workers: int, *, cautious: bool, floor: int = 0) -> Entry:
        """Begin the next step, and return its first tasks as an entry for the journal."""
        smallest = max(self.least_size, floor, self._deferred_from if self.is_narrowed else 0)
        step = search.step_from(self.searched_from - 1, smallest, cautious=cautious)
        self._begin(step)
        if not self._has_warned and (warning := self.job.model.slow_search_warning(step.smallest)):
            self._has_warned = True
            self._clock.watcher.note(f"Warning: {warning}")
        if self.is_narrowed:
            pieces = [_for_step(task, step) for task in self._deferred]
        else:
            pieces = search.pieces(step, max(workers, 1))
        return Entry(Report(opened=as_tasks(pieces)), {"step": step})

    def narrow(self, search: Search, open_tasks: list[Task], floor: int = 0) -> Entry:
        """Go on with only the top of the step, so that its largest sizes become final sooner.

        That is the sizes from `floor` up, or else a cautious step.
        No work is lost. The candidates so far stay in the filter, and the open tasks, which cover
        all the rest, are run again for each part of the step's sizes.
        """
        self._defer(open_tasks)
        report, note = self.plan(search, 1, cautious=not floor, floor=floor)
        return Entry(report._replace(closed=[task.id for task in open_tasks]), note)

    def drop_small_sizes(self, open_tasks: list[Task]) -> Entry:
        """Go on with the open tasks, but only for the step's sizes from `least_size` up."""
        assert self.step
        step = Step(self.least_size, self.step.largest)
        self._begin(step)
        opened = as_tasks([_for_step(task, step) for task in open_tasks])
        return Entry(Report([task.id for task in open_tasks], opened), {"step": step})

    def take(self, report: Report, *, are_maximal: bool = False) -> None:
        self.tally = self.tally.plus(report.tally)
        if self.step is None or not len(report.results):
            return
        frames = as_frames(report.results, self.reduced.graph.vertex_count)
        extent = extent_of(frames)
        self.candidates += extent.sets
        self.members_found += extent.members
        self._largest_candidate = max(self._largest_candidate, self.maximal.largest_in(frames))
        if self._filtering:
            with self._clock.phase("filter"):
                self.maximal.add(frames, are_maximal=are_maximal)
                if self._has_ties_enough(self.step):
                    self.arbitrary_ties = True
                    self.end_step()

    def end_step(self) -> None:
        assert self.step

        def tell(size: int, final: int) -> None:
            self.searched_from = size + 1
            self.interrupt()
            self._clock.watcher.filtering(size, final)

        if self._filtering:
            with self._clock.phase("filter"):
                self.maximal.settle(self.step.smallest, tell)
        self.searched_from, self.step = self.step.smallest, None

    def _defer(self, open_tasks: list[Task]) -> None:
        # Within a step that was narrowed before, the tasks that were deferred then cover these.
        # A step that reaches below `least_size` is not narrowed: it loses those sizes for good.
        if (
            self.step
            and open_tasks
            and not self.is_narrowed
            and self.step.smallest >= self.least_size
        ):
            self._deferred, self._deferred_from = open_tasks, self.step.smallest

    def _begin(self, step: Step) -> None:
        self.step, self._next_tie_check = step, self.candidates + MOST_TIES

    def _has_ties_enough(self, step: Step) -> bool:
        if self.job.top is None or step.smallest != step.largest:
            return False
        if not self.has_many_ties:
            return False
        ties = self.maximal.count_pending(step.smallest)
        lacking = max(MOST_TIES + 1, self.job.top - self.final_count) - ties
        self._next_tie_check = self.candidates + max(lacking, self.candidates // 4)
        return lacking <= 0


def _for_step(task: Task, step: Step) -> Piece:
    return Piece(np.concatenate((step, task.data[2:]), dtype=np.int32), task.weight, task.share)
