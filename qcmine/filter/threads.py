"""Kernels release the GIL, so the filter and the writer can use more than one core."""

import functools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Generic, Self, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class Helpers(Generic[Outcome]):
    """So many threads, which take jobs in turn. Outcomes and errors come back in the same order.

    The first jobs are done by the caller: compiling then happens where Ctrl-C is heard, and a
    small run starts no thread, which would keep it from forking. With no threads, all jobs are.
    """

    def __init__(self, threads: int, *, first_here: int = 1, waiting: int = 0) -> None:
        self._threads, self._left_here = threads, first_here
        self._most_started = threads + waiting
        self._pool: ThreadPoolExecutor | None = None
        self._started: deque[Future[Outcome]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def start(self, job: Callable[[], Outcome]) -> list[Outcome]:
        """Gives the outcomes that it had to wait for, to make room."""
        if self._left_here or not self._threads:
            self._left_here = max(self._left_here - 1, 0)
            return [job()]
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self._threads)
        is_full = len(self._started) >= self._most_started
        outcomes = [self._started.popleft().result()] if is_full else []
        self._started.append(self._pool.submit(job))
        return outcomes

    def finish(self) -> list[Outcome]:
        """Gives the other outcomes. No thread is left, until the next job."""
        outcomes = [future.result() for future in self._started]
        self.close()
        return outcomes

    def close(self) -> None:
        """Wait only for the jobs that have begun, and drop all outcomes."""
        if self._pool:
            self._pool.shutdown(cancel_futures=True)
        self._pool = None
        self._started.clear()


def in_order(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int
) -> Iterator[Outcome]:
    """Like `map`, with a few items in hand at once. No thread outlives the iteration."""
    with Helpers[Outcome](threads, waiting=1) as helpers:
        for item in items:
            yield from helpers.start(functools.partial(function, item))
        yield from helpers.finish()
