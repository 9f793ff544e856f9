"""An inverted index of sets, which tells whether any of them holds a given set.

The sets are cut into shards of at most 64 groups of 64 blocks of 64 sets. For each vertex, a shard
has the bitmap of the sets that hold it, as a tree of three levels that leaves out the empty words.
Sets arrive sorted, so those of a block are alike and the trees are small.

A set lies in another if the bitmaps of its vertices intersect. The sets asked about are sorted too:
those with a prefix in common share its intersection, and are all passed over if that is empty. The
rest of each is its own, and for that it is enough to find one set, level by level.

A vertex's tail in a set is the number of later vertices there. It is never shorter in a superset,
so a group is left out of an intersection if the vertex's longest tail in it is too short.

A shard is one array of words, so that it can spill:

    the number of vertices
    for each vertex:            the vertex, a mask of its groups, the place of the first
    for each of those groups:   a mask of its blocks, the place of the first, the longest tail
    for each of those blocks:   a mask of its sets
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets, Words
from qcmine.jit import inline, kernel
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.results.scratch import Scratch, Tape

_BLOCK_BITS = 12
_SHARD_BLOCKS = 1 << _BLOCK_BITS
_ENTRY_BYTES = 136  # the most that an entry takes while its shard is built
_SHARERS = 2  # further rows: with fewer, it does not pay to list all the sets that hold a prefix
_ZERO, _ONE, _TWO, _THREE = map(np.uint64, range(4))

# The sets that hold a prefix are a row of words: the mask of groups, then a mask of blocks for each
# group, then a mask of sets for each block. A word is valid only if the mask above it says so.
_GROUPS, _BLOCKS = 1, 65


class Index:
    """Building a shard takes about `memory` bytes. The finished ones are kept on tapes."""

    def __init__(self, vertex_count: int, scratch: Scratch, memory: int) -> None:
        self._scratch = scratch
        self._most_entries = memory // _ENTRY_BYTES
        self._places = np.zeros(vertex_count, np.uint32)  # by vertex; checked, never cleared
        self._shards: list[tuple[Tape, int]] = []  # each with its number of blocks
        self._start_shard()

    def __bool__(self) -> bool:
        return bool(self._shards or self._blocks)

    def add(self, rows: Ints) -> None:
        while len(rows):
            blocks = min(_SHARD_BLOCKS - self._blocks, self._most_entries // (64 * rows.shape[1]))
            count = 64 * max(blocks, 1)
            self._add_blocks(rows[:count])
            rows = rows[count:]
            if self._blocks == _SHARD_BLOCKS or self._entries >= self._most_entries:
                self._finish_shard()

    def outside(self, rows: Ints) -> Offsets:
        """The places of those of these sorted rows that lie in none of the sets.

        The first call after `add` finishes the index. Further ones may come from several threads.
        """
        places, roots = np.arange(len(rows)), np.zeros(len(self._places), np.uint32)
        lacked, trie, struck = np.ones(len(rows), np.bool_), _trie_of(rows), 0
        for shard, blocks in self._each_shard():
            if 8 * struck > len(rows):  # or every further shard would step over them again
                places, rows = places[lacked], rows.compress(lacked, axis=0)
                lacked, trie, struck = lacked[lacked], _trie_of(rows), 0
            holders = np.empty((rows.shape[1] + 1, _BLOCKS + blocks), np.uint64)
            holders[0], path = ~_ZERO, np.empty((2, rows.shape[1]), np.uint64)
            struck += _strike_held(shard, roots, rows, trie, holders, path, lacked)
            if struck == len(rows):
                break
        return places[lacked]

    def _each_shard(self) -> Iterator[tuple[Words, int]]:
        if 8 * self._entries > self._most_entries:  # too large to be rebuilt after each addition
            self._finish_shard()
        for tape, blocks in self._shards:
            yield tape.read(0, len(tape)).ravel(), blocks
        if self._blocks:
            yield self._build_shard(), self._blocks

    def _start_shard(self) -> None:
        # An entry has a key, made of a vertex and a block, and two values: the mask of the block's
        # sets that hold the vertex, and its longest tail in them.
        self._keys: list[Offsets] = []
        self._values: list[Words] = []
        self._blocks = self._entries = 0
        self._built: Words | None = None

    def _finish_shard(self) -> None:
        tape = Tape(self._scratch, 1)
        tape.append(self._build_shard())
        self._shards.append((tape, self._blocks))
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
            self._built = shard[: _grow_trees(keys[order], values.take(order, axis=0), shard)]
        return self._built


def _trie_of(rows: Ints) -> Ints:
    trie = np.empty((len(rows), 2), np.int32)
    _link_prefixes(rows, trie)
    return trie


@kernel
def _list_entries(
    rows: Ints, block: int, places: NDArray[np.uint32], keys: Offsets, values: Words
) -> int:
    """Write the entries of these rows, from the given block on, and return their number."""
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
def _grow_trees(keys: Offsets, values: Words, shard: Words) -> int:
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


@kernel
def _link_prefixes(rows: Ints, trie: Ints) -> None:
    """For each row: how long a prefix it shares with the last, and the next row to share less."""
    for row in range(len(rows) - 1, -1, -1):
        shared = rows.shape[1] if row else 0
        for column in range(shared):  # with no early way out, it is done in vectors
            differs = rows[row, column] != rows[max(row - 1, 0), column]
            shared = min(shared, column if differs else rows.shape[1])
        trie[row, 0], trie[row, 1] = shared, _next_outside(trie, row, shared)


@inline
def _next_outside(trie: Ints, row: int, length: int) -> int:
    """The first row after this one that does not start with the same `length` vertices."""
    row += 1
    while row < len(trie) and trie[row, 0] >= length:
        row = trie[row, 1]
    return row


@kernel
def _strike_held(
    shard: Words,
    places: NDArray[np.uint32],
    rows: Ints,
    trie: Ints,
    holders: Words,
    path: Words,
    lacked: NDArray[np.bool_],
) -> int:
    """Clear `lacked` for each row that lies in a set of the shard, and return their number.

    For n up to `known`, `holders[n]` has sets that hold the first n vertices of the row, among them
    all that hold the whole of a row with that prefix.
    """
    for root in range(1, 1 + 3 * np.int64(shard[0]), 3):
        places[shard[root]] = root
    row = known = struck = 0
    while row < len(rows):
        known = min(known, trie[row, 0])
        if not lacked[row]:
            row += 1
            continue
        shared = _common_prefix(trie, row)
        while known < shared:
            root, tail = _root_of(shard, places, rows[row, known]), rows.shape[1] - 1 - known
            if not root or not _narrow(shard, root, tail, holders[known], holders[known + 1]):
                break
            known += 1
        if known < shared:
            row = _next_outside(trie, row, known + 1)
            continue
        if _any_holds(shard, places, rows[row, known:], holders[known], path):
            lacked[row] = False
            struck += 1
        row += 1
    return struck


@inline
def _common_prefix(trie: Ints, row: int) -> int:
    """The length of the prefix that the next few rows all share with this one."""
    if row + _SHARERS >= len(trie):
        return 0
    length = trie[row + 1, 0]
    for later in range(2, _SHARERS + 1):
        length = min(length, trie[row + later, 0])
    return int(length)


@inline
def _root_of(shard: Words, places: NDArray[np.uint32], vertex: int) -> np.uint64:
    """Or 0, if no set of the shard holds the vertex."""
    place = np.uint64(places[np.uint32(vertex)])
    is_root = place <= _THREE * shard[0] and place % _THREE == _ONE
    return place if is_root and shard[place] == np.uint64(vertex) else _ZERO


@inline
def _any_holds(
    shard: Words, places: NDArray[np.uint32], vertices: Ints, holders: Words, path: Words
) -> bool:
    """Whether one of the holders also has all these vertices, which end a row."""
    roots, nodes, groups = path[0], path[1], holders[0]
    for i in range(len(vertices)):
        roots[i] = _root_of(shard, places, vertices[i])
        if not roots[i]:
            return False
        groups &= shard[roots[i] + _ONE]
    while groups:
        group = lowest_bit(groups)
        blocks, i = holders[_GROUPS + group], 0
        while blocks and i < len(vertices):
            node = shard[roots[i] + _TWO] + _THREE * _rank(shard[roots[i] + _ONE], groups)
            nodes[i] = node
            i += 1
            blocks &= shard[node] if shard[node + _TWO] >= np.uint64(len(vertices) - i) else _ZERO
        while blocks:
            sets, i = holders[np.uint64(_BLOCKS + 64 * group + lowest_bit(blocks))], 0
            while sets and i < len(vertices):
                sets &= shard[shard[nodes[i] + _ONE] + _rank(shard[nodes[i]], blocks)]
                i += 1
            if sets:
                return True
            blocks &= blocks - _ONE
        groups &= groups - _ONE
    return False


@inline
def _narrow(shard: Words, root: np.uint64, tail: int, before: Words, after: Words) -> bool:
    """Keep the sets that also hold the vertex of this root, and say whether any does."""
    own_groups, first_node = shard[root + _ONE], shard[root + _TWO]
    groups, live_groups = before[0] & own_groups, _ZERO
    while groups:
        group = lowest_bit(groups)
        node = first_node + _THREE * _rank(own_groups, groups)
        own_blocks, first_leaf = shard[node], shard[node + _ONE]
        blocks = (
            before[_GROUPS + group] & own_blocks if shard[node + _TWO] >= np.uint64(tail) else _ZERO
        )
        live_blocks = _ZERO
        while blocks:
            block = lowest_bit(blocks)
            at = np.uint64(_BLOCKS + 64 * group + block)
            sets = before[at] & shard[first_leaf + _rank(own_blocks, blocks)]
            after[at] = sets
            live_blocks |= np.uint64(sets != _ZERO) << np.uint64(block)
            blocks &= blocks - _ONE
        after[_GROUPS + group] = live_blocks
        live_groups |= np.uint64(live_blocks != _ZERO) << np.uint64(group)
        groups &= groups - _ONE
    after[0] = live_groups
    return bool(live_groups != _ZERO)


@inline
def _rank(mask: np.uint64, part: np.uint64) -> np.uint64:
    """How many ones of the mask lie below the lowest one of `part`."""
    return np.uint64(count_bits(mask & ~part & (part - _ONE)))


@inline
def _bit(place: int) -> np.uint64:
    return _ONE << np.uint64(place)
