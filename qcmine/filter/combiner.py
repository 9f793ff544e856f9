"""The part of the filter that runs in each worker, on that worker's own candidates."""

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from qcmine.arrays import Ints
from qcmine.filter.frames import CONTINUES, KNOWN_FROM, SIZE, are_valid_frames, frames_in, runs_in
from qcmine.filter.index import Index
from qcmine.filter.merging import merged
from qcmine.filter.sorting import as_frames
from qcmine.filter.spill import SpillPool
from qcmine.sched.policy import Combine

_INDEX_BYTES = 64 << 20  # in memory. The rest of a worker's index goes to a scratch file.
_LOOKUP_BYTES = 16 << 20
_FACTS_LENGTH = 1 << 20  # integers in one message


class CandidateCombiner:
    """Sorts a report's candidates into frames, and drops those that a known result contains.

    The filter is right whatever a worker knows, as each frame says what it was looked up in.
    """

    def __init__(self, vertex_count: int) -> None:
        self._vertex_count, self._known_from = vertex_count, 0
        self._index = Index(vertex_count, SpillPool(None, _INDEX_BYTES), _INDEX_BYTES)

    def learn(self, facts: Ints) -> None:
        """Take a message of `as_facts`."""
        for frame in frames_in(facts[1:]):
            self._index.add(frame)
        self._known_from = int(facts[0]) or self._known_from

    def combine(self, results: Ints) -> Ints:
        by_size = defaultdict[int, list[list[Ints]]](list)
        for run in runs_in(as_frames(results, self._vertex_count)):
            by_size[int(run[0][SIZE])].append(run)
        frames = [frame for size, runs in by_size.items() for frame in self._as_one(runs, size)]
        return np.concatenate([results[:0], *frames])

    def _as_one(self, runs: list[list[Ints]], size: int) -> Iterator[Ints]:
        run = merged(runs, size)
        run = self._index.frames_outside(run, _LOOKUP_BYTES) if self._index else run
        for place, frame in enumerate(run):
            frame[KNOWN_FROM], frame[CONTINUES] = self._known_from, place > 0
            yield frame


def combining(vertex_count: int, facts: Ints | None = None) -> Combine:
    """The order that gives workers a combiner and any facts. Raises ValueError for bad facts."""
    trial = CandidateCombiner(2)  # so that the kernels compile here, and not in every worker
    if facts is not None:
        if not (len(facts) and are_valid_frames(facts[1:], 1, vertex_count, vertex_count)):
            raise ValueError("the known results are malformed")
        trial.learn(*as_facts([trial.combine(np.array([1, 0], np.int32))], 1))
    frames = trial.combine(np.array([1, 0, 1, 1], np.int32))
    list(merged([[frames], [frames]], 1))
    return Combine(functools.partial(CandidateCombiner, vertex_count), facts)


def as_facts(results: Iterable[Ints], known_from: int) -> Iterator[Ints]:
    """Messages for `learn`. With these frames, a worker has all results from that size up.

    A message is that size, or 0 if more messages follow, and then some frames.
    """
    frames: list[Ints] = []
    for frame in results:
        if sum(map(len, frames)) > _FACTS_LENGTH:
            yield np.concatenate([[0], *frames], dtype=np.int32)
            frames = []
        frame[CONTINUES] = 0
        frames.append(frame)
    yield np.concatenate([[known_from], *frames], dtype=np.int32)
