"""Sort the arcs of a list of edges, on several threads, and on disk if need be.

Each edge gives two arcs, one for the row of each end. An arc is one 64-bit key: its row, its
neighbour, and a bit for whether it runs against the way it was listed. Each batch of edges is
sorted into a *run*. The keys are then cut into ranges of about equal size, by a regular sample of
the runs, and each range is merged by itself. So any disk is read and written in long stretches.
"""

import itertools

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.listing import Listing
from qcmine.graph.merging import Arcs, Rule
from qcmine.jit import kernel
from qcmine.jit.bits import prefetch, widen
from qcmine.memory.resources import fits, in_parallel, require_memory
from qcmine.memory.spool import Spool

_AHEAD = 48  # how many ends ahead to prefetch
_RANGE_KEYS = 1 << 18  # few enough for the CPU's cache
_STRETCH_KEYS = 1 << 14  # of one run in one range, if memory allows
_BYTES_TO_MERGE = 64  # for each key
_SAMPLES = 4  # of each run for each range. So no range is over a quarter too large.


class Runs:
    def __init__(self, listing: Listing, sources: Ints, targets: Ints, rule: Rule) -> None:
        """This uses up the listing. Its vertex v is `sources[v]` or `targets[v]` in the graph."""

        def run_of(batch: int) -> tuple[Arcs, int]:
            ends, weights = listing.ends.pop(batch), listing.weights.pop(batch)
            listed = weights if rule.run_type is np.float64 else np.empty(0)
            keys, weights = np.empty(len(ends), np.int64), np.empty(2 * len(listed))
            count = _fill_arcs(ends, listed, sources, targets, keys, weights)
            return rule.run(keys[:count], weights[:count]), count // 2

        listing.end_batch()
        count = len(listing.ends)
        self._range_keys = min(max(_RANGE_KEYS, count * _STRETCH_KEYS), 2 * listing.batch_edges)
        self._stride = self._range_keys // (_SAMPLES * count + 1) + 1
        require_memory(16 * listing.ends.items // self._stride, "to sort the edges")
        self._keys, self._weights = Spool(np.int64), Spool(rule.run_type or np.float64)
        weight_bytes = np.dtype(rule.run_type).itemsize if rule.run_type else 0
        if not fits(listing.ends.items * (8 + weight_bytes)):
            self._keys.spill(listing.ends.items)
            self._weights.spill(listing.ends.items if weight_bytes else 0)
        self._samples: list[Offsets] = []
        self.loops, self.duplicates = len(listing), 0  # the second counts arcs
        for run, edges in in_parallel(run_of, range(count), "Sorting the edges"):
            self._keys.add(run.keys)
            self._weights.add(run.weights)
            self._samples.append(run.keys[:: self._stride].copy())
            self.loops -= edges
            self.duplicates += run.duplicates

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
        cuts = sorted({0, *(samples[step::step] & ~1).tolist(), vertices << 32})
        # A range cannot part equal keys, and the runs of a sum keep all of those.
        if (largest := int(np.diff(samples.searchsorted(cuts)).max())) > 2 * step:
            purpose = "to merge a pair that is listed very often"
            require_memory(_BYTES_TO_MERGE * largest * self._stride, purpose)
        return list(itertools.pairwise(cuts))

    def parts(self, keys: tuple[int, int]) -> list[Arcs]:
        """The arcs of each run in one range. Several threads may call this at once."""
        return [self._stretch(run, np.array(keys)) for run in range(len(self._samples))]

    def _stretch(self, run: int, bounds: Offsets) -> Arcs:
        after, before = self._samples[run].searchsorted(bounds).tolist()
        start = max(after - 1, 0) * self._stride
        keys = self._keys.read(run, start, before * self._stride)
        first, end = keys.searchsorted(bounds).tolist()
        return Arcs(keys[first:end], self._weights.read(run, start + first, start + end))


@kernel
def _fill_arcs(
    ends: Ints, listed: Floats, sources: Ints, targets: Ints, keys: Offsets, weights: Floats
) -> int:
    """Give each edge that is not a loop two arcs, and return how many arcs there are."""
    count = 0
    for i in range(0, len(ends), 2):
        if i + _AHEAD < len(ends):
            prefetch(sources, ends[i + _AHEAD])
            prefetch(targets, ends[i + _AHEAD + 1])
        u, v = widen(sources[ends[i]]), widen(targets[ends[i + 1]])
        keys[count], keys[count + 1] = u << 32 | v << 1, v << 32 | u << 1 | 1
        if len(listed):
            weights[count] = weights[count + 1] = listed[i >> 1]
        count += 2 * (u != v)
    return count
