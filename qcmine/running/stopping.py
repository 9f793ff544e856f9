"""The one way in which a run is stopped: by its time limit, by Ctrl-C or by SIGTERM.

Every long loop calls `Stop.poll` between bounded pieces of work.
"""

import contextlib
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from qcmine.messages import Watcher

RESUMED_SECONDS = 0.5  # of new work whatever the time limit, so that repeating a command gets on
_NOTICED_SECONDS = 1  # a run that is later than this says why


class StopRequested(Exception):
    """The run must stop. This is raised only at points where the search's state is consistent."""


class Stop:
    def __init__(self, deadline: float | None = None, signals: "Signals | None" = None) -> None:
        self.deadline = math.inf if deadline is None else deadline  # by time.monotonic()
        self.signals = signals or Signals()
        self.reserved_seconds = 0.0  # kept before the deadline, for what must follow a stop
        self.watcher = Watcher()
        self._not_before, self._has_explained = 0.0, False

    def until(self, deadline: float | None) -> "Stop":
        """For a part of the run that has a deadline of its own."""
        return Stop(deadline, self.signals)

    def is_late(self) -> bool:
        now = time.monotonic()
        if self._not_before == math.inf and now > self.deadline + _NOTICED_SECONDS:
            self._explain_overrun()
        return now >= max(self.deadline - self.reserved_seconds, self._not_before)

    def poll(self) -> None:
        """Raise StopRequested if a signal has come, or if the time is up."""
        if self.signals.has_come or self.is_late():
            raise StopRequested

    def poll_after(self, seconds: float) -> Callable[[], None]:
        """A `poll` that lets work go on for so long from now, even if the run must stop."""
        start = time.monotonic() + seconds
        return lambda: self.poll() if time.monotonic() >= start else None

    def catching_up(self) -> None:
        """The run is repeating what an earlier one did. Only a signal may stop it meanwhile."""
        self._not_before = math.inf

    def caught_up(self) -> None:
        if self._not_before == math.inf:
            self._not_before = time.monotonic() + RESUMED_SECONDS

    def _explain_overrun(self) -> None:
        if not self._has_explained:
            self._has_explained = True
            self.watcher.note(
                "The time limit has passed, but a resumed run goes on until it has new work to "
                "save. Ctrl-C stops it now."
            )


class Signals:
    """Lets a run write what it has before Ctrl-C or SIGTERM takes effect."""

    def __init__(self) -> None:
        self._handlers: dict[int, Any] = {}
        self._pending: int | None = None

    @property
    def has_come(self) -> bool:
        return self._pending is not None

    def check(self) -> None:
        if self._pending:
            raise StopRequested

    @contextlib.contextmanager
    def deferred(self) -> Iterator[None]:
        """Run the first signal's handler only when the context ends. A second one acts at once."""
        if self._handlers:  # an outer context defers them already
            yield
            return
        if threading.current_thread() is threading.main_thread():
            for number in (signal.SIGINT, signal.SIGTERM):
                if callable(handler := signal.getsignal(number)):
                    self._handlers[number] = handler
                    signal.signal(number, self._defer)
        try:
            yield
        finally:
            self.stop_deferring()

    def stop_deferring(self) -> None:
        """Put the usual handlers back, and run that of a signal that has come."""
        handlers, self._handlers = self._handlers, {}
        number, self._pending = self._pending, None
        for each, handler in handlers.items():
            signal.signal(each, handler)
        if number:
            handlers[number](number, None)

    def _defer(self, number: int, frame: FrameType | None) -> None:
        if self._pending:
            self.stop_deferring()
        else:
            self._pending = number
