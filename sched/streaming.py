"""Keep large files that are written once from filling the page cache."""

import contextlib
import os

_STRETCH_BYTES = 8 << 20


def write_behind(descriptor: int, written: int, more: int) -> None:
    """Call this when a file of `written` bytes grows by `more` bytes.

    Every 8 MB, it starts writing the file's dirty pages to disk and drops the clean ones. The same
    few pages are then reused, and the final sync is short. New pages would evict the user's files
    from the cache, and in a virtual machine they can cost five times as much as the writing.
    """
    if (written + more) // _STRETCH_BYTES > written // _STRETCH_BYTES:
        with contextlib.suppress(AttributeError, OSError):  # macOS takes no such advice
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)
