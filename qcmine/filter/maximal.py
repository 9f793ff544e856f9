"""The maximality filter: keep the candidate sets that are not a subset of another.

Candidates are filtered a size at a time, largest first. They come in sorted runs, which are merged.
That drops repeats and gives the order of the output. They are also looked up in an index of the
larger results, unless their worker has done so (see combiner.py). Dropped candidates need no index,
because a subset of one is also a subset of some result.
"""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Self

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.combiner import as_facts
from qcmine.filter.frames import FULL_LENGTH, KNOWN_FROM, ROWS, SIZE, are_frames, rows_of, runs_in
from qcmine.filter.index import Index
from qcmine.filter.merging import merged
from qcmine.filter.records import extent_of, parts_of
from qcmine.filter.runs import Run, Runs
from qcmine.filter.sorting import sorted_frames
from qcmine.filter.spill import SpillBuffer, SpillPool
from qcmine.sched.threads import OrderedPool

DEFAULT_MEMORY = 768 << 20
_MOST_THREADS = 8  # each holds a few blocks, and one thread must feed them all
_FEW_MEMBERS = 1 << 16  # up to this many, sorting is quicker than handing it to a thread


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
        self.settled_from = vertex_count + 1
        self._sort_pool = OrderedPool[Ints](min(self.threads, 2), in_caller=1, waiting=1)
        self._fan_in = max(memory // 8 // (4 * FULL_LENGTH), 2)  # a merge holds a frame of each run
        self._lookup_bytes, self._shared_bytes = memory // 64, memory // 6
        self._spills = SpillPool(scratch, memory // 2)
        dtype = np.uint16 if self.settled_from < 1 << 16 else np.int32
        self._new_buffer = functools.partial(SpillBuffer, self._spills, dtype)
        self._index = Index(vertex_count, self._spills, memory // 8)
        self._pending: dict[int, dict[int, Runs]] = {}  # by size, and then by KNOWN_FROM
        self._results: dict[tuple[int, ...], Run] = {}  # by a key that starts with the size
        self._result_frames = self._new_buffer()
        self._unindexed = Run(self._result_frames)
        self._shared_from = self.settled_from
        self._are_all_maximal = True

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        self._sort_pool.close()
        self._spills.close()

    def add(self, results: Ints, *, are_maximal: bool = False) -> None:
        """Add candidates, given as records or as frames.

        Another thread may sort records. So do not change the array afterwards, and expect that an
        error in it may be raised by a later call.

        While all candidates are known to be maximal, they are only sorted.
        """
        self._are_all_maximal &= are_maximal
        if are_frames(results):
            self._take(results)
            return
        for part, extent in parts_of(results):
            sort = functools.partial(sorted_frames, part, extent, self._vertex_count)
            for frames in (
                [sort()] if extent.members <= _FEW_MEMBERS else self._sort_pool.start(sort)
            ):
                self._take(frames)

    def largest_in(self, frames: Ints) -> int:
        return extent_of(frames).largest

    def settle(self, smallest: int, tell: Callable[[int, int], None] | None = None) -> None:
        """Filter the candidates of at least this size. No more of those may be added.

        After each frame, `tell` is called with the current size and the number of results so far.
        """
        self._wait_for_threads()
        self.settled_from = min(self.settled_from, smallest)
        for size in sorted((size for size in self._pending if size >= smallest), reverse=True):
            count = 0
            for frame in self._survivors(size, is_last_use=True):
                self._keep((size,), frame)
                count += int(frame[ROWS])
                if tell:
                    tell(size, sum(self.counts.values()) + count)
            self._drop_pending(size)
            if count:
                self.counts[size] = count

    @property
    def can_share(self) -> bool:
        """Whether workers would gain by an index of the results, and have room for one."""
        return not self._are_all_maximal and self._result_frames.nbytes < self._shared_bytes

    def news(self) -> Iterator[Ints]:
        """Facts for the workers' combiners: the results that were settled since the last call."""
        if sizes := [size for size in self.counts if size < self._shared_from]:
            self._shared_from = self.settled_from
            frames = (frame for size in sizes for frame in self._results[size,])
            yield from as_facts(frames, self.settled_from)

    def count_pending(self, size: int) -> int:
        """Count the distinct unsettled candidates of this size that no result contains."""
        self._wait_for_threads()
        return sum(int(frame[ROWS]) for frame in self._survivors(size))

    def sample_pending(self, count: int) -> list[Ints]:
        """Up to so many unsettled candidates that no result contains, largest first.

        It takes little time however many there are, as it looks at only some of each size.
        """
        self._wait_for_threads()
        sample: list[Ints] = []
        for size in sorted(self._pending, reverse=True):
            runs = [run for runs in self._pending[size].values() for run in runs]
            for frame in itertools.islice(merged(runs[-count:], size), count):
                sample += list(self.outside(rows_of(frame))[: count - len(sample)])
                if len(sample) == count:
                    return sample
        return sample

    def outside(self, rows: Ints) -> Ints:
        """Those of these sorted rows that no settled result contains."""
        self._update_index()
        return rows[self._index.outside(rows)] if self._index else rows

    def frames(self) -> Iterator[Ints]:
        """The settled results: by falling size, then in order."""
        for key in sorted((key for key in self._results if key[0] in self.counts), reverse=True):
            yield from self._results[key]

    def blocks(self, limit: int | None = None) -> Iterator[Ints]:
        """The first `limit` of them, as tables of rows."""
        left = sum(self.counts.values()) if limit is None else limit
        for frame in self.frames():
            if left <= 0:
                return
            yield rows_of(frame)[:left]
            left -= int(frame[ROWS])

    def _take(self, frames: Ints) -> None:
        for run in runs_in(frames):
            if (size := run[0][SIZE]) >= self.settled_from:
                raise ValueError(f"a candidate of size {size} came after that size was settled")
            self._store(run)

    def _store(self, run: Iterable[Ints]) -> None:
        frames = iter(run)
        if (first := next(frames, None)) is not None:
            size, known_from = int(first[SIZE]), int(first[KNOWN_FROM])
            by_knowledge = self._pending.setdefault(size, {})
            if known_from not in by_knowledge:
                by_knowledge[known_from] = Runs(self._new_buffer, size, self._fan_in)
            by_knowledge[known_from].add(itertools.chain([first], frames))

    def _wait_for_threads(self) -> None:
        for frames in self._sort_pool.finish():
            self._take(frames)

    def _survivors(self, size: int, *, is_last_use: bool = False) -> Iterator[Ints]:
        """The distinct pending candidates of one size that no result contains, as one run."""
        clear: list[Iterable[Ints]] = []
        doubtful: list[Iterable[Ints]] = []
        for known_from, runs in self._pending.get(size, {}).items():
            kind = doubtful if self._may_be_contained(size, known_from) else clear
            kind += (run.drained() if is_last_use else run for run in runs)
        if doubtful:
            self._update_index()
            candidates = merged(doubtful, size)
            clear.append(self._index.frames_outside(candidates, self._lookup_bytes, self.threads))
        return merged(clear, size)

    def _may_be_contained(self, size: int, known_from: int) -> bool:
        """Whether there is a larger result that their worker did not know."""
        unknown = range(size + 1, known_from or self._vertex_count + 1)
        return not self._are_all_maximal and any(larger in unknown for larger in self.counts)

    def _keep(self, key: tuple[int, ...], frame: Ints) -> None:
        if key not in self._results:
            self._results[key] = Run(self._result_frames)
        self._results[key].append(frame, also=self._unindexed)

    def _drop_pending(self, size: int) -> None:
        for runs in self._pending.pop(size).values():
            runs.erase()

    def _update_index(self) -> None:
        """Index results lazily, so that the last size, often most of them, is never indexed."""
        for frame in self._unindexed:
            self._index.add(frame)
        self._unindexed = Run(self._result_frames)
