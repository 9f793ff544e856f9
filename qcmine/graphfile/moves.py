"""Copy rows of any type between an array and a batch, in which they follow one another."""

from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Floats, Ints, Offsets
from qcmine.graphfile.rows import slices
from qcmine.jit import kernel
from qcmine.jit.bits import prefetch
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate

WINDOW_ITEMS = 1 << 20
_AHEAD = 8  # rows


def gather(array: NDArray[Any], firsts: Offsets, lengths: Offsets) -> NDArray[Any]:
    batch = np.empty(lengths.sum(), array.dtype)
    _copy((array, batch), firsts, np.cumsum(lengths) - lengths, lengths)
    return batch


def scatter(batch: NDArray[Any], array: NDArray[Any], firsts: Offsets, lengths: Offsets) -> None:
    assert (firsts + lengths).max() <= len(array)
    _copy((batch, array), np.cumsum(lengths) - lengths, firsts, lengths)


class Staging:
    """Fill a mapped array whose rows come in any order, without writing all over the disk.

    The array is cut into windows of whole rows. Each window first takes its rows as they come, so
    it is written from start to end. Then it is put in order, in memory.
    """

    def __init__(self, starts: Offsets, vertices: Ints, names: Ints) -> None:
        """The rows will come in the order `names[vertices]`."""
        self._starts = starts
        self._cuts = starts.searchsorted(np.arange(0, starts[-1] + 1, WINDOW_ITEMS))
        self.firsts: Offsets = allocate(len(vertices), np.int64)  # [row]: where to put it for now
        ends = starts[self._cuts]
        for part in slices(len(vertices)):
            _take_turns(names[vertices[part]], starts, WINDOW_ITEMS, ends, self.firsts)

    def put_in_order(self, array: NDArray[Any]) -> None:
        def order(window: tuple[int, int]) -> None:
            starts = self._starts[window[0] : window[1] + 1]
            rows = gather(array, self.firsts[slice(*window)], np.diff(starts))
            array[starts[0] : starts[-1]] = rows

        windows = list(pairwise([*self._cuts.tolist(), len(self.firsts)]))
        list(in_parallel(order, windows, "Sorting the rows"))


@kernel
def _take_turns(rows: Ints, starts: Offsets, window: int, ends: Offsets, firsts: Offsets) -> None:
    for i, row in enumerate(rows):
        coming = rows[min(i + 2 * _AHEAD, len(rows) - 1)]
        prefetch(starts, coming)
        prefetch(firsts, coming)
        firsts[row] = ends[starts[row] // window]
        ends[starts[row] // window] += starts[row + 1] - starts[row]


@kernel
def _copy(
    arrays: tuple[Ints, Ints] | tuple[Floats, Floats] | tuple[Bytes, Bytes],
    origins: Offsets,
    places: Offsets,
    lengths: Offsets,
) -> None:
    source, target = arrays
    for i, length in enumerate(lengths):
        coming = min(i + _AHEAD, len(lengths) - 1)
        for half in range(3):  # its start, middle and end
            prefetch(source, origins[coming] + half * lengths[coming] // 2)
            prefetch(target, places[coming] + half * lengths[coming] // 2)
        origin, place = np.uint64(origins[i]), np.uint64(places[i])
        for at in range(length):
            target[place + np.uint64(at)] = source[origin + np.uint64(at)]
