"""The search for a heaviest set, in tasks of bounded work whose outcomes depend on nothing else."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets, pack, unpack
from qcmine.job import SearchJob
from qcmine.memory.scratch import allocate, slices
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search.heaviest import kernel
from qcmine.search.heaviest.searcher import Query, Scanned, Searched, Searcher
from qcmine.search.reduced import ReducedGraph, need_table
from qcmine.search.rows import rows_in_order


def spec_for(reduced: ReducedGraph, job: SearchJob, poll: Poll = never_stop) -> AppSpec:
    rows = rows_in_order(reduced, poll)
    weights = reduced.graph.renumbered_weights(reduced.order, rows["starts"], poll)
    whole = _as_integers(weights, len(rows["neighbours"]))
    need = need_table(job, reduced.ceiling(job) + 1)
    return AppSpec(HeaviestApp, {**rows, "weights": whole, "order": reduced.order, "need": need})


def _as_integers(weights: NDArray[np.float64] | None, count: int) -> Ints:
    """To nine significant digits of the greatest. Sums are then exact, and so are ties."""
    whole = allocate(count, np.int32)
    if weights is None:
        whole[:] = 1
    elif greatest := weights.max(initial=0):
        leading = 10.0 ** np.floor(np.log10(greatest))
        for part in slices(count):
            whole[part] = np.rint(weights[part] / leading * 1e8)
    return whole


def as_pairs(values: Any) -> Ints:
    """64-bit integers as pairs of 32-bit ones."""
    return np.ascontiguousarray(values, np.int64).reshape(-1).view(np.int32)


def from_pairs(values: Ints) -> Offsets:
    return values.copy().view(np.int64)


def task_for(
    number: int, query: Query, used: Ints, best: Offsets | None, items: Sequence[Ints]
) -> Ints:
    """With no `best` it is a scan, and its one item is the roots. `used` is from `used_bits`."""
    return pack([[number, *query], used, () if best is None else as_pairs(best), *items])


def used_bits(used: Ints) -> Ints:
    bits = np.packbits(used.astype(np.bool_))
    return np.pad(bits, (0, -len(bits) % 4)).view(np.int32)


def outcomes_in(results: Ints) -> Iterator[tuple[int, Ints]]:
    """Each task's number and outcome."""
    while len(results):
        number, length = results[:2].tolist()
        yield number, results[2 : 2 + length]
        results = results[2 + length :]


def scanned_in(outcome: Ints, size: int) -> Scanned:
    counts, rows = map(from_pairs, unpack(outcome))
    return Scanned(int(counts[0]), int(counts[1]), rows.reshape(-1, kernel.BEST + 1 + size))


def searched_in(outcome: Ints) -> Searched:
    counts, best, *nodes = unpack(outcome)
    count, work = from_pairs(counts).tolist()
    return Searched(count, work, from_pairs(best), nodes)


class HeaviestApp:
    """A task ends in one call and is never split, so its outcome is the same on any worker.

    The result of a task is its number, the length of its outcome, and that outcome.
    """

    def __init__(self, arrays: Arrays) -> None:
        self._searcher = Searcher(arrays)
        self._task = self._results = NO_RESULTS

    def accepts(self, data: Ints) -> bool:
        return False  # it does not run on other hosts

    def start(self, data: Ints) -> None:
        self._task = data

    def advance(self, budget: int) -> bool:
        head, used, best, *items = unpack(self._task)
        (number, *settings), searcher = head.tolist(), self._searcher
        searcher.used[:] = np.unpackbits(used.view(np.uint8), count=len(searcher.used))
        if len(best):
            count, work, found, nodes = searcher.search(Query(*settings), items, from_pairs(best))
            outcome = pack([as_pairs((count, work)), as_pairs(found), *nodes])
        else:
            count, work, rows = searcher.scan(Query(*settings), items[0])
            outcome = pack([as_pairs((count, work)), as_pairs(rows)])
        self._results = np.concatenate(((number, len(outcome)), outcome), dtype=np.int32)
        return False

    def remainder(self) -> list[Piece]:
        return []  # it is never asked between `start` and `advance`

    def split(self) -> list[Piece]:
        return []

    def take_results(self) -> Ints:
        results, self._results = self._results, NO_RESULTS
        return results
