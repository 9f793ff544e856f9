"""What a run may use: how much memory, how many threads, and which disk.

A command or a call states that once, with `budgeted`, and any code in its thread can then ask. With
no such statement, the system's limits alone apply. No answer here changes a result.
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

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

_NOT_WORTH_ASKING = 8 << 20
_LEAST_TRIFLE = 16 << 10
_SHARE, _SHARE_WITH_DISK = 1 / 2, 1 / 8  # of the free memory: see `affordable`
_BYTES_TO_READ = 32 << 20  # for blocks of text, and code
_BYTES_A_THREAD = 96 << 20  # its stack, its heap in the C library, and the arrays of one job


@dataclass
class Budget:
    memory: int | None = None  # the most that the run may add to what the process held before
    workers: int | None = None
    output: Path | None = None  # scratch files go on its disk
    watcher: Watcher = field(default_factory=Watcher)
    held_before: int = 0
    disk: int = 0  # the bytes in scratch files
    peak_disk: int = 0

    @property
    def trifle(self) -> int:
        """So many bytes are granted without asking the system, which would slow a small job."""
        return min(_NOT_WORTH_ASKING, max((self.memory or sys.maxsize) // 16, _LEAST_TRIFLE))

    def left(self) -> int:
        """What remains of `memory`."""
        if self.memory is None:
            return sys.maxsize
        return self.memory - max(0, system.private_memory() - self.held_before)


_CURRENT = ContextVar("budget", default=Budget())  # noqa: B039
current_budget = _CURRENT.get


@contextlib.contextmanager
def budgeted(
    watcher: Watcher,
    memory: int | None = None,
    workers: int | None = None,
    output: str | os.PathLike[str] | None = None,
) -> Iterator[None]:
    """Run within this budget. `output` is a file or a folder, and need not exist yet."""
    from qcmine.jit.kernels import around_compiling

    @contextlib.contextmanager
    def not_counted(kept: bool) -> Iterator[None]:
        before = system.private_memory()
        yield
        budget.held_before += system.private_memory() - before

    budget = Budget(memory, workers, None if output is None else Path(output), watcher)
    with contextlib.ExitStack() as stack:
        stack.callback(_CURRENT.reset, _CURRENT.set(budget))
        if memory is not None:
            budget.held_before = system.private_memory()
            stack.enter_context(around_compiling(not_counted))
        yield
    if budget.peak_disk:
        watcher.note(f"Scratch files took {spell_size(budget.peak_disk)} of disk at most.")


def available_memory() -> int:
    """The bytes that the run can still take."""
    return max(0, min(system.free_memory(), current_budget().left()))


def require_memory(size: int, purpose: str) -> None:
    """Fail early if `size` bytes are not free. Linux would grant them, then kill the process."""
    budget = current_budget()
    if size <= budget.trifle or size <= (available := available_memory()):
        return
    way_out = limits.way_to_more(size - available)
    if budget.memory is not None and system.free_memory() >= size:
        # With more room, more of the other arrays stay in memory too.
        enough = 3 * (budget.memory - budget.left() + size) // 2 + _BYTES_TO_READ
        way_out = f"Raise --memory to {spell_size(enough)} or more."
    raise RunError(
        f"There is too little memory {purpose}: it takes about {spell_size(size)} more, and "
        f"{spell_size(available)} are free.\n{way_out}"
    )


def affordable(size: int) -> int:
    """As many of these bytes as may go to arrays that could also be smaller, or lie on disk.

    The rest is kept for the arrays that can do neither. A run that already uses the disk keeps
    more, since it will need more.
    """
    budget = current_budget()
    if size <= budget.trifle:
        return size
    share = _SHARE_WITH_DISK if budget.disk else _SHARE
    return min(size, max(budget.trifle, int(share * available_memory())))


def fits(size: int) -> bool:
    """Whether so many bytes may stay in memory, and need not go to disk."""
    return affordable(size) == size


def thread_count() -> int:
    """How many threads to start for reading and building. It is 0 if the caller is to do it all."""
    count = min(current_budget().workers or usable_cores(), available_memory() // _BYTES_A_THREAD)
    return count if count > 1 else 0


def startable_threads(wanted: int) -> int:
    """As many of these threads as the system has memory to start, whatever the budget."""
    return min(wanted, system.free_memory() // _BYTES_A_THREAD) if wanted > 1 else wanted


def in_parallel(
    function: Callable[[Item], Outcome], items: Sequence[Item], activity: str | None = None
) -> Iterator[Outcome]:
    """Like `map`, on the run's threads, with its progress shown under the name `activity`.

    The function cannot ask the budget, which other threads do not see.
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
    current_budget().watcher.preparing(activity, done)
