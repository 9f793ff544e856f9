"""The search for one largest clique as an app of the engine.

Its arrays and tasks are those of the band search. It does not give every maximal clique of a step's
sizes, but only a largest one of each task.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays
from qcmine.search import checks, tasks
from qcmine.search.bands.app import BandSearch
from qcmine.search.description import Description
from qcmine.search.driver import MOST_UNROLLED, Driver
from qcmine.search.largest_clique import kernel
from qcmine.search.largest_clique.kernel import BEST, MEMBERS, WORDS
from qcmine.search.reach import Reach, reach_of_band
from qcmine.search.reduced import ReducedGraph
from qcmine.search.state import (
    DEPTH,
    END_ROOT,
    LARGEST,
    NEXT_ROOT,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.steps import Step


class LargestCliqueSearch(BandSearch):
    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll) -> None:
        super().__init__(reduced, job, poll)
        self.spec = AppSpec(LargestCliqueApp, self.spec.arrays)

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        return Step(largest if cautious else smallest, largest)


class LargestCliqueApp(Driver):
    def __init__(self, arrays: Arrays) -> None:
        self._order = arrays["order"]
        mark, colour, members, best = np.zeros((4, len(self._order) + 1), np.int32)
        work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            mark=mark,
            colour=colour,
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            task=np.zeros(tasks.VERTICES + len(self._order), np.int32),
            members=members,
            best=best,
            **_buffers_for(int((arrays["starts"][1:] - arrays["later"]).max(initial=0))),
        )
        super().__init__(work, len(arrays["need"]) - 2)
        self._given = 0  # the size of the last clique that was given for the current task

    def accepts(self, data: Ints) -> bool:
        """The kernel also needs a node to have no more members than the largest size."""
        return super().accepts(data) and (tasks.is_range(data) or bool(data[tasks.HEAD] <= data[1]))

    def start(self, data: Ints) -> None:
        """The best clique of earlier tasks bounds this one too.

        So it is given again as a result of this one: the report that had it may have been lost.
        """
        super().start(data)
        state, self._given = self._state, 0
        if not self._step.smallest <= state[BEST] <= self._step.largest:
            state[BEST] = 0
        state[SMALLEST] = max(self._step.smallest, state[BEST] + 1)

    def take_results(self) -> Ints:
        size = int(self._state[BEST])
        if size <= self._given:
            return NO_RESULTS
        self._given = size
        return np.concatenate(((size,), self._order[self._work.best[:size]]), dtype=np.int32)

    def _run(self, budget: int) -> None:
        state = self._state
        kernel.advance(self._work, budget)
        if state[SMALLEST] > state[LARGEST]:  # a clique of the largest size ends the task
            state[DEPTH], state[TASK_WAITS], state[END_ROOT] = 0, 0, state[NEXT_ROOT]

    def _start_node(self, task: Ints) -> None:
        super()._start_node(task)
        _, extension, _ = tasks.sets_of(task)
        if len(extension) >= self._work.names.shape[1] - 64:
            self._work = self._work._replace(**_buffers_for(len(extension)))

    def _listing_at(self, level: int) -> Ints:
        members, names, extension, _ = self._frame_at(level)
        return tasks.listing_of(members, names[extension])

    def _on_stack(self, lowest: int) -> list[Ints]:
        """A frame stays on the stack after its last branch is taken, but is then no open node."""
        nodes = enumerate(super()._on_stack(lowest), lowest)
        return [node for level, node in nodes if self._frame_at(level).branches.any()]

    def _divide_stack(self) -> list[Ints]:
        """With no root left, most of the work is in the bottom frame, so divide that too."""
        if self._roots_left or not self._state[DEPTH]:
            return self._on_stack(0)
        members, names, extension, branches = self._frame_at(0)
        words, listings = self._state[WORDS], []
        for v in np.flatnonzero(branches)[::-1][:MOST_UNROLLED].tolist():
            extension[v] = branches[v] = False
            near = _bits_of(self._work.sets[1, v * words : (v + 1) * words])
            listings.append(tasks.listing_of(np.append(members, names[v]), names[extension & near]))
        if branches.any():
            listings.insert(0, tasks.listing_of(members, names[extension]))
        return [tasks.node_task(self._step, listing) for listing in listings] + self._on_stack(1)

    def _frame_at(self, level: int) -> "_Frame":
        work, words = self._work, int(self._state[WORDS])
        sets = work.arena[2 * words * level : 2 * words * (level + 1)]
        members = work.members[: self._state[MEMBERS] + level]
        names = work.names[1, : 64 * words]
        return _Frame(members, names, _bits_of(sets[:words]), _bits_of(sets[words:]))


class _Frame(NamedTuple):
    members: Ints
    names: Offsets  # the vertices that the two sets refer to
    extension: NDArray[np.bool_]
    branches: NDArray[np.bool_]  # the vertices of the extension set that still need a branch


def _buffers_for(most: int) -> dict[str, Offsets]:
    """The parts of the workspace that hold an extension set of up to so many vertices."""
    words = most // 64 + 1
    room = 64 * words + 64
    return {
        "names": np.empty((2, room), np.int64),
        "scratch": np.empty((3, room), np.int64),
        "sets": np.empty((4, room * words), np.int64),
        "arena": np.empty(2 * room * words, np.int64),
    }


def _bits_of(words: Offsets) -> NDArray[np.bool_]:
    return np.unpackbits(words.astype("<i8").view(np.uint8), bitorder="little").view(np.bool_)


def _reach(arrays: Arrays, step: Step) -> Reach:
    """It does not ask whether a clique is maximal, so it needs no earlier vertex."""
    return reach_of_band(arrays, step)._replace(core_start=len(arrays["core"]))


DESCRIPTION = Description(LargestCliqueSearch, LargestCliqueApp, checks.are_ordered_arrays, _reach)
