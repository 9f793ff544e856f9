"""What a Python caller hears during a call: errors, warnings and, if asked for, progress."""

import contextlib
import inspect
import time
import warnings
from collections.abc import Iterator

from qcmine.api.arguments import count_of, flag_of, path_of, size_of
from qcmine.errors import InputWarning, QcmineError
from qcmine.memory import resource_limits
from qcmine.messages import Status, Watcher
from qcmine.progress import displaying
from qcmine.wording import with_keywords


class Caller(Watcher):
    """Spells options as keywords. Doubts become warnings, and the rest goes to the display."""

    def __init__(self, display: Watcher) -> None:
        self.shows_progress = display.shows_progress
        self._display, self._start = display, time.monotonic()

    def note(self, text: str) -> None:
        if self.shows_progress:
            self._display.note(with_keywords(text))

    def warn(self, text: str) -> None:
        self._display.close()
        warnings.warn(with_keywords(text), InputWarning, stacklevel=_depth_of_caller())

    def conclude(self, found: str, complete: bool) -> None:
        seconds = time.monotonic() - self._start
        self.note(
            f"Found {found} in {seconds:.1f} s{'' if complete else '. The search is not complete'}."
        )

    def phase(self, name: str) -> None:
        self._display.phase(name)

    def preparing(self, activity: str, done: float | None) -> None:
        self._display.preparing(activity, done)

    def searching(self, status: Status) -> None:
        self._display.searching(status)

    def grouping(self, groups: int, size: int | None = None, done: float | None = None) -> None:
        self._display.grouping(groups, size, done)

    def filtering(self, size: int, final: int) -> None:
        self._display.filtering(size, final)


@contextlib.contextmanager
def calling(
    progress: object,
    *,
    out: object = None,
    memory: object = None,
    workers: object = None,
) -> Iterator[Caller]:
    """Surrounds each public function."""
    is_shown = flag_of("progress", progress)
    limits = size_of("memory", memory), count_of("workers", workers)
    with displaying() if is_shown else contextlib.nullcontext(Watcher()) as display:
        caller = Caller(display)
        try:
            with resource_limits(caller, *limits, None if out is None else path_of("out", out)):
                yield caller
        except QcmineError as error:
            error.args = (with_keywords(error.message),)
            raise


def _depth_of_caller() -> int:
    """The `stacklevel` of the nearest frame outside qcmine, for the function that calls this."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "qcmine":
        frame, depth = frame.f_back, depth + 1
    return depth
