"""The driver that makes a branching kernel an app of the engine.

A kernel works depth first on its stack, then on the waiting task, and then on the next roots, until
its budget is spent. The driver starts tasks, grows the kernel's arena, collects the results, and
turns what is left into pieces. The two share the items of state.py.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.arrays import Ints
from qcmine.memory import require_memory
from qcmine.sched.tasks import NO_RESULTS, Piece
from qcmine.search import tasks
from qcmine.search.state import (
    ARENA_WANTED,
    DEPTH,
    END_ROOT,
    LARGEST,
    NEXT_ROOT,
    NODES,
    RESULTS_END,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.steps import Step

RESULTS_ROOM = 1 << 18  # integers that a kernel may write before the results are taken
MOST_UNROLLED = 24  # branches of the bottom node that a split makes into tasks
_CACHE_LINE = 64  # bytes


def aligned(length: int, dtype: DTypeLike = np.int32) -> NDArray[Any]:
    """A kernel's arena. It starts on a cache line, so that no vector straddles two."""
    size = length * np.dtype(dtype).itemsize
    spacious = np.empty(size + _CACHE_LINE, np.uint8)
    start = -spacious.ctypes.data % _CACHE_LINE
    return spacious[start : start + size].view(dtype)


class Driver(ABC):
    """A subclass must say how to call its kernel, and how to list a node of its stack."""

    def __init__(self, work: Any, ceiling: int) -> None:
        """`work` is the kernel's `Workspace`, and `ceiling` the greatest size that a task may seek.

        The driver uses the workspace's `starts`, `state`, `task`, `arena` and `results`.
        """
        self._work, self._state, self._ceiling = work, work.state, ceiling
        self._step, self._root_count = Step(0, 0), 1
        self._run(0)  # so that the kernel compiles now, and not in the middle of a run

    @abstractmethod
    def _run(self, budget: int) -> None:
        """Call the kernel."""

    @abstractmethod
    def _listing_at(self, level: int) -> Ints:
        """List the open node at this level of the stack. The bottom is level 0."""

    @property
    def nodes(self) -> int:
        """How many nodes this app has examined."""
        return int(self._state[NODES])

    def accepts(self, data: Ints) -> bool:
        return tasks.is_well_formed(data, len(self._work.starts) - 1, self._ceiling)

    def start(self, data: Ints) -> None:
        state, self._step = self._state, Step(*data[:2].tolist())
        state[SMALLEST], state[LARGEST] = self._step
        state[NEXT_ROOT] = state[END_ROOT] = state[TASK_WAITS] = state[DEPTH] = 0
        if tasks.is_range(data):
            state[NEXT_ROOT], state[END_ROOT] = data[tasks.HEAD :]
        else:
            self._start_node(data)
        self._root_count = max(self._roots_left, 1)

    def advance(self, budget: int) -> bool:
        state = self._state
        self._run(budget)
        while state[ARENA_WANTED] > len(arena := self._work.arena):
            length = max(int(state[ARENA_WANTED]), 3 * len(arena) // 2)
            self._work = self._work._replace(arena=aligned(length, arena.dtype))
            self._run(budget)
        return bool(state[DEPTH] or state[TASK_WAITS] or self._roots_left)

    def remainder(self) -> list[Piece]:
        return self._pieces(self._waiting() + self._on_stack(0), range_count=1)

    def split(self) -> list[Piece]:
        return self._pieces(self._waiting() + self._divide_stack(), range_count=2)

    def take_results(self) -> Ints:
        end, self._state[RESULTS_END] = self._state[RESULTS_END], 0
        return self._work.results[:end].copy() if end else NO_RESULTS

    @property
    def _roots_left(self) -> int:
        return int(self._state[END_ROOT] - self._state[NEXT_ROOT])

    def _grow_arena_with_its_stack(self) -> bool:
        """For a kernel that asks for room while it has a stack. Returns whether it has asked."""
        arena, wanted = self._work.arena, int(self._state[ARENA_WANTED])
        if wanted > len(arena):
            require_memory(2 * wanted * arena.itemsize, "for the bit matrix of a root")
            self._work = self._work._replace(arena=np.empty(2 * wanted, arena.dtype))
            self._work.arena[: len(arena)] = arena
        return wanted > len(arena)

    def _start_node(self, task: Ints) -> None:
        self._work.task[: len(task) - tasks.HEAD] = task[tasks.HEAD :]
        self._state[TASK_WAITS] = 1

    def _waiting(self) -> list[Ints]:
        """The waiting node as a task, if there is one."""
        if not self._state[TASK_WAITS]:
            return []
        return [tasks.node_task(self._step, tasks.listing_in(self._work.task))]

    def _on_stack(self, lowest: int) -> list[Ints]:
        """The open nodes from this level up, as tasks."""
        levels = range(lowest, self._state[DEPTH])
        return [tasks.node_task(self._step, self._listing_at(level)) for level in levels]

    def _divide_stack(self) -> list[Ints]:
        """Turn the stack into tasks for several workers.

        With no root left, nearly all the work is in the bottom node. So the kernel takes that
        node's next branches one by one, and each becomes a task.
        """
        branches = self._take_branches()
        for _ in range(0 if self._roots_left else MOST_UNROLLED):
            if self._state[DEPTH]:
                self._run(1)
                branches += self._take_branches()
        return self._on_stack(0) + branches

    def _take_branches(self) -> list[Ints]:
        """Take all nodes but the bottom one off the stack."""
        branches = self._on_stack(1)
        self._state[DEPTH] -= len(branches)
        return branches

    def _pieces(self, nodes: list[Ints], range_count: int) -> list[Piece]:
        """The roots that are left, and then these nodes, which all belong to one root."""
        roots = self._root_pieces(range_count, self._roots_left / self._root_count)
        return roots + tasks.node_pieces(nodes, 1 / self._root_count)

    def _root_pieces(self, count: int, portion: float) -> list[Piece]:
        first, end = int(self._state[NEXT_ROOT]), int(self._state[END_ROOT])
        return tasks.range_pieces(self._step, first, end, count, portion)
