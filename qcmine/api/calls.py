"""What a Python caller hears during a call: errors, warnings and, if asked for, progress."""

import contextlib
import inspect
import os
import time
import warnings
from collections.abc import Iterator
from pathlib import Path

from qcmine import wording
from qcmine.api.arguments import count_of, flag_of, is_path, path_of, size_of
from qcmine.api.wording import with_keywords
from qcmine.errors import InputWarning, QcmineError
from qcmine.memory import resource_limits
from qcmine.messages import Status, Watcher
from qcmine.progress import displaying
from qcmine.results.paths import expand_home


class Caller(Watcher):
    """Rewords each message. Doubts become Python's warnings, and the rest goes to the display."""

    def __init__(self, display: Watcher, arguments: tuple[object, ...]) -> None:
        self.shows_progress = display.shows_progress
        self._display, self._arguments, self._start = display, arguments, time.monotonic()

    def reworded(self, text: str) -> str:
        text = wording.with_keywords(text)
        if "--" not in text and "command" not in text:
            return text
        paths = [expand_home(os.fsdecode(path)) for path in self._arguments if is_path(path)]
        return with_keywords(text, [*paths, *(str(Path(path)) for path in paths)])

    def note(self, text: str) -> None:
        if self.shows_progress:
            self._display.note(self.reworded(text))

    def warn(self, text: str) -> None:
        self._display.close()
        warnings.warn(self.reworded(text), InputWarning, stacklevel=_depth_of_caller())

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
    *paths: object,
    out: object = None,
    memory: object = None,
    workers: object = None,
) -> Iterator[Caller]:
    """Surrounds each public function. `paths` are its other arguments that may be paths."""
    is_shown = flag_of("progress", progress)
    limits = size_of("memory", memory), count_of("workers", workers)
    with displaying() if is_shown else contextlib.nullcontext(Watcher()) as display:
        caller = Caller(display, (*paths, out))
        try:
            with resource_limits(caller, *limits, None if out is None else path_of("out", out)):
                yield caller
        except QcmineError as error:
            error.args = (caller.reworded(error.message),)
            raise


def _depth_of_caller() -> int:
    """The `stacklevel` of the nearest frame outside qcmine, for the function that calls this."""
    frame, depth = inspect.currentframe(), 0
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "qcmine":
        frame, depth = frame.f_back, depth + 1
    return depth
