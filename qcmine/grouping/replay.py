"""Resume a deterministic computation by replaying the outcomes of its costly parts."""

from collections.abc import Callable, Iterator

from qcmine.arrays import Ints
from qcmine.running.stopping import Stop
from qcmine.sched.journal import Entry
from qcmine.sched.tasks import NO_RESULTS, Report


class Replay:
    """The computation must ask for the same outcomes, in the same order, in every run."""

    def __init__(
        self,
        stop: Stop,
        earlier: Iterator[Entry] | None = None,
        record: Callable[[Entry], None] = lambda entry: None,
    ) -> None:
        """`earlier` is None unless the run is resumed. It then goes on until it records more."""
        self._stop, self._earlier, self._record = stop, earlier or iter(()), record
        if earlier is not None:
            stop.catching_up()

    def recorded(self) -> Ints | None:
        """The next outcome, if an earlier run got that far."""
        if (entry := next(self._earlier, None)) is None:
            return None
        self._stop.poll()
        return entry.report.results

    def record(self, outcome: Ints) -> Ints:
        self._record(Entry(Report(results=outcome)))
        self._stop.caught_up()
        return outcome

    def outcome(self, compute: Callable[[], Ints]) -> Ints:
        """Replay the next outcome, or else compute it. Raises StopRequested if it must stop."""
        if (outcome := self.recorded()) is not None:
            return outcome
        self._stop.poll()
        return self.record(compute())

    def mark(self) -> None:
        """Note that a run got this far. A resumed run does not stop before a later mark."""
        self.outcome(lambda: NO_RESULTS)
