"""The edges as they were listed, in batches, each of which is small enough to sort in memory."""

import math
from collections.abc import Iterator

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.memory.resources import affordable, current_resources, fits, thread_count
from qcmine.memory.spool import ArrayWriter, Spool

_BATCH_EDGES = 1 << 20
_BATCH_EDGES_ALONE = 1 << 22  # with no threads to share them. A single batch needs no merging.
_BYTES_TO_SORT = {False: 32, True: 96}  # for each edge of a batch: without and with weights
_BYTES_A_VERTEX = 100  # kept free for the labels, before any edge stays in memory


class Listing:
    """Pairs of vertex numbers, with repeats and loops, and perhaps with weights."""

    def __init__(self) -> None:
        self.ends = Spool(np.int32)  # each part has the two ends of each edge in turn
        self.weights = Spool(np.float64)  # a part is empty if none of its edges has a weight
        # The first batch is too small to ask about the free memory.
        self.batch_edges = current_resources().negligible_bytes // _BYTES_TO_SORT[False] + 1
        self.share_listed: float | None = None  # of all the edges, if the caller knows it
        self._pending: list[tuple[Ints, Floats | None]] = []
        self._pending_edges = self._vertices = 0
        self._has_weights = False

    def __len__(self) -> int:
        return self.ends.items // 2 + self._pending_edges

    def add(self, sources: Ints, targets: Ints, weights: Floats | None, vertices: int) -> None:
        """`vertices` is how many there are so far."""
        self._vertices, first = vertices, 0
        self._has_weights |= weights is not None
        while first < len(sources):
            part = slice(first, first + self.batch_edges - self._pending_edges)
            pairs = np.empty((len(sources[part]), 2), np.int32)
            pairs[:, 0], pairs[:, 1] = sources[part], targets[part]
            self._pending.append((pairs, None if weights is None else weights[part].copy()))
            self._pending_edges, first = self._pending_edges + len(pairs), part.stop
            if self._pending_edges == self.batch_edges:
                self.batch_edges = self._affordable_batch()
                if self._pending_edges > self.batch_edges // 2:
                    self.end_batch()

    def end_batch(self) -> None:
        if not self._pending:
            return
        pending, self._pending, self._pending_edges = self._pending, [], 0
        weights = [np.empty(0)]
        if self._has_weights:
            weights = [np.full(len(pairs), np.nan) if w is None else w for pairs, w in pending]
        self.ends.add(np.concatenate([pairs for pairs, _ in pending]).ravel())
        self.weights.add(np.concatenate(weights))
        size = self.ends.nbytes + self.weights.nbytes
        if self.ends.file or not fits(size + _BYTES_A_VERTEX * self._vertices):
            self._spill(size)

    def clear(self) -> None:
        self.ends, self.weights = Spool(np.int32), Spool(np.float64)

    def count_ends(self, vertex: int) -> int:
        """How often this vertex is an end."""
        return sum(int(np.count_nonzero(ends == vertex)) for ends in self._all_ends())

    def listed_weights(self, *, absolute: bool, has_loops: bool) -> Floats:
        """NaN stands for a missing one. With `has_loops`, pairs of equal ends are left out."""
        self.end_batch()
        writer = ArrayWriter(np.float64, len(self))
        for batch, ends in enumerate(self._all_ends()):
            are_real, weights = (
                (ends[::2] != ends[1::2]) | (not has_loops),
                self.weights.read(batch),
            )
            weights = weights[are_real] if len(weights) else np.full(are_real.sum(), np.nan)
            writer.append(np.abs(weights) if absolute else weights)
        return writer.finish()

    def _all_ends(self) -> Iterator[Ints]:
        yield from map(self.ends.read, range(len(self.ends)))
        yield from (pairs for pairs, _ in self._pending)

    def _affordable_batch(self) -> int:
        """A longer list gets larger batches, since merging costs the square of their number."""
        threads = thread_count()
        edges = max(_BATCH_EDGES if threads else _BATCH_EDGES_ALONE, math.isqrt(len(self) << 14))
        each = _BYTES_TO_SORT[self._has_weights] * (threads + 1)
        return affordable(edges * each) // each + 1

    def _spill(self, size: int) -> None:
        """Sorting will take twice the room of the list, so a disk that lacks it fails now."""
        from qcmine.memory.files import require_disk

        is_new = not self.ends.file
        require_disk((3 if is_new else 2) * size, int(3 * size / (self.share_listed or 1)))
        self.ends.spill()
        self.weights.spill()
