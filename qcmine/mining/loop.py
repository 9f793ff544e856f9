"""The manager's loop: feed the engine, journal its reports, and share out the time in between."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator

from qcmine.filter.combiner import combining
from qcmine.job.outcome import amount
from qcmine.messages import Status, Watcher
from qcmine.mining.checkpoint import Checkpoint
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.time_share import TimeShare
from qcmine.running.options import RunOptions
from qcmine.sched.engine import POLL_SECONDS, Engine
from qcmine.sched.journal import Entry
from qcmine.sched.tasks import Report, Span, Task
from qcmine.search.registry import result_vertices
from qcmine.search.steps import Search
from qcmine.search.waves import first_wave
from qcmine.wording import option

_FINISHING_SECONDS = 1.2e-8  # a generous cost of filtering and writing, for each member found
# The workers look up a step's candidates once those have this many members, and their lookups would
# take the manager a tenth of the time that the step has taken.
_MANY_MEMBERS, _LOOKUP_SECONDS = 1 << 22, 5e-9  # the latter for each member
_ADVICE_SECONDS = 60
_CLIQUES_ALONE_SECONDS = 5


def drive(
    state: LargestFirst,
    search: Search,
    options: RunOptions,
    watcher: Watcher,
    checkpoint: Checkpoint | None,
) -> None:
    """Search until the job is finished or its time is up."""
    with options.engine(search.spec, lambda: state.step) as engine, _tracing(options) as trace:
        loop = Loop(state, search, engine, options, watcher, checkpoint, trace)
        loop.submit(state.resumed or [])
        while not (state.finished or loop.is_late()):
            state.interrupt()
            loop.turn()
        state.usage.worker_memory = engine.private_memory()


class Loop:
    def __init__(
        self,
        state: LargestFirst,
        search: Search,
        engine: Engine,
        options: RunOptions,
        watcher: Watcher,
        checkpoint: Checkpoint | None,
        trace: Callable[[list[Span]], None],
    ) -> None:
        self._state, self._search, self._engine, self._options = state, search, engine, options
        self._watcher, self._checkpoint, self._trace = watcher, checkpoint, trace
        self._began = self._step_began = time.monotonic()
        self._deadline = options.stop.deadline
        options.stop.caught_up()
        needs_bounds = state.job.wants_one_size and not state.job.wants_one_clique
        self._local_share = TimeShare(self._began, self._deadline, needs_bounds)
        self._previous_step_seconds: float | None = None
        self._has_advised, self._is_proved = False, state.final_count > 0
        self._later_waves: list[Task] = []  # open in the journal, but not yet given to the engine
        self._members_before = state.members_found  # this step
        self._is_sharing, self._vertices = False, result_vertices(search.spec.arrays)
        engine.policy.tell_all(combining(self._vertices))

    def submit(self, tasks: list[Task]) -> None:
        wave, self._later_waves = first_wave(tasks)
        self._engine.submit(wave)

    def is_late(self) -> bool:
        """The time limit is for the whole run, so leave up to a third of it to filter and write."""
        state, most_members = self._state, self._options.most_members
        if most_members and state.members_found > most_members:
            return True
        stop, most = self._options.stop, max(self._deadline - self._began, 0) / 3
        stop.reserved_seconds = min(state.members_found * _FINISHING_SECONDS, most)
        return stop.is_late()

    def turn(self) -> None:
        state, engine = self._state, self._engine
        if state.step is None:
            self._begin(state.plan(self._search, engine.workers, cautious=self._is_cautious()))
        elif state.step.smallest < state.least_size or self._should_narrow():
            self._shorten_step()
        elif self._should_share():
            self._share_results()
        else:
            timeout = 0 if self._search_locally() else POLL_SECONDS
            with self._local_share.waiting():
                reports = engine.poll(timeout)
            self._take(reports)
        self._tell()
        if state.step and engine.policy.done and self._later_waves:
            self.submit(self._later_waves)
        elif state.step and engine.policy.done:
            self._previous_step_seconds = time.monotonic() - self._step_began
            state.end_step()
        state.end_if_proved()

    def _should_share(self) -> bool:
        state, members = self._state, self._state.members_found - self._members_before
        if members < _MANY_MEMBERS or not state.can_share:
            return False
        if self._options.is_local and self._engine.workers <= max(state.maximal.threads, 1):
            return False  # the filter's own threads have the same cores, and need only one index
        if self._is_sharing and state.step and state.step.smallest == state.step.largest:
            return False
        return 10 * members * _LOOKUP_SECONDS > time.monotonic() - self._step_began

    def _share_results(self) -> None:
        """From now on, tell the workers the results, so that they can drop what those contain.

        Most candidates are of a step's smallest size. So the larger sizes are settled first.
        """
        self._is_sharing = True
        if (step := self._state.step) and step.smallest < step.largest:
            self._shorten_step(floor=step.smallest + 1)
        self._send_news()

    def _send_news(self) -> None:
        for facts in self._state.maximal.news() if self._state.can_share else ():
            self._engine.policy.tell_all(combining(self._vertices, facts))

    def _shorten_step(self, floor: int = 0) -> None:
        """Take back the open tasks, and give them out again for fewer sizes."""
        state = self._state
        reports, open_tasks = self._engine.withdraw()
        open_tasks, self._later_waves = open_tasks + self._later_waves, []
        self._take(reports)
        state.end_if_proved()
        if open_tasks and state.step:
            if state.step.smallest < state.least_size:
                self._begin(state.drop_small_sizes(open_tasks))
            else:
                self._begin(state.narrow(self._search, open_tasks, floor))

    def _is_cautious(self) -> bool:
        """Whether the run is likely to end within the next band of sizes."""
        if self._state.is_least_size_tight:
            return False
        has_limit = self._state.job.top is not None or self._options.most_members is not None
        return has_limit or (self._state.is_narrowed and self._deadline < math.inf)

    def _may_narrow(self) -> bool:
        step, model = self._state.step, self._state.job.model
        is_wide = step is not None and step.smallest < step.largest
        is_wide = is_wide and not model.is_any_connected_set
        return is_wide and self._deadline < math.inf and not self._is_cautious()

    def _should_narrow(self) -> bool:
        """Whether the step has used a third of the time that was left when it began.

        A top 1 is also narrowed by many ties, as only a step of one size can stop at enough.
        """
        state, step = self._state, self._state.step
        if (
            step
            and step.smallest < step.largest
            and state.job.wants_one_size
            and state.has_many_ties
        ):
            return True
        spent, allowed = time.monotonic() - self._step_began, self._deadline - self._step_began
        return self._may_narrow() and spent > allowed / 3

    def _begin(self, entry: Entry) -> None:
        if self._is_sharing:
            self._send_news()
        self.submit(list(entry.report.opened))
        self._step_began, self._members_before = time.monotonic(), self._state.members_found
        if self._checkpoint:
            self._checkpoint.append(entry)

    def _take(self, reports: list[Report]) -> None:
        self._trace([span for report in reports for span in report.spans])
        for report in reports:
            if self._checkpoint:
                self._checkpoint.append(Entry(report._replace(spans=())))
            self._state.take(report, are_maximal=self._search.gives_only_maximal)

    def _search_locally(self) -> bool:
        """Give the local search a few milliseconds if it is due, and return whether it was."""
        state = self._state
        if self._local_share.is_due and state.may_gain and not self._needs_no_local_search():
            gains = state.best.gains
            with self._local_share.working(lambda: state.best.gains > gains):
                state.best.search(state.largest.at_most)
            if self._checkpoint:
                self._checkpoint.keep_best(state)
            return True
        return False

    def _needs_no_local_search(self) -> bool:
        """Most jobs for all cliques end within seconds, and need no unproved sets.

        A job for all blocks has no use for them unless it is stopped, and looks for them then.
        """
        job, age = self._state.job, time.monotonic() - self._began
        is_unlimited = job.top is None and self._deadline == math.inf
        is_young = job.is_for_cliques and age < _CLIQUES_ALONE_SECONDS
        return is_unlimited and (is_young or job.model.is_two_mode)

    def _tell(self) -> None:
        state, engine, now = self._state, self._engine, time.monotonic()
        if state.step is None:
            return
        largest = state.largest
        if not self._is_proved and largest.found == largest.at_most > 0:
            self._is_proved = True
            if self._local_share.is_long and state.job.proves_bounds:
                self._watcher.note(
                    f"Proved: the largest has {amount(largest.found, state.job.measure)}."
                )
        self._advise(now)
        state.usage.shares = engine.shares
        state.usage.load.sample(engine.busy, engine.workers)
        self._watcher.searching(
            Status(
                step=state.step,
                step_seconds=now - self._step_began,
                previous_step_seconds=self._previous_step_seconds,
                largest=largest if state.job.proves_bounds else None,
                final=state.final_count,
                candidates=state.candidates,
                busy=engine.busy,
                workers=engine.workers,
                shares=state.usage.shares,
                measure=state.job.measure,
            )
        )

    def _advise(self, now: float) -> None:
        """Tell the user once how to shorten a long search, unless its time limit is near."""
        is_long = min(now - self._began, self._deadline - now) > _ADVICE_SECONDS
        if is_long and self._checkpoint and not self._has_advised:
            self._has_advised = True
            stricter = self._state.job.model.stricter
            self._watcher.note(
                "This search may take much longer. Ctrl-C keeps the best so far. "
                f"A {stricter} or a larger {option('min_size')} makes the search shorter."
            )


@contextlib.contextmanager
def _tracing(options: RunOptions) -> Iterator[Callable[[list[Span]], None]]:
    if options.trace:
        from qcmine.running.trace import writing

        with writing(options.trace) as writer:
            yield writer.add
    else:
        yield lambda spans: None
