"""An inverted index of sets, which tells whether any of them contains a given set.

The sets are cut into shards of at most 64 groups of 64 blocks of 64 sets. For each vertex, a shard
has the bitmap of the sets that contain it, as a tree of three levels that omits the empty words.
Sets arrive sorted, so those of a block are alike and the trees are small.

A vertex's *tail* in a set is the number of the set's vertices that come after it. A shard is one
array of words, so that it can spill to disk. `lookup.py` searches it. Its layout is:

    the number of vertices
    for each vertex:            the vertex, a mask of its groups, where the first is stored
    for each of those groups:   a mask of its blocks, where the first is stored, the longest tail
    for each of those blocks:   a mask of its sets
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import IntRows, Ints, Offsets, WordRows, Words
from qcmine.filter.frames import ROWS, SIZE, rows_of, selected
from qcmine.filter.lookup import mark_contained, trie_of
from qcmine.filter.spill import SpillBuffer, SpillPool
from qcmine.jit import inline, kernel
from qcmine.sched.threads import in_order

_BLOCK_BITS = 12
_SHARD_BLOCKS = 1 << _BLOCK_BITS
_ROW_BYTES = 24  # that a lookup needs for each row, besides its vertices
_ENTRY_BYTES = 136  # the most that an entry takes while its shard is built


class Index:
    """Building a shard takes about `memory` bytes. The finished ones are kept on spill buffers."""

    def __init__(self, vertex_count: int, spills: SpillPool, memory: int) -> None:
        self._spills = spills
        self._most_entries = memory // _ENTRY_BYTES
        self._places = np.zeros(vertex_count, np.uint32)  # [vertex]: its entry, perhaps stale
        self._shards: list[tuple[SpillBuffer, int]] = []  # each with its number of blocks
        self._start_shard()

    def __bool__(self) -> bool:
        return bool(self._shards or self._blocks)

    def add(self, frame: Ints) -> None:
        rows = rows_of(frame)
        while len(rows):
            blocks = min(_SHARD_BLOCKS - self._blocks, self._most_entries // (64 * rows.shape[1]))
            count = 64 * max(blocks, 1)
            self._add_blocks(rows[:count])
            rows = rows[count:]
            if self._blocks == _SHARD_BLOCKS or self._entries >= self._most_entries:
                self._finish_shard()

    def outside(self, rows: Ints) -> Offsets:
        """Return the indices of the rows that no indexed set contains. The rows must be sorted.

        The first call after `add` finishes the index. Further ones may come from several threads.
        """
        places, roots = np.arange(len(rows)), np.zeros(len(self._places), np.uint32)
        is_outside, trie, marked = np.ones(len(rows), np.bool_), trie_of(rows), 0
        for shard, blocks in self._each_shard():
            if 8 * marked > len(rows):  # drop them, so that later shards need not skip them
                places, rows = places[is_outside], rows.compress(is_outside, axis=0)
                is_outside, trie, marked = is_outside[is_outside], trie_of(rows), 0
            marked += mark_contained(shard, blocks, roots, rows, trie, is_outside)
            if marked == len(rows):
                break
        return places[is_outside]

    def frames_outside(self, run: Iterable[Ints], memory: int, threads: int = 0) -> Iterator[Ints]:
        """The same run, without the rows that an indexed set contains.

        Each table of rows costs a pass over the index, so it is as large as `memory` allows.
        """
        for frames in in_order(self._outside_of, _grouped(run, memory), threads):
            yield from frames

    def _outside_of(self, frames: list[Ints]) -> list[Ints]:
        rows = rows_of(*frames)
        is_outside = np.zeros(len(rows), np.bool_)
        is_outside[self.outside(rows)] = True
        masks = np.split(is_outside, np.cumsum([frame[ROWS] for frame in frames[:-1]], dtype=int))
        return [kept for pair in zip(frames, masks, strict=True) for kept in selected(*pair)]

    def _each_shard(self) -> Iterator[tuple[Words, int]]:
        if 8 * self._entries > self._most_entries:  # too large to be rebuilt after each addition
            self._finish_shard()
        for buffer, blocks in self._shards:
            yield buffer.read(0), blocks
        if self._blocks:
            yield self._build_shard(), self._blocks

    def _start_shard(self) -> None:
        # An entry has a key, made of a vertex and a block, and two values: the mask of the block's
        # sets that contain the vertex, and its longest tail in them.
        self._keys: list[Offsets] = []
        self._values: list[Words] = []
        self._blocks = self._entries = 0
        self._built: Words | None = None

    def _finish_shard(self) -> None:
        buffer = SpillBuffer(self._spills, np.uint64)
        buffer.append(self._build_shard())
        self._shards.append((buffer, self._blocks))
        self._start_shard()

    def _add_blocks(self, rows: Ints) -> None:
        keys, values = np.empty(rows.size, np.int64), np.empty((rows.size, 2), np.uint64)
        count = _list_entries(rows, self._blocks, self._places, keys, values)
        self._keys.append(keys[:count].copy())
        self._values.append(values[:count].copy())
        self._blocks += -(-len(rows) // 64)
        self._entries += count
        self._built = None

    def _build_shard(self) -> Words:
        if self._built is None:
            keys, values = np.concatenate(self._keys), np.concatenate(self._values)
            order = keys.argsort()
            shard = np.empty(1 + 7 * len(keys), np.uint64)
            self._built = shard[: _write_shard(keys[order], values.take(order, axis=0), shard)]
        return self._built


def _grouped(run: Iterable[Ints], memory: int) -> Iterator[list[Ints]]:
    frames: list[Ints] = []
    used = 0
    for frame in run:
        frames.append(frame)
        if (used := used + int(frame[ROWS]) * (4 * int(frame[SIZE]) + _ROW_BYTES)) >= memory:
            yield frames
            frames, used = [], 0
    if frames:
        yield frames


@kernel
def _list_entries(
    rows: IntRows, block: int, places: NDArray[np.uint32], keys: Offsets, values: WordRows
) -> int:
    """Write these rows' entries, numbering blocks from `block`, and return how many there are."""
    count = 0
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            vertex = np.uint32(rows[row, column])
            key = np.int64(vertex) << _BLOCK_BITS | block + (row >> 6)
            if places[vertex] >= count or keys[places[vertex]] != key:
                places[vertex], keys[count], values[count, 0], values[count, 1] = count, key, 0, 0
                count += 1
            entry = places[vertex]
            values[entry, 0] |= _bit(row & 63)
            values[entry, 1] = max(values[entry, 1], np.uint64(rows.shape[1] - 1 - column))
    return count


@kernel
def _write_shard(keys: Offsets, values: WordRows, shard: Words) -> int:
    """Lay sorted entries out as a shard, and return its length."""
    vertices = groups = 1
    for entry in range(1, len(keys)):
        change = keys[entry] ^ keys[entry - 1]
        vertices += change >> _BLOCK_BITS != 0
        groups += change >> 6 != 0
    shard[0] = vertices
    root, node, leaf = 1, 1 + 3 * vertices, 1 + 3 * vertices + 3 * groups
    previous = -1
    for entry in range(len(keys)):
        key = keys[entry]
        if (key ^ previous) >> _BLOCK_BITS:
            shard[root], shard[root + 1], shard[root + 2] = key >> _BLOCK_BITS, 0, node
            root += 3
        if (key ^ previous) >> 6:
            shard[node], shard[node + 1], shard[node + 2] = 0, leaf, 0
            node += 3
        shard[root - 2] |= _bit(key >> 6 & 63)
        shard[node - 3] |= _bit(key & 63)
        shard[node - 1] = max(shard[node - 1], values[entry, 1])
        shard[leaf] = values[entry, 0]
        leaf += 1
        previous = key
    return leaf


@inline
def _bit(place: int) -> np.uint64:
    return np.uint64(1) << np.uint64(place)
