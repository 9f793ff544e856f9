"""The clique search as an app of the engine.

Its arrays and its tasks are those of the band search at γ = 1, so each can carry on with a journal
that the other began.
"""

import functools

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search import tasks
from qcmine.search.bands import strides
from qcmine.search.cliques import kernel, nodes
from qcmine.search.cliques.kernel import (
    ARENA_WANTED,
    COLUMNS,
    DEPTH,
    END_ROOT,
    FLOOR,
    LARGEST,
    NEXT_ROOT,
    RESULTS_END,
    ROWS,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.cliques.roots import VERTICES
from qcmine.search.reduced import ReducedGraph, need_table
from qcmine.search.rows import rows_in_order
from qcmine.search.steps import Step

_RESULTS_ROOM = 1 << 18
_MOST_UNROLLED = 24


class CliqueSearch:
    gives_only_maximal = True

    def __init__(self, reduced: ReducedGraph, job: Job) -> None:
        self._reduced = reduced
        named = {"order": reduced.order, "core": reduced.core}
        need = need_table(job, reduced.ceiling(job) + 1)
        self.spec = AppSpec(CliqueApp, {**rows_in_order(reduced), **named, "need": need})

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """All sizes in one pass, unless the run may end before it gets to the smallest."""
        if not cautious:
            return Step(smallest, largest)
        return self._strides.safe_part(Step(smallest, largest))

    @functools.cached_property
    def _strides(self) -> strides.Strides:
        return strides.Strides(CliqueApp(self.spec.arrays), self.pieces)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        core, seeds = self._reduced.core, self._reduced.seeds
        floor = int(core.searchsorted(step.smallest - 1))
        if seeds is None:
            return tasks.first_pieces(step, floor, len(core) - step.smallest + 1, workers)
        found: list[Ints] = []
        for seed in seeds:
            members = np.flatnonzero(np.isin(self._reduced.order, seed)).astype(np.int32)
            found += nodes.around_seed(self.spec.arrays, members, floor, step.smallest)
        return tasks.node_pieces([tasks.node_task(step, listing) for listing in found], 1.0)


class CliqueApp:
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, vertices, ceiling = arrays, len(arrays["order"]), len(arrays["need"]) - 2
        self._state = np.zeros(kernel.STATE_SIZE, np.int64)
        self._work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            state=self._state,
            column=np.zeros(vertices, np.int32),
            task=np.empty(VERTICES + vertices, np.int32),
            arena=np.empty(0, np.int64),
            results=np.empty(_RESULTS_ROOM + ceiling, np.int32),
        )
        self._step, self._roots = Step(0, 0), 1
        kernel.advance(self._work, 0)  # compile now, and not in the middle of a run

    @property
    def nodes(self) -> int:
        """How many nodes this app has examined."""
        return int(self._state[kernel.NODES])

    def accepts(self, data: Ints) -> bool:
        return tasks.is_well_formed(data, len(self._work.order), len(self._arrays["need"]) - 2)

    def start(self, data: Ints) -> None:
        state, self._step = self._state, Step(*data[:2].tolist())
        state[[DEPTH, TASK_WAITS, NEXT_ROOT, END_ROOT]] = 0
        state[SMALLEST], state[LARGEST] = self._step
        if tasks.is_range(data):
            state[NEXT_ROOT], state[END_ROOT] = data[tasks.HEAD :]
            state[FLOOR] = self._arrays["core"].searchsorted(np.int32(self._step.smallest - 1))
        elif (listing := nodes.completed(self._arrays, *tasks.sets_of(data)[:2])) is not None:
            self._work.task[: len(listing)], state[TASK_WAITS] = listing, 1
        self._roots = max(int(state[END_ROOT] - state[NEXT_ROOT]), 1)

    def advance(self, budget: int) -> bool:
        kernel.advance(self._work, budget)
        while (wanted := int(self._state[ARENA_WANTED])) > len(self._work.arena):
            self._work = self._work._replace(arena=np.empty(2 * wanted, np.int64))
            kernel.advance(self._work, budget)
        return bool(self._state[DEPTH] or self._state[TASK_WAITS] or self._roots_left)

    def remainder(self) -> list[Piece]:
        return self._pieces(self._open_nodes(0), range_count=1)

    def split(self) -> list[Piece]:
        branches = self._take_branches()
        # Nearly all the work of a last root is in its bottom node, so each branch becomes a task.
        for _ in range(0 if self._roots_left else _MOST_UNROLLED):
            if self._state[DEPTH]:
                kernel.advance(self._work, 1)
                branches += self._take_branches()
        return self._pieces(self._open_nodes(0) + branches, range_count=2)

    def take_results(self) -> Ints:
        found = self._work.results[: self._state[RESULTS_END]]
        self._state[RESULTS_END] = 0
        return found.copy() if len(found) else NO_RESULTS

    @property
    def _roots_left(self) -> int:
        return int(self._state[END_ROOT] - self._state[NEXT_ROOT])

    def _open_nodes(self, lowest: int) -> list[Ints]:
        depth, columns, rows = self._state[[DEPTH, COLUMNS, ROWS]].tolist()
        return [nodes.on_stack(self._work.arena, columns, rows, i) for i in range(lowest, depth)]

    def _take_branches(self) -> list[Ints]:
        """Take all nodes but the bottom one off the stack."""
        branches = self._open_nodes(1)
        self._state[DEPTH] -= len(branches)
        return branches

    def _pieces(self, listings: list[Ints], range_count: int) -> list[Piece]:
        if self._state[TASK_WAITS]:
            task = self._work.task
            listings = [task[: VERTICES + task[:VERTICES].sum()]]
        first, end = self._state[[NEXT_ROOT, END_ROOT]].tolist()
        ranges = tasks.range_pieces(
            self._step, first, end, range_count, (end - first) / self._roots
        )
        open_tasks = [tasks.node_task(self._step, listing) for listing in listings]
        return ranges + tasks.node_pieces(open_tasks, 1 / self._roots)
