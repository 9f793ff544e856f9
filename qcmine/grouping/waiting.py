"""The sets of one size that wait to be taken as groups, best first."""

import heapq
import struct

import numpy as np

from qcmine.arrays import Ints, Offsets

_HEAVIEST = np.iinfo(np.int64).max


class Waiting:
    """A heap of sets. A set is given as in `Ranking.best`: twice its weight, then its places.

    There may be millions. So each is one string of bytes, in which better sets compare as less.
    """

    def __init__(self, order: Ints, size: int) -> None:
        self._order, self._heap = order, list[bytes]()
        self._layout = np.dtype([("lack", ">i8"), ("labels", ">i4", (size,))])
        self._labels = struct.Struct(f">8x{size}i")
        self._roots: dict[bytes, list[int]] = {}

    def __bool__(self) -> bool:
        return bool(self._heap)

    def rank(self, best: Offsets) -> bytes:
        """Less for a better set. `best` may also be NO_SET, which is the worst."""
        return self._keys(best[np.newaxis])[0] if best[0] >= 0 else b"\xff"

    def add_each(self, bests: Offsets) -> None:
        """Add a table of sets, each of which is the best of its own root."""
        for key in self._keys(bests):
            heapq.heappush(self._heap, key)

    def add(self, best: Offsets, roots: list[int]) -> None:
        """Add the best set of all these roots."""
        heapq.heappush(self._heap, key := self.rank(best))
        self._roots.setdefault(key, []).extend(roots)

    def first(self) -> tuple[int, ...]:
        """The vertices of the best set, ascending."""
        return self._labels.unpack(self._heap[0])

    def pop(self) -> list[int] | None:
        """Remove the best set. Returns the roots that it stood for, or None for its own alone."""
        return self._roots.pop(heapq.heappop(self._heap), None)

    def _keys(self, bests: Offsets) -> list[bytes]:
        keys = np.empty(len(bests), self._layout)
        keys["lack"], keys["labels"] = _HEAVIEST - bests[:, 0], np.sort(self._order[bests[:, 1:]])
        listed: list[bytes] = keys.view(f"V{self._layout.itemsize}").tolist()
        return listed
