"""The progress display, as a command sets it up."""

import contextlib
import sys
from collections.abc import Iterator

from qcmine.cli.interrupts import exiting_on_signals
from qcmine.memory.limits import is_tight
from qcmine.messages import Watcher
from qcmine.progress import Quiet, displaying

_SHOW_CURSOR = b"\x1b[?25h"


@contextlib.contextmanager
def watching(quiet: bool = False) -> Iterator[Watcher]:
    """A watcher for a command that may take a while, or have kernels to compile."""
    from qcmine.jit.kernels import around_compiling

    has_warned = False

    def compiling(kept: bool) -> contextlib.AbstractContextManager[object]:
        nonlocal has_warned
        if not has_warned and is_tight():  # LLVM would abort, with no error to catch
            watcher.warn("`ulimit` may leave too little to compile. If so, run once without it.")
        has_warned = True
        return exiting_on_signals(goodbye)

    goodbye = (_SHOW_CURSOR + b"\n" if sys.stderr.isatty() and not quiet else b"") + b"Stopped.\n"
    with (
        contextlib.nullcontext(Quiet()) if quiet else displaying() as watcher,
        around_compiling(compiling),
    ):
        yield watcher
