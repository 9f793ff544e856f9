"""Large files that are written once, and not read again soon."""

import contextlib
import os

_STRETCH_BYTES = 8 << 20


def write_behind(descriptor: int, written: int, more: int) -> None:
    """Call it when a file of `written` bytes grows by `more`.

    Now and then it sends the file's pages to the disk, and frees those that are there already. So
    a few pages go round, and the last sync is short. Fresh pages would push the user's files out of
    the cache, and in a virtual machine they can cost five times as much as the writing itself.
    """
    if (written + more) // _STRETCH_BYTES > written // _STRETCH_BYTES:
        with contextlib.suppress(AttributeError, OSError):  # macOS takes no such advice
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
