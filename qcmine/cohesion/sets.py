"""Many sets of vertices in two arrays."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets, Words, ranges
from qcmine.sched.polling import Poll, never_stop, polled_slices, slices_by_cost


class Sets(NamedTuple):
    """Set i is `members[starts[i]:starts[i + 1]]`."""

    starts: Offsets
    members: Ints


def with_sizes(sizes: Ints | Offsets | Sequence[int], members: Ints) -> Sets:
    return Sets(np.append(0, np.cumsum(sizes, dtype=np.int64)), members)


def concatenated(arrays: Iterable[Ints]) -> Ints:
    return np.concatenate([np.empty(0, np.int32), *arrays], dtype=np.int32)


def joined(parts: Sequence[Sets]) -> Sets:
    sizes = concatenated(np.diff(part.starts) for part in parts)
    return with_sizes(sizes, concatenated(part.members for part in parts))


def taken(sets: Sets, which: Offsets) -> Sets:
    sizes = np.diff(sets.starts)[which]
    return with_sizes(sizes, sets.members[ranges(sets.starts[which], sizes)])


def sliced(sets: Sets, part: slice) -> Sets:
    starts = sets.starts[part.start : part.stop + 1]
    return Sets(starts - starts[0], sets.members[starts[0] : starts[-1]])


def distinct(sets: Sets, poll: Poll = never_stop) -> Sets:
    """One of each, with its members ascending, in an order that depends on the sets alone.

    Sets are compared by a hash of 64 bits. A collision would only lose a candidate.
    """
    hashes = np.empty(len(sets.starts) - 1, np.uint64)
    for part in polled_slices(sets.starts, poll):
        hashes[part] = _hashes(sliced(sets, part))
    _, firsts = np.unique(hashes, return_index=True)
    parts = slices_by_cost(np.diff(sets.starts)[firsts], poll)
    return joined([_ascending(taken(sets, firsts[part])) for part in parts])


def _hashes(sets: Sets) -> Words:
    mixed = sets.members.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    return np.add.reduceat(mixed, sets.starts[:-1])


def _ascending(sets: Sets) -> Sets:
    sizes = np.diff(sets.starts)
    keys = np.repeat(np.arange(len(sizes)) << 32, sizes) | sets.members
    return Sets(sets.starts, np.sort(keys).astype(np.int32))


def listed(sets: Sets) -> list[Ints]:
    return [sets.members[start:end] for start, end in pairwise(sets.starts.tolist())]


def packed(sets: Sets) -> Ints:
    """The number of sets, their sizes, and their members."""
    sizes = np.diff(sets.starts)
    return np.concatenate([[len(sizes)], sizes, sets.members], dtype=np.int32)


def unpacked(array: Ints) -> Sets:
    return with_sizes(array[1 : 1 + array[0]], array[1 + array[0] :])
