"""The environment variables that say how kernels are compiled, and warnings about them."""

import functools
import os
from typing import Literal, cast, get_args

from qcmine.errors import QcmineError

Mode = Literal["auto", "loader", "njit"]


def mode() -> Mode:
    """How kernels run: by qcmine's loader, by plain `njit`, or by the first of those that works."""
    chosen = os.environ.get("QCMINE_JIT") or "auto"
    if chosen not in get_args(Mode):
        raise QcmineError(
            f"QCMINE_JIT is {chosen!r}, which is not auto, loader or njit.\n"
            "Set it to one of those, or unset it."
        )
    return cast(Mode, chosen)


def should_raise(error: Exception) -> bool:
    """Whether to show this error of the loader's as it is, and not to fall back to `njit`."""
    return mode() == "loader" or isinstance(error, QcmineError | MemoryError)


def checks_bounds() -> bool:
    """Whether NUMBA_BOUNDSCHECK is on. Numba reads it as an integer."""
    try:
        return int(os.environ.get("NUMBA_BOUNDSCHECK", "0")) != 0
    except ValueError:
        return False


@functools.cache
def warn_once(text: str) -> None:
    """Log a warning, which goes to standard error by default. Workers leave it to their parent."""
    import logging
    import multiprocessing

    if multiprocessing.parent_process() is None:
        logging.getLogger("qcmine.jit").warning(text)
