"""The progress display, as a command sets it up."""

import contextlib
import sys
from collections.abc import Iterator

from qcmine.cli.interrupts import exiting_on_signals
from qcmine.messages import Watcher
from qcmine.progress import Quiet, displaying

_SHOW_CURSOR = b"\x1b[?25h"


@contextlib.contextmanager
def watching(quiet: bool = False) -> Iterator[Watcher]:
    """A watcher for a command that may take a while, or have kernels to compile."""
    from qcmine.jit.kernels import around_compiling

    goodbye = (_SHOW_CURSOR + b"\n" if sys.stderr.isatty() and not quiet else b"") + b"Stopped.\n"
    with (
        contextlib.nullcontext(Quiet()) if quiet else displaying() as watcher,
        around_compiling(lambda kept: exiting_on_signals(goodbye)),
    ):
        yield watcher
