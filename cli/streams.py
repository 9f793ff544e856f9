"""Standard output and standard error that cannot end a job by failing."""

import io
import os
import sys
from collections.abc import Callable


class TolerantStream(io.TextIOWrapper):
    """Once a write has failed, the rest of the text is dropped. Writes to `buffer` still raise."""

    failure: OSError | None = None

    def write(self, text: str, /) -> int:
        self._attempt(lambda: io.TextIOWrapper.write(self, text))
        return len(text)

    def flush(self) -> None:
        self._attempt(super().flush)

    def _attempt(self, action: Callable[[], object]) -> None:
        try:
            action()
        except OSError as error:
            self.failure = self.failure or error
            discard(self.fileno())


def discard(descriptor: int) -> None:
    """Send all further output there to nowhere, so that Python does not try again as it exits."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    if nowhere != descriptor:
        os.dup2(nowhere, descriptor)
        os.close(nowhere)
    os.set_inheritable(descriptor, True)


def make_tolerant() -> None:
    """Replace both streams. They also take any label, on any terminal."""
    for descriptor, name in enumerate(("stdout", "stderr"), 1):
        if (stream := getattr(sys, name)) is None:  # closed: the next file would take its number
            discard(descriptor)
            stream = os.fdopen(descriptor, "w", closefd=False)
            setattr(sys, f"__{name}__", stream)  # or it would be closed when it is collected
        if isinstance(stream, io.TextIOWrapper):
            encoding = "utf-8" if stream.encoding == "ascii" else stream.encoding  # as click would
            tolerant = TolerantStream(
                stream.buffer, encoding, "backslashreplace", line_buffering=True
            )
            setattr(sys, name, tolerant)


def lost_output() -> str | None:
    """Why standard output could not be written, unless its reader just had all that it wanted."""
    if not isinstance(sys.stdout, TolerantStream):
        return None
    sys.stdout.flush()
    failure = sys.stdout.failure
    return None if failure is None or isinstance(failure, BrokenPipeError) else failure.strerror
