"""The types for tasks that read a table of rows, of which their host holds only a cache.

A row is a run of int32, and is named by its number. The engine does not know what it means. The
manager keeps the cache in shared memory (net/cache.py), and workers copy from it (loading.py).
"""

from abc import ABC, abstractmethod
from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcmine.sched.tasks import Ints, Piece

Offsets: TypeAlias = NDArray[np.int64]


class Want(NamedTuple):
    """To the manager: deliver these rows, which are distinct, as if they were concatenated."""

    request: int
    rows: Offsets


class Delivery(NamedTuple):
    """To a worker: these parts of a request are in the cache, and stay until it has `Copied`."""

    id: int
    request: int
    sources: Offsets  # in the cache. A part that reaches its end goes on at its start.
    targets: Offsets  # in the concatenated rows
    lengths: Offsets


class Copied(NamedTuple):
    """To the manager: the rows of this delivery may be evicted."""

    delivery: int


class Request(NamedTuple):
    rows: Offsets
    values: Ints  # exactly as long as the rows. It holds them all when the loading goes on.


class Loaded(NamedTuple):
    """What a task runs on. If only a part of the task was loaded, that is the first piece."""

    context: object
    pieces: list[Piece]


class LoadingApp(ABC):
    """An `App` whose tasks must be loaded before they start. Several may be loading at once."""

    @abstractmethod
    def load(self, data: Ints) -> Generator[Request, None, Loaded]:
        """Yield a request for each round of rows that the task needs."""

    @abstractmethod
    def copy(self, delivery: Delivery, values: Ints) -> None:
        """Copy from the cache to the values of a request."""

    @abstractmethod
    def use(self, context: object) -> None:
        """Run the next task that is started on this."""
