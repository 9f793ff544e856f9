"""Let other processes put kernels in the cache that a first run will need later.

Numba compiles on one thread. If such a process fails, the run compiles those kernels itself.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from subprocess import Popen

Commands = Callable[[], list[list[str]]]


@dataclass
class _Plan:
    commands: Commands = list  # those not started yet
    package: str = ""
    processes: list["Popen[bytes]"] = field(default_factory=list)


_plan = _Plan()


@contextlib.contextmanager
def compiling_ahead(commands: Commands, package: str) -> Iterator[None]:
    """Start these commands if the first kernel to be called is not in the cache.

    The first kernel of `package` that is not in the cache waits for them.
    """
    _plan.commands, _plan.package = commands, package
    try:
        yield
    finally:
        cancel()
        for process in _plan.processes:
            process.kill()
        _wait()


def cancel() -> None:
    """Drop the commands, if they have not been started."""
    _plan.commands = list


def start() -> None:
    import subprocess

    commands, _plan.commands = _plan.commands(), list
    silent = subprocess.DEVNULL
    with contextlib.suppress(OSError):
        for command in commands:
            process = subprocess.Popen(command, stdin=silent, stdout=silent, stderr=silent)
            _plan.processes.append(process)


def wait_for(module: str) -> None:
    """Return once no other process is expected to compile the kernels of this module."""
    if module.startswith(_plan.package):
        _wait()


def _wait() -> None:
    while _plan.processes:
        _plan.processes[-1].wait()
        _plan.processes.pop()
