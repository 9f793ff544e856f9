"""The maximality filter: keep the candidate sets that are not a subset of another.

Candidates are filtered a size at a time, largest first. Those of one size are sorted, which drops
repeats and gives the order of the output, and are then looked up in an index of the larger results.
Dropped candidates need no index, because a subset of one is also a subset of some result.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from qcmine.arrays import Ints, Words
from qcmine.filter.index import Index
from qcmine.filter.packing import Packing
from qcmine.filter.records import Extent, parts_of, tables_of
from qcmine.filter.runs import SortedRun
from qcmine.filter.sorter import Sorter
from qcmine.filter.spill import SpillPool
from qcmine.sched.threads import OrderedPool, in_order

DEFAULT_MEMORY = 768 << 20
_MOST_THREADS = 8  # each holds a few blocks, and one thread must feed them all
_FEW_MEMBERS = 1 << 16  # up to this many, packing is quicker than handing it to a thread
_SAMPLED = 1 << 14


class _Table(NamedTuple):
    size: int
    packed: Words


class Filter:
    """Takes sets of vertices below `vertex_count`, and gives back the maximal ones in order.

    It uses about `memory` bytes, and spills the rest to a scratch file in the folder `scratch`. If
    that is None, the file goes where the run's other scratch files do.

    >>> with Filter(5, None) as maximal:
    ...     maximal.add(np.array([2, 1, 0, 3, 2, 0, 1, 2, 4, 2], np.int32))
    ...     maximal.settle(1)
    ...     [rows.tolist() for rows in maximal.blocks()]
    [[[0, 1, 2]], [[2, 4]]]
    """

    def __init__(
        self,
        vertex_count: int,
        scratch: Path | None,
        memory: int = DEFAULT_MEMORY,
        threads: int = 1,
    ) -> None:
        self.counts: dict[int, int] = {}
        """The number of settled results of each size that has any, largest first."""
        self._vertex_count = int(vertex_count)
        self.threads = min(threads, _MOST_THREADS) if threads > 1 else 0
        """How many threads it may start."""
        self._pack_pool = OrderedPool[list[_Table]](self.threads, in_caller=8, waiting=2)
        self._sort_pool = OrderedPool[None](min(self.threads, 1), in_caller=0)
        self._sort_memory = memory // 6
        self._block_bytes = memory // 64
        self._frame_bytes = memory // 2048  # small enough to be unpacked in the CPU's cache
        self._spills = SpillPool(scratch, memory // 2)
        self._packing = Packing(vertex_count)
        self._index = Index(vertex_count, self._spills, memory // 8)
        self._pending: dict[int, Sorter] = {}
        self._results: dict[int, SortedRun] = {}
        self._unindexed: list[int] = []
        self._settled_from = vertex_count + 1
        self._are_all_maximal = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._pack_pool.close()
        self._sort_pool.close()
        self._spills.close()

    def add(self, records: Ints, *, are_maximal: bool = False) -> None:
        """Add candidates, given as records (see `records.py`).

        Another thread may process them. So do not change the array afterwards, and expect that an
        error in it may be raised by a later call.

        While all candidates are known to be maximal, they are only sorted.
        """
        self._are_all_maximal &= are_maximal
        for part, extent in parts_of(records):
            pack = functools.partial(self._pack, part, extent)
            self._store([pack()] if extent.members <= _FEW_MEMBERS else self._pack_pool.start(pack))

    def settle(self, smallest: int, tell: Callable[[int, int], None] | None = None) -> None:
        """Filter the candidates of at least this size. No more of those may be added.

        After each block, `tell` is called with the current size and the number of results so far.
        """
        self._wait_for_threads()
        self._settled_from = min(self._settled_from, smallest)
        for size in sorted((size for size in self._pending if size >= smallest), reverse=True):
            results = SortedRun(self._spills, self._packing.width(size), self._frame_bytes)
            for packed in self._survivors(size):
                results.append(packed)
                if tell:
                    tell(size, sum(self.counts.values()) + len(results))
            self._pending.pop(size).erase()
            if len(results):
                self._results[size] = results
                self.counts[size] = len(results)
                self._unindexed.append(size)

    def count_pending(self, size: int) -> int:
        """Count the distinct unsettled candidates of this size that no result contains."""
        self._wait_for_threads()
        return sum(map(len, self._survivors(size))) if size in self._pending else 0

    def sample_pending(self, count: int) -> list[Ints]:
        """Up to so many unsettled candidates that no result contains, largest first.

        It takes little time however many there are, as it looks at only some of each size.
        """
        self._wait_for_threads()
        sample: list[Ints] = []
        for size in sorted(self._pending, reverse=True):
            for packed in self._pending[size].some(max(count, _SAMPLED)):
                sample += list(
                    self.outside(self._packing.unpack(packed, size))[: count - len(sample)]
                )
                if len(sample) == count:
                    return sample
        return sample

    def outside(self, rows: Ints) -> Ints:
        """Those of these sorted rows that no settled result contains."""
        self._update_index()
        return rows[self._index.outside(rows)] if self._index else rows

    def blocks(self, limit: int | None = None) -> Iterator[Ints]:
        """The first `limit` settled results as tables of rows: by falling size, then in order."""
        left = sum(self.counts.values()) if limit is None else limit
        for size, results in self._results.items():
            for packed in results:
                if left <= 0:
                    return
                yield self._packing.unpack(packed[:left], size)
                left -= len(packed)

    def _pack(self, records: Ints, extent: Extent) -> list[_Table]:
        tables = []
        for rows in tables_of(records, extent):
            _sort_each(rows)
            if rows[:, 0].min() < 0 or rows[:, -1].max() >= self._vertex_count:
                raise ValueError("a record holds a number that is no vertex")
            tables.append(_Table(rows.shape[1], self._packing.pack(rows)))
        return tables

    def _store(self, batches: Iterable[list[_Table]]) -> None:
        for size, packed in itertools.chain.from_iterable(batches):
            if size >= self._settled_from:
                raise ValueError(f"a candidate of size {size} came after that size was settled")
            if size not in self._pending:
                width = packed.shape[1]
                self._pending[size] = Sorter(
                    self._spills, width, self._sort_memory, self._sort_pool
                )
            self._pending[size].append(packed)

    def _wait_for_threads(self) -> None:
        self._store(self._pack_pool.finish())
        self._sort_pool.finish()

    def _survivors(self, size: int) -> Iterator[Words]:
        """The distinct pending candidates of one size that no result contains, in order."""
        if not self._are_all_maximal:
            self._update_index()
        if self._are_all_maximal or not self._index:
            yield from self._pending[size]
            return
        length = max(self._block_bytes // (4 * size + 24), 1)

        def outside(packed: Words) -> Words:
            return packed.take(self._index.outside(self._packing.unpack(packed, size)), axis=0)

        yield from in_order(outside, _regroup(self._pending[size], length), self.threads)

    def _update_index(self) -> None:
        """Index results lazily, so that the last size, often most of them, is never indexed."""
        for size in self._unindexed:
            for packed in self._results[size]:
                self._index.add(self._packing.unpack(packed, size))
        self._unindexed.clear()


def _sort_each(rows: Ints) -> None:
    """The clique search gives sorted rows, and a check takes a fraction of the time of a sort."""
    falls = rows.ravel()[:-1] > rows.ravel()[1:]
    falls[rows.shape[1] - 1 :: rows.shape[1]] = False  # from one row to the next
    if falls.any():
        rows.sort()


def _regroup(tables: Iterable[Words], length: int) -> Iterator[Words]:
    """Regroup rows into tables of about this length. Each table costs a pass over the index."""
    parts: list[Words] = []
    count = 0
    for table in tables:
        for first in range(0, len(table), length):
            parts.append(table[first : first + length])
            count += len(parts[-1])
            if count >= length:
                yield parts[0] if len(parts) == 1 else np.concatenate(parts)
                parts, count = [], 0
    if parts:
        yield np.concatenate(parts)
