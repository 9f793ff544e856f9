"""When the local search gets its turn."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator

JOIN_SECONDS = 0.5  # of exact search, before which it gets none
BOUND_JOIN_SECONDS = 0.15  # the same, if its sets are lower bounds for the exact search
_FIRST_SECONDS = 0.008
_BOUND_SECONDS = 0.05  # that such a job adds for the first second of exact search
_LONGEST_ROUND_SECONDS = 0.1  # what goes beyond is compiling
_LEAST_SHARE = 0.03
_LAST_SHARE = 0.7  # as a time limit is reached


class TimeShare:
    """The local search earns time in three ways.

    It may go on for as long again as its last gain took. It gets a small share of all time. And
    that share grows as a time limit nears, as the run is then ever likelier to end with no proof.

    If its sets are lower bounds for the exact search, it joins sooner, and gets more time at first.
    """

    def __init__(self, began: float, deadline: float, gives_bounds: bool) -> None:
        self._began, self._deadline, self._gives_bounds = began, deadline, gives_bounds
        self._waited = self._spent = self._spent_at_gain = 0.0

    @property
    def is_long(self) -> bool:
        """Whether the exact search has taken long enough for the user to be waiting."""
        return self._waited >= JOIN_SECONDS

    @property
    def is_due(self) -> bool:
        join = min(JOIN_SECONDS, BOUND_JOIN_SECONDS) if self._gives_bounds else JOIN_SECONDS
        if self._waited < join:
            return False
        age = time.monotonic() - self._began
        used = min(age / max(self._deadline - self._began, 1e-3), 1)
        shared = _LEAST_SHARE * (self._waited - join) + _LAST_SHARE * age * used**2 / 3
        shared += _BOUND_SECONDS * math.sqrt(self._waited) * self._gives_bounds
        return self._spent < _FIRST_SECONDS + 2 * self._spent_at_gain + shared

    @contextlib.contextmanager
    def waiting(self) -> Iterator[None]:
        """Time the exact search. Compiling and filtering are outside it."""
        before = time.monotonic()
        yield
        self._waited += time.monotonic() - before

    @contextlib.contextmanager
    def working(self, has_gained: Callable[[], bool]) -> Iterator[None]:
        before = time.thread_time()
        yield
        self._spent += min(time.thread_time() - before, _LONGEST_ROUND_SECONDS)
        if has_gained():
            self._spent_at_gain = self._spent
