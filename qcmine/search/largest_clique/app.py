"""The search for one largest clique as an app of the engine.

Its arrays and tasks are those of the band search. It does not give every maximal clique of a step's
sizes, but only a largest one of each task.
"""

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.job import Job
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search.bands.app import BandSearch
from qcmine.search.largest_clique import kernel
from qcmine.search.largest_clique.kernel import (
    BEST,
    DEPTH,
    END_ROOT,
    FIRST_ROOT,
    LARGEST,
    MEMBERS,
    SMALLEST,
    WAITING,
    WORDS,
)
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step
from qcmine.search.tasks import (
    HEAD,
    is_range,
    is_well_formed,
    node_pieces,
    node_task,
    range_pieces,
    sets_of,
)

_MOST_UNROLLED = 24


class LargestCliqueSearch(BandSearch):
    def __init__(self, reduced: ReducedGraph, job: Job) -> None:
        super().__init__(reduced, job)
        self.spec = AppSpec(LargestCliqueApp, self.spec.arrays)

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        return Step(largest if cautious else smallest, largest)


class LargestCliqueApp:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, self._order = arrays, arrays["order"]
        self._state = np.zeros(kernel.STATE_SIZE, np.int64)
        self._per_vertex = np.zeros((4, len(self._order) + 1), np.int32)
        self._work = self._workspace(int((arrays["starts"][1:] - arrays["later"]).max(initial=0)))
        self._step, self._root_portion = Step(0, 0), 1.0
        self._given = 0  # the size of the last clique that was given for the current task
        kernel.advance(self._work, 0)  # compile now, and not in the middle of a run

    def accepts(self, data: Ints) -> bool:
        ceiling = len(self._arrays["need"]) - 2
        is_task = is_well_formed(data, len(self._order), ceiling)
        return is_task and (is_range(data) or bool(data[HEAD] <= data[1]))

    def start(self, data: Ints) -> None:
        """The best clique of earlier tasks bounds this one too.

        So it is given again as a result of this one: the report that had it may have been lost.
        """
        state, self._step, self._given = self._state, Step(*data[:2].tolist()), 0
        if not self._step.smallest <= state[BEST] <= self._step.largest:
            state[BEST] = 0
        state[SMALLEST] = max(self._step.smallest, state[BEST] + 1)
        state[LARGEST], state[DEPTH] = self._step.largest, 0
        if is_range(data):
            state[FIRST_ROOT], state[END_ROOT], state[WAITING] = *data[HEAD:], -1
        else:
            members, extension, _ = sets_of(data)
            if len(extension) >= self._work.names.shape[1] - 64:
                self._work = self._workspace(len(extension))
            self._work.members[: len(members)] = members
            self._work.names[0, : len(extension)] = extension
            state[MEMBERS], state[WAITING] = len(members), len(extension)
            state[FIRST_ROOT] = state[END_ROOT] = 0
        self._root_portion = 1 / max(1, int(state[END_ROOT] - state[FIRST_ROOT]))

    def advance(self, budget: int) -> bool:
        state = self._state
        kernel.advance(self._work, budget)
        if state[SMALLEST] > state[LARGEST]:
            state[DEPTH], state[WAITING], state[END_ROOT] = 0, -1, state[FIRST_ROOT]
        return bool(state[DEPTH] or state[WAITING] >= 0 or state[FIRST_ROOT] < state[END_ROOT])

    def remainder(self) -> list[Piece]:
        return self._pieces(1, 0)

    def split(self) -> list[Piece]:
        """With no roots left, most of the work is in the bottom frame, so divide that too."""
        has_roots = self._state[FIRST_ROOT] < self._state[END_ROOT]
        return self._pieces(2, 0 if has_roots else _MOST_UNROLLED)

    def take_results(self) -> Ints:
        size = int(self._state[BEST])
        if size <= self._given:
            return NO_RESULTS
        self._given = size
        return np.concatenate(((size,), self._order[self._work.best[:size]]), dtype=np.int32)

    def _workspace(self, most: int) -> kernel.Workspace:
        """For extension sets of up to so many vertices."""
        words = most // 64 + 1
        room = 64 * words + 64
        mark, colour, members, best = self._per_vertex
        return kernel.Workspace(
            starts=self._arrays["starts"],
            later=self._arrays["later"],
            neighbours=self._arrays["neighbours"],
            mark=mark,
            colour=colour,
            state=self._state,
            members=members,
            best=best,
            names=np.empty((2, room), np.int64),
            scratch=np.empty((3, room), np.int64),
            sets=np.empty((4, room * words), np.int64),
            frames=np.empty(2 * room * words, np.int64),
        )

    def _pieces(self, range_count: int, unrolled: int) -> list[Piece]:
        state, work = self._state, self._work
        nodes = []
        if state[WAITING] >= 0:
            nodes.append(
                self._node(work.members[: state[MEMBERS]], work.names[0, : state[WAITING]])
            )
        for level in range(state[DEPTH]):
            nodes += self._nodes_of_frame(level, 0 if level else unrolled)
        first, end = int(state[FIRST_ROOT]), int(state[END_ROOT])
        portion = self._root_portion * (end - first)
        ranges = range_pieces(self._step, first, end, range_count, portion)
        return ranges + node_pieces(nodes, self._root_portion)

    def _nodes_of_frame(self, level: int, unrolled: int) -> list[Ints]:
        """A task for each of so many branches, and one for the rest, if any needs a branch."""
        work, words = self._work, int(self._state[WORDS])
        names, members = work.names[1, : 64 * words], work.members[: self._state[MEMBERS] + level]
        frame = work.frames[2 * words * level : 2 * words * (level + 1)]
        extension, branches = _bits_of(frame[:words]), np.flatnonzero(_bits_of(frame[words:]))
        nodes = []
        for v in branches[::-1][:unrolled].tolist():
            extension[v] = False
            near = _bits_of(work.sets[1, v * words : (v + 1) * words])
            nodes.append(self._node(np.append(members, names[v]), names[extension & near]))
        return [self._node(members, names[extension])] * (len(branches) > unrolled) + nodes

    def _node(self, members: Ints, extension: Offsets) -> Ints:
        counts = (len(members), len(extension), 0)
        return node_task(self._step, np.concatenate((counts, members, extension)))


def _bits_of(words: Offsets) -> NDArray[np.bool_]:
    return np.unpackbits(words.astype("<i8").view(np.uint8), bitorder="little").view(np.bool_)
