"""Which roots, and which sizes, are worth a step's time.

A root's *ceiling* is a size that none of its maximal sets exceeds, except perhaps one known set.
Without it, each root of a large clique or biclique would build its matrix again in every step, only
to find nothing. The rules are in root_bounds.py. They are applied once to each root, when the
search first reaches its core.
"""

from functools import partial

import numpy as np

from qcmine.memory.scratch import allocate
from qcmine.sched.polling import Poll, run_polled
from qcmine.sched.tasks import Arrays
from qcmine.search.bands import root_bounds
from qcmine.search.rows import core_start
from qcmine.search.steps import Step

LEAST_HOP = 16  # a root with fewer later neighbours is searched as quickly as it is bounded
_ARCS_A_TASK = 1 << 18  # roots that cost less than this are not worth leaving out of a range


class Ceilings:
    def __init__(self, arrays: Arrays, poll: Poll) -> None:
        self._arrays, self._poll, self._need = arrays, poll, arrays["need"]
        self.counts_triangles = False  # that pays only if a root would take part in several steps
        count = self._bounded_from = len(arrays["core"])
        self._dense_start = int(arrays["core"].searchsorted(LEAST_HOP))
        self._greatest = 0  # of the ceilings so far
        self._known_sizes: set[int] = set()
        self._bounds = root_bounds.Bounds(
            arrays["starts"],
            arrays["later"],
            arrays["neighbours"],
            self._need,
            allocate((3, count + 1), np.int32),
            *allocate((7, count + 1), np.int32),
        )

    def next_size(self, largest: int, smallest: int) -> int:
        """The greatest size in this range that some root may have, or else `smallest` − 1."""
        for size in range(largest, smallest - 1, -1):
            first = self._bound_roots_for(size)
            if first < self._dense_start or size <= self._greatest or size in self._known_sizes:
                return size
        return smallest - 1

    def root_ranges(self, step: Step) -> list[tuple[int, int]]:
        """Ranges (first, end) that hold every root with a maximal set of the step's sizes."""
        first = self._bound_roots_for(step.smallest)
        end = len(self._arrays["core"]) - step.smallest + 1  # a root is its set's first member
        cuts, bounds = [first, end], self._bounds
        dense = slice(max(first, self._dense_start), max(end, 0))
        if dense.start < dense.stop:
            known = bounds.known_size[dense]
            is_open = (known >= step.smallest) & (known <= step.largest)
            is_open |= bounds.ceiling[dense] >= step.smallest
            hops = bounds.starts[1:][dense] - bounds.later[dense]
            costs = np.append(0, np.cumsum(hops * hops * (hops >= self._need[step.smallest])))
            gaps = np.flatnonzero(np.diff(is_open, prepend=True, append=True)).reshape(-1, 2)
            is_costly = costs[gaps[:, 1]] - costs[gaps[:, 0]] >= _ARCS_A_TASK
            is_whole = gaps[:, 1] - gaps[:, 0] == len(is_open)
            cuts[1:1] = (dense.start + gaps[is_costly | is_whole]).ravel().tolist()
        return [(a, b) for a, b in zip(cuts[::2], cuts[1::2], strict=True) if a < b]

    def _bound_roots_for(self, size: int) -> int:
        """Bound the dense roots in the core that this size needs, and return the core's start."""
        start = core_start(self._arrays, size)
        first, end = max(start, self._dense_start), self._bounded_from
        if first < end:
            bounds, batch = self._bounds, (first, end, LEAST_HOP, self.counts_triangles)
            hops = bounds.starts[first + 1 : end + 1] - bounds.later[first:end]
            bounds.ceiling[first:end] = self._need[:-1].searchsorted(hops, "right") - 1
            run_polled(partial(root_bounds.advance, bounds, batch), 2 * (end - first), self._poll)
            self._bounded_from = first
            self._greatest = max(self._greatest, int(bounds.ceiling[first:end].max()))
            known = bounds.known_size[first:end]
            self._known_sizes.update(known[known > 0].tolist())
        return start
