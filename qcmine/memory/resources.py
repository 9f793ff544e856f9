"""What a run may use: how much memory, how many threads, and which disk.

A command or a call states that once, with `resource_limits`, and any code in its thread can
then ask. With no such statement, the system's limits alone apply.
No answer here changes a result.
"""

import contextlib
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

from qcmine.errors import RunError
from qcmine.memory import limits, system
from qcmine.memory.sizes import spell_size
from qcmine.messages import Watcher
from qcmine.sched.settings import usable_cores
from qcmine.wording import option

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_MOST_NEGLIGIBLE_BYTES = 8 << 20
_LEAST_NEGLIGIBLE_BYTES = 16 << 10
_SHARE, _SHARE_WITH_DISK = 1 / 2, 1 / 8  # of the free memory: see `affordable`
_BYTES_TO_READ = 32 << 20  # for blocks of text, and code
_BYTES_A_THREAD = 96 << 20  # its stack, its heap in the C library, and the arrays of one job


@dataclass
class Resources:
    memory: int | None = None  # the most that the run may add to what the process held before
    workers: int | None = None
    output: Path | None = None  # scratch files go on its disk
    watcher: Watcher = field(default_factory=Watcher)
    held_before: int = 0
    uses_disk: bool = False  # whether a scratch file has been made
    disk: int = 0  # the bytes in scratch files
    peak_disk: int = 0

    @property
    def negligible_bytes(self) -> int:
        """So many bytes are granted without asking the system, which would slow a small job."""
        return min(
            _MOST_NEGLIGIBLE_BYTES, max((self.memory or sys.maxsize) // 16, _LEAST_NEGLIGIBLE_BYTES)
        )

    def left(self) -> int:
        """What remains of `memory`."""
        if self.memory is None:
            return sys.maxsize
        return self.memory - max(0, system.private_memory() - self.held_before)


_CURRENT = ContextVar("resources", default=Resources())  # noqa: B039
current_resources = _CURRENT.get


@contextlib.contextmanager
def resource_limits(
    watcher: Watcher,
    memory: int | None = None,
    workers: int | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Iterator[None]:
    """Run within these limits. `output` is a file or a folder, and need not exist yet."""
    from qcmine.jit.kernels import around_compiling

    @contextlib.contextmanager
    def not_counted(kept: bool) -> Iterator[None]:
        before = system.private_memory()
        yield
        resources.held_before += system.private_memory() - before

    resources = Resources(memory, workers, None if output is None else Path(output), watcher)
    with contextlib.ExitStack() as stack:
        stack.callback(_CURRENT.reset, _CURRENT.set(resources))
        if memory is not None:
            resources.held_before = system.private_memory()
            stack.enter_context(around_compiling(not_counted))
        yield
    if resources.peak_disk:
        watcher.note(f"Scratch files took {spell_size(resources.peak_disk)} of disk at most.")


def available_memory() -> int:
    """The bytes that the run can still take."""
    return max(0, min(system.free_memory(), current_resources().left()))


def require_memory(size: int, purpose: str) -> None:
    """Fail early if `size` bytes are not free. Linux would grant them, then kill the process."""
    resources = current_resources()
    if size <= resources.negligible_bytes or size <= (available := available_memory()):
        return
    way_out = limits.way_to_more(size - available)
    if resources.memory is not None and system.free_memory() >= size:
        # With more room, more of the other arrays stay in memory too.
        enough = 3 * (resources.memory - resources.left() + size) // 2 + _BYTES_TO_READ
        way_out = f"Raise {option('memory')} to {spell_size(enough)} or more."
    raise RunError(
        f"There is too little memory {purpose}: it takes about {spell_size(size)} more, and "
        f"{spell_size(available)} are free.\n{way_out}"
    )


def affordable(size: int) -> int:
    """As many of these bytes as may go to arrays that could also be smaller, or lie on disk.

    The rest is kept for the arrays that can do neither. A run that already uses the disk keeps
    more, since it will need more.
    """
    resources = current_resources()
    if size <= resources.negligible_bytes:
        return size
    share = _SHARE_WITH_DISK if resources.disk else _SHARE
    return min(size, max(resources.negligible_bytes, int(share * available_memory())))


def fits(size: int) -> bool:
    """Whether so many bytes may stay in memory, and need not go to disk."""
    return affordable(size) == size


def thread_count() -> int:
    """How many threads to start for reading and building. It is 0 if the caller is to do it all."""
    count = min(
        current_resources().workers or usable_cores(), available_memory() // _BYTES_A_THREAD
    )
    return count if count > 1 else 0


def startable_threads(wanted: int) -> int:
    """As many of these threads as the system has memory to start, whatever the memory limit."""
    return min(wanted, system.free_memory() // _BYTES_A_THREAD) if wanted > 1 else wanted


def in_parallel(
    function: Callable[[Item], Outcome], items: Sequence[Item], activity: str | None = None
) -> Iterator[Outcome]:
    """Like `map`, on the run's threads, with its progress shown under the name `activity`.

    The function cannot ask about the limits, because other threads do not see them.
    """
    from qcmine.sched.threads import in_order

    if len(items) <= 2:
        yield from map(function, items)
        return
    with contextlib.closing(in_order(function, items, thread_count())) as outcomes:
        for done, outcome in enumerate(outcomes, 1):
            if activity:
                show_progress(activity, done / len(items))
            yield outcome


def show_progress(activity: str, done: float | None) -> None:
    current_resources().watcher.preparing(activity, done)
