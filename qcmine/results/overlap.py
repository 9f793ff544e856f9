"""Leaders: the results that overlap no earlier leader by more than a Jaccard index.

A set of size q that must share t members with even the smallest leader to follow it has
one of any q - t + 1 of its members in that leader. So only the leaders that hold its rarest
q - t + 1 members are compared with it.

In a dense region those are still many. But consecutive leaders are alike, so they are indexed in
packs, and a sketch of 256 bits, one set by each member, rules out a whole pack or a leader at once.
"""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import IntRows, Ints, Offsets, with_room
from qcmine.jit import inline, kernel
from qcmine.jit.bits import count_bits

_BLOCK_MEMBERS = 1 << 16
_PACK = 16  # leaders
_SKETCH_WORDS = 4


class Block(NamedTuple):
    """Consecutive results of one size."""

    first: int  # the line of maximal.txt that the first is on
    labels: list[list[str]]
    rows: Ints  # their vertices, which are numbered in the order of their first appearance
    leaders: Ints  # [row]: the leader that it follows or is; these are numbered from 0 as they come
    leading: list[int]  # the rows that are leaders


class _Index(NamedTuple):
    """An entry says that a pack holds a vertex. Entry 0 is none: it ends a vertex's chain."""

    starts: Offsets  # [leader]: where its members start
    compared: Offsets  # [pack]: the last line that it was compared with
    sketches: Offsets  # [leader and word]
    pack_sketches: Offsets  # [pack and word]
    members: Offsets
    pack: Offsets  # [entry]
    older: Offsets  # [entry]: the vertex's entry before this one
    newest: Offsets  # [vertex]: its last entry
    entries: Offsets  # [vertex]: how many it has
    marked: Offsets  # [vertex]: the last line that held it


class _Rule(NamedTuple):
    needed: Offsets
    slack: int  # the most members of a row that its leader can lack
    closest: bool


class Leaders:
    def __init__(self, most_overlap: Fraction, *, closest: bool) -> None:
        """With `closest`, a result follows the leader that it overlaps most, and not just any."""
        self.vertices: dict[str, int] = defaultdict(itertools.count().__next__)
        self._share, self._closest = most_overlap / (1 + most_overlap), closest
        self._index = _Index(*(np.zeros(1, np.int64) for _ in _Index._fields))
        self._count, self._smallest = 0, 1 << 31

    def sort_out(self, results: Iterable[list[str]]) -> Iterator[Block]:
        line = 1
        needed = np.empty(0, np.int64)  # [the sum of two sizes]: what a follower shares
        for size, of_size in itertools.groupby(results, len):
            self._smallest = min(self._smallest, size)
            if len(needed) <= 2 * size:
                needed = np.array([self._share * both // 1 + 1 for both in range(2 * size + 1)])
            while labels := list(itertools.islice(of_size, _BLOCK_MEMBERS // size + 1)):
                members = map(self.vertices.__getitem__, itertools.chain.from_iterable(labels))
                rows = np.fromiter(members, np.int32).reshape(-1, size)
                yield self._block(line, labels, rows, needed)
                line += len(labels)

    def _block(self, line: int, labels: list[list[str]], rows: Ints, needed: Offsets) -> Block:
        self._make_room(rows)
        leaders, before = np.empty(len(rows), np.int32), self._count
        slack = rows.shape[1] - int(needed[rows.shape[1] + self._smallest])
        rule = _Rule(needed, slack, self._closest)
        self._count = _assign(self._index, rows, line, before, rule, leaders)
        numbers, firsts = np.unique(leaders, return_index=True)
        return Block(line, labels, rows, leaders, firsts[numbers >= before].tolist())

    def _make_room(self, rows: Ints) -> None:
        leaders = self._count + len(rows) + 1
        entries = int(self._index.starts[self._count]) + rows.size + 1
        lengths = [leaders * _SKETCH_WORDS] * 4 + [entries] * 3 + [len(self.vertices)] * 3
        self._index = _Index(*map(with_room, self._index, lengths))


@kernel
def _assign(index: _Index, rows: IntRows, line: int, count: int, rule: _Rule, out: Ints) -> int:
    """Give each row a leader, and return how many leaders there are now."""
    for i in range(len(rows)):
        _mark(index, rows[i], line + i, count)
        out[i] = _find_leader(index, rows[i], line + i, count, rule)
        if out[i] == count:
            _add_leader(index, rows[i], count)
            count += 1
    return count


@inline
def _mark(index: _Index, row: Ints, line: int, own: int) -> None:
    """Mark the members, and sketch them in the place of the next leader, `own`."""
    for word in range(_SKETCH_WORDS):
        index.sketches[own * _SKETCH_WORDS + word] = 0
    for vertex in row:
        index.marked[vertex] = line
        index.sketches[own * _SKETCH_WORDS + (vertex >> 6) % _SKETCH_WORDS] |= 1 << (vertex & 63)


@inline
def _find_leader(index: _Index, row: Ints, line: int, own: int, rule: _Rule) -> int:
    """Or `own`, if it follows none."""
    best, best_shared, best_union = own, 0, 1
    needed, slack, probe = rule.needed, rule.slack, -1
    for _ in range(slack + 1):
        probe = _next_rarest(index, row, probe)
        entry = index.newest[probe & 0xFFFFFFFF]
        while entry:
            pack, entry = index.pack[entry], index.older[entry]
            is_new, index.compared[pack] = index.compared[pack] != line, line
            if not is_new or _surely_lacks(index.pack_sketches, pack, index, own) > slack:
                continue
            for leader in range(pack * _PACK, min((pack + 1) * _PACK, own)):
                if _surely_lacks(index.sketches, leader, index, own) > slack:
                    continue
                shared, size = _shared(index, leader, line)
                union = len(row) + size - shared
                gain = shared * best_union - best_shared * union
                is_better = gain > 0 or (gain == 0 and leader < best)
                if shared >= needed[len(row) + size] and is_better:
                    best, best_shared, best_union = leader, shared, union
            if best != own and not rule.closest:
                return best
    return best


@inline
def _surely_lacks(sketches: Offsets, at: int, index: _Index, own: int) -> int:
    """At least this many of the row's members are not in what has this sketch."""
    lacking = 0
    for word in range(_SKETCH_WORDS):
        wanted = index.sketches[own * _SKETCH_WORDS + word]
        lacking += count_bits(np.uint64(wanted & ~sketches[at * _SKETCH_WORDS + word]))
    return lacking


@inline
def _shared(index: _Index, leader: int, line: int) -> tuple[int, int]:
    """How many members a leader shares with a line, and how many it has."""
    shared, start, end = 0, index.starts[leader], index.starts[leader + 1]
    for at in range(start, end):
        shared += index.marked[index.members[at]] == line
    return shared, end - start


@inline
def _next_rarest(index: _Index, row: Ints, after: int) -> int:
    """The least key above `after`. A key is a vertex's entries, and below them, the vertex."""
    least = 1 << 62
    for vertex in row:
        key = index.entries[vertex] << 32 | vertex
        if after < key < least:
            least = key
    return least


@inline
def _add_leader(index: _Index, row: Ints, leader: int) -> None:
    pack, at = leader // _PACK, index.starts[leader]
    for word in range(_SKETCH_WORDS):
        sketch = index.sketches[leader * _SKETCH_WORDS + word]
        index.pack_sketches[pack * _SKETCH_WORDS + word] |= sketch
    for vertex in row:
        index.members[at] = vertex
        at += 1  # and so an entry that is free
        if not index.entries[vertex] or index.pack[index.newest[vertex]] != pack:
            index.pack[at], index.older[at] = pack, index.newest[vertex]
            index.newest[vertex] = at
            index.entries[vertex] += 1
    index.starts[leader + 1] = at
