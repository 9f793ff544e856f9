"""Find the sorted rows that some set of a shard contains. `index.py` gives the shard's layout.

The sets that contain a row are the intersection of the bitmaps of its vertices. Rows with a common
prefix share the intersection for that prefix, and are all skipped if it is empty. For the rest of
a row, the search stops at the first set that contains it.

A vertex's tail is never shorter in a superset. So a group is left out of an intersection if the
vertex's longest tail in that group is shorter than its tail in the row.
"""

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import IntRows, Ints, WordRows, Words
from qcmine.jit import inline, kernel
from qcmine.jit.bits import count_bits, lowest_bit

_SHARING_ROWS = 2  # a prefix's intersection is worth storing if this many further rows share it
_ZERO, _ONE, _TWO, _THREE = map(np.uint64, range(4))

# The sets that contain a prefix are stored as a mask of groups, then a mask of blocks for each
# group, then a mask of sets for each block. A mask is valid only if its parent mask has its bit.
_GROUPS, _BLOCKS = 1, 65


def trie_of(rows: Ints) -> Ints:
    trie = np.empty((len(rows), 2), np.int32)
    _link_prefixes(rows, trie)
    return trie


def mark_contained(
    shard: Words,
    blocks: int,
    places: NDArray[np.uint32],
    rows: Ints,
    trie: Ints,
    is_outside: NDArray[np.bool_],
) -> int:
    """Clear `is_outside` for each row that a set of the shard contains, and count those rows.

    `places` is scratch space with an item for each vertex. It need not be cleared.
    """
    supersets = np.empty((rows.shape[1] + 1, _BLOCKS + blocks), np.uint64)
    supersets[0], path = ~_ZERO, np.empty((2, rows.shape[1]), np.uint64)
    return _mark_contained(shard, places, rows, trie, supersets, path, is_outside)


@kernel
def _link_prefixes(rows: IntRows, trie: IntRows) -> None:
    """For each row, store its common prefix length with the row before, and a link.

    The link is the next row for which that length is smaller.
    """
    for row in range(len(rows) - 1, -1, -1):
        shared = rows.shape[1] if row else 0
        for column in range(shared):  # no `break`, so that LLVM can vectorise the loop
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
def _mark_contained(
    shard: Words,
    places: NDArray[np.uint32],
    rows: IntRows,
    trie: IntRows,
    supersets: WordRows,
    path: WordRows,
    is_outside: NDArray[np.bool_],
) -> int:
    """For n up to `known`, `supersets[n]` has sets that contain the row's first n vertices.

    It omits only sets that cannot contain a whole row with that prefix.
    """
    for place in range(1, 1 + 3 * np.int64(shard[0]), 3):
        places[shard[place]] = place
    row = known = marked = 0
    while row < len(rows):
        known = min(known, trie[row, 0])
        if not is_outside[row]:
            row += 1
            continue
        shared = _common_prefix(trie, row)
        while known < shared:
            root, tail = _root_of(shard, places, rows[row, known]), rows.shape[1] - 1 - known
            if not root or not _intersect(
                shard, root, tail, supersets[known], supersets[known + 1]
            ):
                break
            known += 1
        if known < shared:
            row = _next_outside(trie, row, known + 1)
            continue
        if _any_contains(shard, places, rows[row, known:], supersets[known], path):
            is_outside[row] = False
            marked += 1
        row += 1
    return marked


@inline
def _common_prefix(trie: Ints, row: int) -> int:
    """The length of the prefix that the next few rows all share with this one."""
    if row + _SHARING_ROWS >= len(trie):
        return 0
    length = trie[row + 1, 0]
    for later in range(2, _SHARING_ROWS + 1):
        length = min(length, trie[row + later, 0])
    return int(length)


@inline
def _root_of(shard: Words, places: NDArray[np.uint32], vertex: int) -> np.uint64:
    """Where the vertex's tree starts in the shard, or 0 if no set of the shard contains it."""
    place = np.uint64(places[np.uint32(vertex)])
    is_root = place <= _THREE * shard[0] and place % _THREE == _ONE
    return place if is_root and shard[place] == np.uint64(vertex) else _ZERO


@inline
def _any_contains(
    shard: Words, places: NDArray[np.uint32], vertices: Ints, supersets: Words, path: Words
) -> bool:
    """Whether one of the supersets also contains these vertices, which are the rest of a row."""
    roots, nodes, groups = path[0], path[1], supersets[0]
    for i in range(len(vertices)):
        roots[i] = _root_of(shard, places, vertices[i])
        if not roots[i]:
            return False
        groups &= shard[roots[i] + _ONE]
    while groups:
        group = lowest_bit(groups)
        blocks, i = supersets[_GROUPS + group], 0
        while blocks and i < len(vertices):
            node = shard[roots[i] + _TWO] + _THREE * _rank(shard[roots[i] + _ONE], groups)
            nodes[i] = node
            i += 1
            blocks &= shard[node] if shard[node + _TWO] >= np.uint64(len(vertices) - i) else _ZERO
        while blocks:
            sets, i = supersets[np.uint64(_BLOCKS + 64 * group + lowest_bit(blocks))], 0
            while sets and i < len(vertices):
                sets &= shard[shard[nodes[i] + _ONE] + _rank(shard[nodes[i]], blocks)]
                i += 1
            if sets:
                return True
            blocks &= blocks - _ONE
        groups &= groups - _ONE
    return False


@inline
def _intersect(shard: Words, root: np.uint64, tail: int, before: Words, after: Words) -> bool:
    """Keep the sets that also contain this tree's vertex, and return whether any is left."""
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
