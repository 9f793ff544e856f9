"""Kernels release the GIL, so the filter can use the cores that the search has left idle."""

import itertools
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def in_order(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int
) -> Iterator[Outcome]:
    """Like `map`, with a few items in hand at once. No thread outlives the iteration."""
    items = iter(items)
    # The first is done here: compiling happens where Ctrl-C is heard, and most jobs end with it.
    yield from map(function, itertools.islice(items, 1) if threads > 1 else items)
    for second in items:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            started = deque([pool.submit(function, second)])
            for item in items:
                started.append(pool.submit(function, item))
                if len(started) > threads:
                    yield started.popleft().result()
            while started:
                yield started.popleft().result()
