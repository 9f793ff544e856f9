"""A peer's cache of rows: which to pull, which to evict and when to deliver. There is no I/O.

The cache is a ring, so the rows that were pulled first are evicted first. A *place* counts values
from the first that was ever pulled, and so never wraps around. A row gets its place when it is
pulled, so that no other request pulls it again while it is on its way.

A delivery pins its rows from then until its worker has copied them, and values that arrive wait
while they would overwrite a pinned row. That wait always ends. The pin is from before those values
were pulled, so all its rows have been written, and its worker needs nothing more to copy them.

A request is served in as many deliveries as it takes, so it may be larger than the cache.
"""

import itertools
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.sched.net.messages import MOST_PULLED, Pull, Traffic
from qcmine.sched.rows import Delivery, Offsets, Want
from qcmine.sched.tasks import Ints

_PULLS_AHEAD = 8


@dataclass
class _Request:
    """The rows that have no delivery yet."""

    worker: Hashable
    number: int
    rows: Offsets
    targets: Offsets
    lengths: Offsets
    begun: int = 0  # the values of its first row that are pulled, if that takes several pulls

    def keep(self, which: slice | NDArray[np.bool_]) -> None:
        self.rows, self.targets = self.rows[which], self.targets[which]
        self.lengths = self.lengths[which]


class _Pin(NamedTuple):
    worker: Hashable
    first: int
    end: int


class RowCache:
    """Row r is the values from `starts[r]` up to `starts[r + 1]` of the coordinator's table."""

    def __init__(self, starts: Offsets, ring: Ints) -> None:
        self._starts, self._ring = starts, ring
        self._batch = max(1, min(len(ring) // 2, MOST_PULLED))
        self._places = np.full(len(starts) - 1, -1, np.int64)
        self._pulled = self._written = 0  # the places up to which that is done
        self._requests: deque[_Request] = deque()
        self._awaited: deque[int] = deque()  # the length of each pull that is not answered
        self._arrived: deque[Ints] = deque()
        self._pins: dict[int, _Pin] = {}  # by delivery
        self._unsent: dict[int, Delivery] = {}
        self._ids = itertools.count()

    @property
    def is_pulling(self) -> bool:
        return bool(self._awaited)

    @property
    def traffic(self) -> Traffic:
        evicted = max(0, self._written - len(self._ring))
        return Traffic(self._ring.itemsize * self._written, self._ring.itemsize * evicted)

    def want(self, worker: Hashable, want: Want) -> None:
        lengths = self._starts[want.rows + 1] - self._starts[want.rows]
        request = _Request(worker, want.request, want.rows, lengths.cumsum() - lengths, lengths)
        request.keep(lengths > 0)
        self._deliver_cached(request)
        if len(request.rows):
            self._requests.append(request)

    def unpin(self, delivery: int) -> None:
        self._pins.pop(delivery, None)
        self._unsent.pop(delivery, None)

    def lose(self, worker: Hashable) -> None:
        self._requests = deque(request for request in self._requests if request.worker != worker)
        for delivery in [id_ for id_, pin in self._pins.items() if pin.worker == worker]:
            self.unpin(delivery)

    def receive(self, values: Ints) -> None:
        """Take the answer to the oldest pull. Raises ValueError if it is none."""
        if not self._awaited or len(values) != self._awaited[0]:
            raise ValueError("rows were not asked for, or are of the wrong length")
        self._awaited.popleft()
        self._arrived.append(values)

    def messages(self) -> tuple[list[Pull], list[tuple[Hashable, Delivery]]]:
        """What to send to the coordinator, and to which workers. Call this after any change."""
        self._write()
        pulls, most_ahead = [], min(len(self._ring), _PULLS_AHEAD * self._batch)
        while self._requests and self._pulled + self._batch - self._written <= most_ahead:
            request = self._requests[0]
            self._deliver_cached(request)  # an earlier request may have pulled some
            if len(request.rows):
                pulls.append(self._pull(request))
            if not len(request.rows):
                self._requests.popleft()
        ready = [id_ for id_ in self._unsent if self._pins[id_].end <= self._written]
        return pulls, [(self._pins[id_].worker, self._unsent.pop(id_)) for id_ in ready]

    def _deliver_cached(self, request: _Request) -> None:
        places = self._places[request.rows]
        is_cached = places >= max(0, self._pulled - len(self._ring))
        if is_cached.any():
            targets, lengths = request.targets[is_cached], request.lengths[is_cached]
            self._pin(request, places[is_cached], targets, lengths)
            request.keep(~is_cached)

    def _pull(self, request: _Request) -> Pull:
        """Pull the request's first rows, or the next part of one that is longer than a batch."""
        begun, length = request.begun, int(request.lengths[0])
        if length > self._batch:
            count, lengths = 1, np.array([min(length - begun, self._batch)])
            request.begun = (begun + int(lengths[0])) % length
        else:
            count = int(request.lengths.cumsum().searchsorted(self._batch, "right"))
            lengths = request.lengths[:count]
        rows, places = request.rows[:count], self._pulled + lengths.cumsum() - lengths
        self._pin(request, places, request.targets[:count] + begun, lengths)
        self._awaited.append(int(lengths.sum()))
        self._pulled += self._awaited[-1]
        if not request.begun:
            self._places[rows] = places - begun  # the parts of a long row follow one another
            request.keep(slice(count, None))
        return Pull(self._starts[rows] + begun, lengths)

    def _pin(self, request: _Request, places: Offsets, targets: Offsets, lengths: Offsets) -> None:
        id_ = next(self._ids)
        self._pins[id_] = _Pin(request.worker, int(places.min()), int((places + lengths).max()))
        sources = places % len(self._ring)
        self._unsent[id_] = Delivery(id_, request.number, sources, targets, lengths)

    def _write(self) -> None:
        while self._arrived:
            values, size = self._arrived[0], len(self._ring)
            end, at = self._written + len(values), self._written % size
            if any(pin.first < end - size for pin in self._pins.values()):
                return
            fitting = min(len(values), size - at)
            self._ring[at : at + fitting] = values[:fitting]
            self._ring[: len(values) - fitting] = values[fitting:]
            self._written = end
            self._arrived.popleft()
