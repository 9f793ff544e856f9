"""Start worker processes safely: fork or spawn, with which signals and which import path."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
import types
from collections.abc import Iterator
from pathlib import Path
from typing import Any

_STOPS = {signal.SIGINT, signal.SIGTERM}
_LOCK = threading.Lock()


def may_have_children() -> bool:
    return not multiprocessing.current_process().daemon


def may_fork() -> bool:
    """Forking is instant, but safe only on Linux and in a process that has one thread.

    The system's list of threads includes those of native libraries, which `threading` does not see.
    """
    chosen = multiprocessing.get_start_method(allow_none=True)
    if sys.platform != "linux" or chosen not in (None, "fork"):
        return False
    try:
        return len(list(Path("/proc/self/task").iterdir())) == 1
    except OSError:
        return False


@contextlib.contextmanager
def starting(name: str, *, forking: bool) -> Iterator[None]:
    """The context in which to start the process of this name, and to record that it has started."""
    with _LOCK, contextlib.ExitStack() as stack:
        if not forking:
            from multiprocessing import resource_tracker

            stack.enter_context(_safe_import_path(name))
            resource_tracker.ensure_running()  # now, because starting it unblocks the signals
        with _signals_blocked(), _caller_undisturbed():
            yield


def set_worker_signals() -> None:
    """Call this first in the child. Ctrl-C is for the manager, which then ends its workers."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPS)


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    """Delay Ctrl-C until the child has set its handlers, and until we have recorded the child."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextlib.contextmanager
def _caller_undisturbed() -> Iterator[None]:
    """Keep spawning from running the user's script again, or fixing the default start method."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    main, sys.modules["__main__"] = sys.modules["__main__"], types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = main
        multiprocessing.set_start_method(chosen, force=True)


@contextlib.contextmanager
def _safe_import_path(name: str) -> Iterator[None]:
    """Keep a spawned process from importing files that merely lie in the current folder.

    multiprocessing starts it with `python -c`, which searches that folder first unless it has `-P`.
    There is no public way to add the flag, and PYTHONSAFEPATH is ignored under `-E`. The child then
    takes over our `sys.path`, so the folder of the user's script stays importable.
    """
    from multiprocessing import spawn, util

    private: Any = util
    flags, prepare = private._args_from_interpreter_flags, spawn.get_preparation_data

    def prepare_safely(child: str) -> dict[str, Any]:
        data = prepare(child)
        return {**data, "sys_path": _child_path()} if child == name else data

    private._args_from_interpreter_flags = lambda: [*flags(), "-P"]
    spawn.get_preparation_data = prepare_safely  # type: ignore[assignment]
    try:
        yield
    finally:
        private._args_from_interpreter_flags, spawn.get_preparation_data = flags, prepare


def _child_path() -> list[str]:
    """`sys.path`, in which "" is replaced by the folders that we really imported from through it.

    An interactive session has that entry. It means the current folder, which may have changed.
    """
    if "" not in sys.path:
        return sys.path.copy()
    origins = set()
    for name, module in list(sys.modules.items()):
        if "." not in name and isinstance(module, types.ModuleType):
            file = Path(str(vars(module).get("__file__")))
            origins.add(str(file.parent.parent if file.stem == "__init__" else file.parent))
    # The cache has an entry for each folder that an import has searched.
    used = sorted(filter(os.path.isabs, origins & sys.path_importer_cache.keys() - set(sys.path)))
    return [folder for entry in sys.path for folder in ([entry] if entry else used)]
