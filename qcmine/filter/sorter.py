"""An external sort: rows are sorted in runs as they arrive, and the runs are merged."""

import functools
from bisect import bisect_right
from collections.abc import Iterable, Iterator

import numpy as np

from qcmine.arrays import Words
from qcmine.filter.runs import SortedRun
from qcmine.filter.sorting import sort_rows
from qcmine.filter.spill import SpillBuffer, SpillPool
from qcmine.sched.threads import OrderedPool

_FAN_IN = 64  # the most runs merged at once


class Sorter:
    """Iterating gives the distinct rows so far, in order, as a series of tables.

    Sorting takes about `memory` bytes, besides those in spill buffers. The `pool` sorts each
    full run while more rows arrive.
    """

    def __init__(self, spills: SpillPool, width: int, memory: int, pool: OrderedPool[None]) -> None:
        self._spills, self._pool = spills, pool
        self._run_length = max(memory // (8 * width + 16), 1)  # with a key and a row number
        self._frame_bytes = memory // (4 * _FAN_IN)
        self._unsorted = SpillBuffer(spills, width)
        self._runs: list[SortedRun] = []

    def __iter__(self) -> Iterator[Words]:
        if not self._runs:
            return self._sort_unsorted()
        self._end_run()
        self._pool.finish()
        while len(self._runs) > _FAN_IN:
            count = min(len(self._runs) - _FAN_IN + 1, _FAN_IN)
            _fill(self._new_run(), _merge(self._runs[:count], self._frame_bytes))
            self._erase_runs(count)
        return _merge(self._runs, self._frame_bytes)

    def append(self, rows: Words) -> None:
        while len(rows):
            room = self._run_length - len(self._unsorted)
            if not room:
                self._end_run()
            self._unsorted.append(rows[:room])
            rows = rows[room:]

    def some(self, count: int) -> Iterator[Words]:
        """The distinct ones among so many of the latest rows, in order."""
        first = max(len(self._unsorted) - count, 0)
        rows = self._unsorted.read(first, len(self._unsorted) - first).copy()
        return sort_rows(rows, self._frame_bytes) if len(rows) else iter(self._runs[-1])

    def erase(self) -> None:
        self._unsorted.erase()
        self._erase_runs(len(self._runs))

    def _sort_unsorted(self) -> Iterator[Words]:
        return sort_rows(self._unsorted.read(0, len(self._unsorted)), self._frame_bytes)

    def _end_run(self) -> None:
        if len(self._unsorted):
            self._pool.finish()  # there is memory to sort only one run at a time
            tables = self._sort_unsorted()  # lazy, and it keeps the rows alive
            self._unsorted.erase()
            self._pool.start(functools.partial(_fill, self._new_run(), tables))

    def _new_run(self) -> SortedRun:
        """Start a run in a file of its own, so that another thread may fill it."""
        run = SortedRun(self._spills, self._unsorted.width, self._frame_bytes)
        run.buffer.spill()  # it is read only once, so memory is better spent on the rest
        self._runs.append(run)
        return run

    def _erase_runs(self, count: int) -> None:
        for run in self._runs[:count]:
            run.buffer.erase()
        del self._runs[:count]


def _fill(run: SortedRun, tables: Iterable[Words]) -> None:
    for rows in tables:
        run.append(rows)


def _merge(runs: list[SortedRun], most_bytes: int) -> Iterator[Words]:
    """Merge in batches: take the loaded rows that no unread row can precede, and sort them."""
    heads = {frames: next(frames) for frames in map(iter, runs)}
    while heads:
        bound = min(head[-1].tolist() for head in heads.values())
        ready = []
        for frames, head in list(heads.items()):
            if head[0].tolist() > bound:
                continue
            count = bisect_right(head, bound, key=np.ndarray.tolist)
            ready.append(head[:count])
            rest = head[count:] if count < len(head) else next(frames, None)
            if rest is None:
                del heads[frames]
            else:
                heads[frames] = rest
        yield from ready if len(ready) == 1 else sort_rows(np.concatenate(ready), most_bytes)
