"""Resume a deterministic computation by replaying the outcomes of its costly parts."""

import time
from collections.abc import Callable, Iterator

from qcmine.arrays import Ints
from qcmine.mining.stopping import RESUMED_SECONDS, StopRequested
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.tasks import NO_RESULTS, Report


class Replay:
    """The computation must ask for the same outcomes, in the same order, in every run."""

    def __init__(
        self,
        deadline: float | None,
        journal: Journal | None = None,
        earlier: Iterator[Entry] | None = None,
        interrupt: Callable[[], None] = lambda: None,
    ) -> None:
        self._deadline, self._journal, self._interrupt = deadline, journal, interrupt
        self._earlier = earlier
        self._next = next(earlier, None) if earlier else None
        self._is_resumed = earlier is not None
        self._has_got_further = not self._is_resumed
        self._live_from: float | None = None

    def stop_early(self, share: float, most_seconds: float) -> None:
        """Leave this share of the remaining time for what follows a stop."""
        if self._deadline is not None:
            self._deadline -= min(share * max(self._deadline - time.monotonic(), 0), most_seconds)

    def recorded(self) -> Ints | None:
        """The next outcome, if an earlier run got that far."""
        if self._next is None or self._earlier is None:
            return None
        self._interrupt()
        outcome, self._next = self._next.report.results, next(self._earlier, None)
        return outcome

    def record(self, outcome: Ints) -> Ints:
        self._has_got_further = True
        if self._journal:
            self._journal.append(Entry(Report(results=outcome)))
        return outcome

    def outcome(self, compute: Callable[[], Ints]) -> Ints:
        """Replay the next outcome, or else compute it. Raises StopRequested if the time is up."""
        if (outcome := self.recorded()) is not None:
            return outcome
        self.check()
        return self.record(compute())

    def mark(self) -> None:
        """Note that a run got this far. A resumed run does not stop before a later mark."""
        self.outcome(lambda: NO_RESULTS)

    def check(self) -> None:
        """Raise StopRequested on a signal, or if the time is up and the run has got further."""
        self._interrupt()
        if self._next is None and self._deadline is not None:
            now = time.monotonic()
            self._live_from = self._live_from or now
            end = max(self._deadline, self._live_from + RESUMED_SECONDS * self._is_resumed)
            if now >= end and self._has_got_further:
                raise StopRequested
