"""Frames: sorted sets, each stored without the prefix that it shares with the one before.

Quasi-cliques overlap so much that a few integers a set remain. A *row* is a set in ascending order.

    frame:  0, the size of its sets, KNOWN_FROM, CONTINUES, its numbers of rows and of integers
    row:    how many vertices it shares with the row before, and then the others

A frame's first row shares nothing, so each frame can be read alone. A *run* is a series of frames
whose rows ascend throughout. Frames can be joined into one array, and its first integer tells it
from an array of records.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import IntRows, Ints
from qcmine.jit import inline, kernel
from qcmine.jit.lanes import WIDTH, load, store
from qcmine.jit.pointers import Pointer, offset, start_of

SIZE = 1
KNOWN_FROM = 2  # unless it is 0, no result of this size or more contains any of the rows
CONTINUES = 3  # 1 if the frame before it is of the same run
ROWS, LENGTH, HEAD = 4, 5, 6

# A frame takes no further row once it has reached either of these.
FULL_LENGTH = 60_000  # so that its numbers usually fit in the 16 bits that messages prefer
FULL_MEMBERS = 1 << 19

SLACK = WIDTH  # the items that `copy` may read and write beyond those that it is asked for


def are_frames(results: Ints) -> bool:
    return not len(results) or (len(results) > HEAD and not results[0])


def frames_in(frames: Ints) -> Iterator[Ints]:
    """Each frame of a joined array, as a view."""
    while len(frames):
        length = int(frames[LENGTH])
        yield frames[:length]
        frames = frames[length:]


def runs_in(frames: Ints) -> Iterator[list[Ints]]:
    run: list[Ints] = []
    for frame in frames_in(frames):
        if run and not frame[CONTINUES]:
            yield run
            run = []
        run.append(frame)
    if run:
        yield run


def frame_with_room(size: int) -> Ints:
    """An empty frame that can be filled with rows of this size."""
    frame = np.empty(FULL_LENGTH + HEAD + 1 + size + SLACK, np.int32)
    frame[:HEAD] = 0, size, 0, 0, 0, HEAD
    return frame


def rows_of(*frames: Ints) -> Ints:
    """The rows of frames of one size, as one table."""
    rows = np.empty((sum(int(frame[ROWS]) for frame in frames), frames[0][SIZE]), np.int32)
    first = 0
    for frame in frames:
        _expand(frame, rows[first:])
        first += int(frame[ROWS])
    return rows


def selected(frame: Ints, is_kept: NDArray[np.bool_]) -> Iterable[Ints]:
    """A frame with only these rows, or no frame if there are none."""
    if is_kept.all():
        return [frame]
    return divided(frame, is_kept.astype(np.int32), 2)[1:] if is_kept.any() else []


def divided(frame: Ints, classes: Ints, count: int) -> list[Ints]:
    """A frame for each class from 0 up to `count`, given that of each row."""
    if count == 1:
        return [frame]
    parts = np.empty((count, len(frame) + SLACK), np.int32)
    parts[:, :HEAD] = *frame[:ROWS], 0, HEAD
    row = np.empty(frame[SIZE] + SLACK, np.int32)
    _divide(frame, classes, row, np.zeros(count, np.int32), parts)
    return [part[: part[LENGTH]] for part in parts]


def are_valid_frames(frames: Ints, smallest: int, largest: int, vertex_count: int) -> bool:
    """Whether untrusted numbers are runs of sets, with sizes and vertices within these limits."""
    return _are_valid(frames, smallest, vertex_count, np.empty(min(largest, len(frames)), np.int32))


@inline
def is_full(frame: Pointer) -> bool:
    has_enough = frame[LENGTH] >= FULL_LENGTH or frame[ROWS] * frame[SIZE] >= FULL_MEMBERS
    return has_enough and frame[ROWS] > 0


@inline
def copy(source: Pointer, target: Pointer, count: int) -> None:
    """In whole vectors, as the end of a loop over single items is costly to predict."""
    for block in range((count + WIDTH - 1) // WIDTH):
        store(target, block, load(source, block))


@inline
def add_row(frame: Pointer, row: Pointer, shared: int) -> None:
    """`shared` is the length of the row's common prefix with the frame's last row."""
    shared, size, end = shared * (frame[ROWS] > 0), frame[SIZE], offset(frame, frame[LENGTH])
    end[0] = shared
    copy(offset(row, shared), offset(end, 1), size - shared)
    frame[ROWS] += 1
    frame[LENGTH] += 1 + size - shared


@inline
def read_row(frames: Pointer, at: int, size: int, row: Pointer) -> int:
    """Turn the row before into the one that is stored at this place. Returns the next place."""
    shared = frames[at]
    for place in range(shared, size):
        row[place] = frames[at + 1 + place - shared]
    return at + 1 + size - shared


@kernel
def _expand(frame: Ints, rows: IntRows) -> None:
    size, at, row = frame[SIZE], HEAD, start_of(rows)
    for _ in range(frame[ROWS]):
        for place in range(size if frame[at] else 0):  # a loop of one length is the quickest
            row[place] = row[place - size]
        at, row = read_row(start_of(frame), at, size, row), offset(row, size)


@kernel
def _divide(frame: Ints, classes: Ints, row: Ints, shared: Ints, parts: IntRows) -> None:
    """`shared` has the length of the row's common prefix with the last row of each class."""
    at = HEAD
    for own in classes:
        for other in range(len(shared)):
            shared[other] = min(shared[other], frame[at])
        at = read_row(start_of(frame), at, frame[SIZE], start_of(row))
        add_row(start_of(parts[own]), start_of(row), shared[own])
        shared[own] = frame[SIZE]


@kernel
def _are_valid(frames: Ints, smallest: int, vertex_count: int, row: Ints) -> bool:
    """`row` is as long as the greatest size allowed."""
    start = size = known_from = 0
    while start < len(frames):
        frame = offset(start_of(frames), start)
        if len(frames) - start < HEAD or frame[0] or not 0 < frame[LENGTH] <= len(frames) - start:
            return False
        if frame[CONTINUES] and (frame[SIZE] != size or frame[KNOWN_FROM] != known_from):
            return False
        size, known_from = frame[SIZE], frame[KNOWN_FROM]
        if not max(smallest, 1) <= size <= len(row) or frame[ROWS] < 1:
            return False
        if frame[LENGTH] > FULL_LENGTH + HEAD + size or (frame[ROWS] - 1) * size >= FULL_MEMBERS:
            return False
        if not _has_ascending_rows(frame, vertex_count, start_of(row)):
            return False
        start += frame[LENGTH]
    return True


@inline
def _has_ascending_rows(frame: Pointer, vertex_count: int, row: Pointer) -> bool:
    """`row` has the last row of the frame before, and gets that of this one."""
    size, at = frame[SIZE], HEAD
    for index in range(frame[ROWS]):
        shared = frame[at] if at < frame[LENGTH] else -1
        if not 0 <= shared < (size if index else 1) or at + 1 + size - shared > frame[LENGTH]:
            return False
        new, first = offset(frame, at + 1 - shared), shared
        while not index and frame[CONTINUES] and first < size - 1 and new[first] == row[first]:
            first += 1
        is_valid = new[first] > row[first] or not (index or frame[CONTINUES])
        before = row[shared - 1] if shared else -1
        for place in range(shared, size):
            is_valid &= new[place] > before
            before = row[place] = new[place]
        if not is_valid or before >= vertex_count:
            return False
        at += 1 + size - shared
    return at == frame[LENGTH]
