"""The rows that a peer pulls, and the copies that a task keeps of them while it loads.

Row 2v lists the earlier neighbours of vertex v, and row 2v + 1 the later ones. An induced subgraph
needs only the later ones, which in peeling order are few even at a hub. If an app's arrays do not
say where those start, row 2v is empty, and row 2v + 1 lists all the neighbours.
"""

import contextlib
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import inline, kernel
from qcmine.jit.bits import prefetch
from qcmine.sched.net.messages import Pull
from qcmine.sched.rows import Request
from qcmine.sched.tasks import Arrays

EDGES = "neighbours"  # the one array of a job that is pulled, and not fetched whole


class TooManyValuesError(Exception):
    """A task would hold too many rows. It can try again with fewer roots."""


def row_starts(arrays: Arrays, length: int) -> Offsets:
    """Where each row starts among so many neighbours. Raises ValueError if they do not fit."""
    starts = arrays["starts"]
    later = arrays.get("later", starts[:-1])
    if len(later) == len(starts) - 1 and starts.dtype == later.dtype == np.int64:
        rows = np.repeat(starts, 2)[:-1]
        rows[1::2] = later
        is_ascending = (rows[0], rows[-1]) == (0, length) and (rows[1:] >= rows[:-1]).all()
        if is_ascending and (np.diff(starts) < len(later)).all():
            return rows
    raise ValueError("the job's arrays do not fit together")


def earlier_rows(vertices: Ints) -> Offsets:
    return 2 * vertices.astype(np.int64)


def later_rows(vertices: Ints) -> Offsets:
    return earlier_rows(vertices) + 1


def answer(neighbours: Ints, pull: Pull) -> Ints:
    """What a peer has asked for, from the coordinator's array. It reads nothing else of that."""
    starts, lengths = pull
    if (starts > len(neighbours) - lengths).any():
        raise ValueError("a pull reaches beyond the graph")
    values = np.empty(lengths.sum(), np.int32)
    copy_runs(neighbours, starts, lengths, values, lengths.cumsum() - lengths)
    return values


@kernel
def copy_runs(source: Ints, starts: Offsets, lengths: Offsets, out: Ints, targets: Offsets) -> None:
    """A run that reaches the end of the source goes on at its start."""
    for i in range(len(starts)):
        prefetch(source, starts[min(i + 8, len(starts) - 1)])
        fitting = min(lengths[i], len(source) - starts[i])
        run, target = source[starts[i] :], out[targets[i] :]
        for j in range(fitting):
            target[j] = run[j]
        for j in range(lengths[i] - fitting):
            target[fitting + j] = source[j]


class Table:
    """What a worker knows of all rows, and the scratch space that its tasks take turns to use."""

    def __init__(self, starts: Offsets, *, is_halved: bool) -> None:
        self._starts, self.is_halved = starts, is_halved
        self.vertex_count = len(starts) // 2
        # These three are all zero between uses.
        self.slots = np.zeros(2 * self.vertex_count, np.int32)
        self.marks, self.tallies = np.zeros((2, self.vertex_count), np.int32)

    def lengths(self, rows: Offsets) -> Offsets:
        lengths: Offsets = self._starts[rows + 1] - self._starts[rows]
        return lengths


class Rows(NamedTuple):
    """A task's rows, for kernels. They find a row in `values` only through `span`."""

    slots: Ints  # [row]: 1 + its place among these, or 0
    starts: Offsets
    values: Ints


@inline
def span(rows: Rows, number: int) -> slice:
    slot = rows.slots[number]
    if not slot:
        raise AssertionError  # a row that was not pulled must not pass for an empty one
    return slice(rows.starts[slot - 1], rows.starts[slot])


class HeldRows:
    """The rows that one task has pulled. It may hold `most_values` values."""

    def __init__(self, table: Table, most_values: float) -> None:
        self.table, self._most_values = table, most_values
        self._numbers, self._starts = np.empty(0, np.int64), np.zeros(1, np.int64)
        self._values = np.empty(0, np.int32)

    @property
    def size(self) -> int:
        return len(self._values)

    def pull(self, numbers: Offsets) -> Generator[Request, None, None]:
        """Add these distinct rows. Raises ValueError if one is not a sorted list of neighbours."""
        with self.opened() as rows:
            numbers = numbers[rows.slots[numbers] == 0]
        size, table = self.size, self.table
        starts = np.concatenate((self._starts, size + table.lengths(numbers).cumsum()))
        if starts[-1] > self._most_values:
            raise TooManyValuesError
        values = np.empty(starts[-1], np.int32)
        values[:size], self._values = self._values, values
        yield Request(numbers, values[size:])
        new_starts = starts[len(self._numbers) :]
        if not _are_rows(numbers, new_starts, values, table.vertex_count, table.is_halved):
            raise ValueError("a row is not one of a graph")
        self._numbers, self._starts = np.concatenate((self._numbers, numbers)), starts

    @contextlib.contextmanager
    def opened(self) -> Iterator[Rows]:
        """The rows, for as long as no other task uses the table."""
        slots = self.table.slots
        slots[self._numbers] = np.arange(1, len(self._numbers) + 1, dtype=np.int32)
        try:
            yield Rows(slots, self._starts, self._values)
        finally:
            slots[self._numbers] = 0


@kernel
def _are_rows(
    numbers: Offsets, starts: Offsets, values: Ints, vertex_count: int, is_halved: bool
) -> bool:
    """Whether each row ascends, within the vertices that it may list."""
    for i in range(len(numbers)):
        v, is_later = numbers[i] >> 1, numbers[i] & 1
        listed, faults = values[starts[i] : starts[i + 1]], 0
        if len(listed):
            faults += listed[0] <= (v if is_later and is_halved else -1)
            faults += listed[-1] >= (vertex_count if is_later else v)
        for j in range(len(listed) - 1):
            faults += listed[j] >= listed[j + 1]
        if faults:
            return False
    return True
