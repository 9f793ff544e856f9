"""Many sets of vertices in two arrays."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets, ranges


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


def distinct(sets: Sets) -> Sets:
    """One of each, with its members ascending, in an order that depends on the sets alone.

    Sets are compared by a hash of 64 bits. A collision would only lose a candidate.
    """
    mixed = sets.members.astype(np.uint64) + np.uint64(1)
    for _ in range(3):
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(29)
    _, firsts = np.unique(np.add.reduceat(mixed, sets.starts[:-1]), return_index=True)
    starts, members = taken(sets, firsts)
    keys = np.repeat(np.arange(len(firsts)) << 32, np.diff(starts)) | members
    return Sets(starts, np.sort(keys).astype(np.int32))


def listed(sets: Sets) -> list[Ints]:
    return [sets.members[start:end] for start, end in pairwise(sets.starts.tolist())]


def packed(sets: Sets) -> Ints:
    """The number of sets, their sizes, and their members."""
    sizes = np.diff(sets.starts)
    return np.concatenate([[len(sizes)], sizes, sets.members], dtype=np.int32)


def unpacked(array: Ints) -> Sets:
    return with_sizes(array[1 : 1 + array[0]], array[1 + array[0] :])
