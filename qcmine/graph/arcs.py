"""Sort the arcs of a list of edges, on several threads, and on disk if need be.

Each edge gives two arcs, one for the row of each end. An arc is one 64-bit key: its row, its
neighbour, and a bit for whether it runs against the way it was listed. Each batch of edges is
sorted into a *run*. The keys are then cut into ranges of about equal size, by a regular sample of
the runs, and each range is merged by itself. So any disk is read and written in long stretches.
"""

import itertools
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.listing import Listing
from qcmine.jit import kernel
from qcmine.jit.bits import prefetch, widen
from qcmine.memory.resources import fits, in_parallel, require_memory
from qcmine.memory.spool import Spool

_AHEAD = 48  # how many ends ahead to prefetch
_RANGE_KEYS = 1 << 18  # few enough for the CPU's cache
_STRETCH_KEYS = 1 << 14  # of one run in one range, if memory allows
_SAMPLES = 4  # of each run for each range. So no range is over a quarter too large.


class Arcs(NamedTuple):
    keys: Offsets  # ascending and distinct
    weights: Floats  # beside them; empty if there are none


class Runs:
    def __init__(self, listing: Listing, new_name: Ints, *, directed: bool, weighted: bool) -> None:
        """This uses up the listing. Unless it is `directed`, no key has its last bit set."""

        def run_of(batch: int) -> tuple[Arcs, int]:
            ends, weights = listing.ends.pop(batch), listing.weights.pop(batch)
            keys = np.empty(len(ends), np.int64)
            keys = keys[: _fill_keys(ends, new_name, int(directed), keys)]
            if weighted and len(weights):
                weights = np.abs(weights[ends[::2] != ends[1::2]]).repeat(2)
            return _sorted(keys, weights if weighted else np.empty(0)), len(keys) // 2

        listing.end_batch()
        count = len(listing.ends)
        self._range_keys = min(max(_RANGE_KEYS, count * _STRETCH_KEYS), 2 * listing.batch_edges)
        self._stride = self._range_keys // (_SAMPLES * count + 1) + 1
        require_memory(16 * listing.ends.items // self._stride, "to sort the edges")
        self._keys, self._weights = Spool(np.int64), Spool(np.float64)
        if not fits(listing.ends.items * (16 if weighted else 8)):
            self._keys.spill(listing.ends.items)
            self._weights.spill(listing.ends.items * weighted)
        self._samples: list[Offsets] = []
        self.loops = len(listing)
        for run, edges in in_parallel(run_of, range(count), "Sorting the edges"):
            self._keys.add(run.keys)
            self._weights.add(run.weights)
            self._samples.append(run.keys[:: self._stride].copy())
            self.loops -= edges

    @property
    def key_count(self) -> int:
        """With those that several runs have."""
        return self._keys.items

    def ranges(self, vertices: int) -> list[tuple[int, int]]:
        """Ranges that cover all keys. The two directions of a pair are in the same one."""
        if len(self._samples) < 2:
            return [(0, vertices << 32)]
        samples = np.concatenate(self._samples)
        samples.sort()
        step = self._range_keys // self._stride + 1
        cuts = {0, *(samples[step::step] & ~1).tolist(), vertices << 32}
        return list(itertools.pairwise(sorted(cuts)))

    def merged(self, keys: tuple[int, int]) -> Arcs:
        """The arcs in one range. Several threads may call this at once."""
        parts = [self._stretch(run, np.array(keys)) for run in range(len(self._samples))]
        if len(parts) == 1:
            return parts[0]
        nothing = Arcs(np.empty(0, np.int64), np.empty(0))
        return _sorted(*map(np.concatenate, zip(nothing, *parts, strict=True)))

    def _stretch(self, run: int, bounds: Offsets) -> Arcs:
        after, before = self._samples[run].searchsorted(bounds).tolist()
        start = max(after - 1, 0) * self._stride
        keys = self._keys.read(run, start, before * self._stride)
        first, end = keys.searchsorted(bounds).tolist()
        return Arcs(keys[first:end], self._weights.read(run, start + first, start + end))


def _sorted(keys: Offsets, weights: Floats) -> Arcs:
    if len(weights):
        order = keys.argsort()
        keys, weights = keys[order], weights[order]
    else:
        keys.sort()
    count = _drop_repeats(keys, weights)
    return Arcs(keys[:count], weights[:count])


@kernel
def _fill_keys(ends: Ints, new_name: Ints, against: int, keys: Offsets) -> int:
    """Give each edge that is not a loop two keys, and return how many keys there are."""
    count = 0
    for i in range(0, len(ends), 2):
        if i + _AHEAD < len(ends):
            prefetch(new_name, ends[i + _AHEAD])
            prefetch(new_name, ends[i + _AHEAD + 1])
        u, v = widen(new_name[ends[i]]), widen(new_name[ends[i + 1]])
        keys[count], keys[count + 1] = u << 32 | v << 1, v << 32 | u << 1 | against
        count += 2 * (u != v)
    return count


@kernel
def _drop_repeats(keys: Offsets, weights: Floats) -> int:
    """Move one of each key to the front, with its greatest weight. Return how many there are."""
    count, previous = 0, -1
    for i in range(len(keys)):
        is_new, previous = keys[i] != previous, keys[i]
        count += is_new
        keys[count - 1] = previous
        if len(weights) and (is_new or weights[i] > weights[count - 1]):
            weights[count - 1] = weights[i]
    return count
