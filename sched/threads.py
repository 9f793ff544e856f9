"""A thread pool that keeps results in order. Kernels release the GIL, so threads run at once."""

import functools
from collections import deque
from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, Generic, Self, TypeVar

if TYPE_CHECKING:
    from concurrent.futures import Future, ThreadPoolExecutor

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


class OrderedPool(Generic[Outcome]):
    """Runs jobs on up to `threads` threads. Outcomes and errors come back in the jobs' order.

    The first `in_caller` jobs run in the calling thread. So kernels are compiled where Ctrl-C is
    handled, and a small run starts no thread, which would prevent forking. With no threads, every
    job runs in the caller. Up to `waiting` jobs may wait for a free thread.
    """

    def __init__(self, threads: int, *, in_caller: int = 1, waiting: int = 0) -> None:
        self._threads, self._left_in_caller = threads, in_caller
        self._most_started = threads + waiting
        self._pool: ThreadPoolExecutor | None = None
        self._started: deque[Future[Outcome]] = deque()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def start(self, job: Callable[[], Outcome]) -> list[Outcome]:
        """Start a job, first waiting for the oldest if the pool is full. Return what finished."""
        if self._left_in_caller or not self._threads:
            self._left_in_caller = max(self._left_in_caller - 1, 0)
            return [job()]
        if self._pool is None:
            from concurrent.futures import ThreadPoolExecutor

            self._pool = ThreadPoolExecutor(self._threads)
        is_full = len(self._started) >= self._most_started
        outcomes = [self._started.popleft().result()] if is_full else []
        try:
            self._started.append(self._pool.submit(job))
        except RuntimeError as error:  # most likely, there is no room for its stack
            raise MemoryError(*error.args) from None
        return outcomes

    def finish(self) -> list[Outcome]:
        """Wait for all jobs, stop the threads, and return the remaining outcomes."""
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
) -> Generator[Outcome, None, None]:
    """Like `map`, but on several threads. No thread outlives the iteration."""
    with OrderedPool[Outcome](threads, waiting=1) as pool:
        for item in items:
            yield from pool.start(functools.partial(function, item))
        yield from pool.finish()
