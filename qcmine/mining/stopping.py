"""Let a run write what it has before Ctrl-C or SIGTERM takes effect."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from types import FrameType
from typing import Any

RESUMED_SECONDS = 0.5  # of search whatever the time limit, so that repeating a command gets on


class StopRequested(Exception):
    """The run must stop. This is raised only at points where the search's state is consistent."""


class Signals:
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
