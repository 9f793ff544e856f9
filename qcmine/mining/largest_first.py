"""Largest first: a job's steps, from the greatest size that is possible down.

Once every size from q up has been searched, filtering makes the results of those sizes final. So
the top K need no minimum size, and a run that stops early is still complete above a known size.
"""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator

from qcmine.filter.maximal import Filter
from qcmine.filter.records import extent_of
from qcmine.job import Job
from qcmine.messages import Status
from qcmine.mining.options import RunOptions
from qcmine.mining.timing import Clock, Load
from qcmine.sched.engine import Engine
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Report, Span, Tally, Task, as_tasks
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Search, Step

MOST_TIES = 100_000  # with more results than this at the cut of a top K, any will do

_FINISHING_SECONDS = 1.2e-8  # a generous cost of filtering and writing, for each member found
_RESUMED_SECONDS = 0.5  # of search whatever the time limit, so that repeating a command gets on


class LargestFirst:
    """Run a search a step at a time, feed its candidates to the filter, and track what is final."""

    def __init__(
        self, job: Job, reduced: ReducedGraph, maximal: Filter, clock: Clock, *, filtering: bool
    ) -> None:
        self.job, self.reduced, self._clock = job, reduced, clock
        self.maximal, self._filtering = maximal, filtering  # the results are its `blocks(job.top)`
        self.searched_from = max(
            reduced.ceiling(job) + 1, job.min_size
        )  # all sizes from here up are done
        self.arbitrary_ties = False
        self.tally = Tally()
        self.candidates = 0
        self.load = Load()
        self.shares: list[Share] = []
        self.worker_memory = 0
        self._step: Step | None = None  # the one that has begun and not ended
        self._resumed: list[Task] = []
        self.members_found = 0
        self._least_seconds = 0.0
        self._next_tie_check = 0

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

    def replay(self, entries: Iterable[Entry]) -> None:
        """Catch up with the journal of earlier runs."""
        open_tasks: dict[int, Task] = {}
        for report, note in entries:
            if self.finished:
                continue
            if note is not None:
                self._begin(Step(*note["step"]))
            report.apply_to(open_tasks)
            self._take(report)
            if not open_tasks and self._step:
                self._end(self._step)
        self._resumed, self._least_seconds = list(open_tasks.values()), _RESUMED_SECONDS

    def run(self, search: Search, options: RunOptions, journal: Journal | None) -> None:
        """Go on until the job is finished or its time is up."""
        with options.engine(search.spec, lambda: self._step) as engine, _tracing(options) as trace:
            engine.submit(self._resumed)
            began = time.monotonic()
            while not self.finished and not self._is_late(began, options.deadline):
                if options.most_members and self.members_found > options.most_members:
                    break
                if self._step is None:
                    entry = self._plan(search, options, engine.workers)
                    engine.submit(entry.report.opened)
                    entries = [entry]
                else:
                    reports = engine.poll()
                    trace([span for report in reports for span in report.spans])
                    entries = [Entry(report._replace(spans=())) for report in reports]
                for entry in entries:
                    if journal:
                        journal.append(entry)
                    self._take(entry.report)
                if self._step:
                    self._watch(self._step, engine)
                    if engine.policy.done:
                        self._end(self._step)
            self.worker_memory = engine.private_memory()

    def _plan(self, search: Search, options: RunOptions, workers: int) -> Entry:
        """Begin the next step."""
        cautious = self.job.top is not None or options.deadline is not None
        step = search.step_from(self.searched_from - 1, self.job.min_size, cautious=cautious)
        self._begin(step)
        tasks = as_tasks(search.pieces(step, max(workers, 1)))
        return Entry(Report(opened=tasks), {"step": step})

    def _begin(self, step: Step) -> None:
        self._step, self._next_tie_check = step, self.candidates + MOST_TIES

    def _take(self, report: Report) -> None:
        self.tally = self.tally.plus(report.tally)
        if self._step is None or not len(report.results):
            return
        extent = extent_of(report.results)
        self.candidates += extent.sets
        self.members_found += extent.members
        if self._filtering:
            with self._clock.phase("filter"):
                self.maximal.add(report.results)
                if self._has_ties_enough(self._step, self.maximal):
                    self.arbitrary_ties = True
                    self._end(self._step)

    def _has_ties_enough(self, step: Step, maximal: Filter) -> bool:
        if self.job.top is None or step.smallest != step.largest:
            return False
        if self.candidates <= self._next_tie_check:
            return False
        ties = maximal.count_pending(step.smallest)
        lacking = max(MOST_TIES + 1, self.job.top - self.final_count) - ties
        self._next_tie_check = self.candidates + max(lacking, self.candidates // 4)
        return lacking <= 0

    def _end(self, step: Step) -> None:
        if self._filtering:
            with self._clock.phase("filter"):
                self.maximal.settle(step.smallest, self._clock.watcher.filtering)
        self.searched_from, self._step = step.smallest, None

    def _is_late(self, began: float, deadline: float | None) -> bool:
        """The time limit is for the whole run, so leave up to a third of it to filter and write."""
        if deadline is None:
            return False
        finishing = min(self.members_found * _FINISHING_SECONDS, (deadline - began) / 3)
        return time.monotonic() >= max(deadline - finishing, began + self._least_seconds)

    def _watch(self, step: Step, engine: Engine) -> None:
        done = min(max(1 - engine.policy.open_share, 0), 1)
        busy, workers, self.shares = engine.busy, engine.workers, engine.shares
        self.load.sample(busy, workers)
        self._clock.watcher.searching(
            Status(step, done, self.final_count, self.candidates, busy, workers, self.shares)
        )


@contextlib.contextmanager
def _tracing(options: RunOptions) -> Iterator[Callable[[list[Span]], None]]:
    if options.trace:
        from qcmine.mining.trace import writing

        with writing(options.trace) as writer:
            yield writer.add
    else:
        yield lambda spans: None
