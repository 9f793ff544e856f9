"""One run at a time in a folder.

The lock is the system's, on the folder itself. It writes nothing, and ends with its process.
"""

import contextlib
import fcntl
import os
from collections.abc import Iterator
from pathlib import Path

from qcmine.errors import FolderError
from qcmine.wording import option

_held: set[int] = set()


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    _held.add(descriptor)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FolderError(
                f"{folder} is in use by another run.\n"
                f"Wait for it to end, or pass another {option('out')}."
            ) from None
        except OSError:
            pass  # a file system without locks should not stop the work
        yield
    finally:
        if descriptor in _held:
            _held.remove(descriptor)
            os.close(descriptor)


def _let_go() -> None:
    """A forked worker would keep the lock after its manager had died."""
    while _held:
        os.close(_held.pop())


os.register_at_fork(after_in_child=_let_go)
