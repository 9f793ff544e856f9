"""Quick+ as an app of the engine. Its tasks are those of search/tasks.py, with nothing excluded."""

from fractions import Fraction

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search import tasks
from qcmine.search.quick import kernel
from qcmine.search.quick.kernel import (
    ARENA_WANTED,
    DEPTH,
    END_ROOT,
    LARGEST,
    NEXT_ROOT,
    NUMERATOR,
    RULES,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.quick.recoding import recode
from qcmine.search.quick.roots import VERTICES
from qcmine.search.quick.switches import ROOT_COVER, SIZE, switches_of
from qcmine.search.reduced import ReducedGraph, aligned, need_table
from qcmine.search.steps import Step

_RESULTS_ROOM = 1 << 18
_PLAIN_DENOMINATOR = 100
_SPLITTING_BUDGET = 1 << 20


class QuickSearch:
    gives_only_maximal = False

    def __init__(self, reduced: ReducedGraph, job: Job) -> None:
        rules, ceiling = switches_of(job), reduced.ceiling(job)
        # Seeds replace the roots. Two rules are off, so that no vertex of a seed is removed.
        recoding = rules if reduced.seeds is None else rules & ~(SIZE | ROOT_COVER)
        order, self._roots = recode(reduced.graph, job.min_size, recoding)
        self._seeds = reduced.seeds and [_seed_listing(order, seed) for seed in reduced.seeds]
        gamma = _simplified(job, ceiling)
        starts, neighbours = reduced.graph.renumbered(order)
        arrays: Arrays = {
            "starts": starts,
            "neighbours": neighbours,
            "order": order,
            "need": need_table(Job(gamma), len(reduced.order) + 1),
            "problem": np.array([gamma.numerator, gamma.denominator, rules, ceiling]),
        }
        self.spec = AppSpec(QuickApp, arrays)

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """Search all sizes at once, as in the paper, or one size a step if `cautious`."""
        return Step(largest if cautious else smallest, largest)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        if self._seeds is None:
            return tasks.first_pieces(step, 0, self._roots, workers)
        return tasks.node_pieces([tasks.node_task(step, seed) for seed in self._seeds], 1.0)


def _seed_listing(order: Ints, seed: Ints) -> Ints:
    is_member = np.isin(order, seed)
    counts = (len(seed), len(order) - len(seed), 0)
    return np.concatenate((counts, np.flatnonzero(is_member), np.flatnonzero(~is_member)))


def _simplified(job: Job, ceiling: int) -> Fraction:
    """A γ with the same quasi-cliques, whose terms are small enough to multiply in 32 bits.

    It is no lower than γ, and asks for the same degree at every size that is possible.
    """
    sizes = range(2, max(ceiling, _PLAIN_DENOMINATOR + 1) + 1)
    return min(Fraction(job.need(size), size - 1) for size in sizes)


class QuickApp:
    def __init__(self, arrays: Arrays) -> None:
        vertices, self._ceiling = len(arrays["order"]), int(arrays["problem"][-1])
        self._state = np.zeros(kernel.STATE_SIZE, np.int64)
        self._state[NUMERATOR : RULES + 1] = arrays["problem"][:-1]
        self._work = kernel.Workspace(
            starts=arrays["starts"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            need=arrays["need"],
            state=self._state,
            per_vertex=np.zeros((3, vertices + 1), np.int32),
            task=np.zeros(VERTICES + vertices, np.int32),
            arena=np.empty(0, np.int32),
            results=np.zeros(_RESULTS_ROOM + (self._ceiling + 1) ** 2, np.int32),
        )
        self._listing = np.empty_like(self._work.task)
        self._step, self._root_portion = Step(0, 0), 1.0
        self._results = [NO_RESULTS]
        # Call the kernels with no work, so that they compile now and not during the run.
        kernel.advance(self._work, 0, False)
        kernel.list_frame(self._work, 0, self._listing)

    @property
    def nodes(self) -> int:
        """How many nodes this app has bounded."""
        return int(self._state[kernel.NODES])

    def accepts(self, data: Ints) -> bool:
        """Whether the task is well formed, and indexes nothing out of range."""
        return tasks.is_well_formed(data, len(self._work.order), self._ceiling) and (
            tasks.is_range(data) or not len(tasks.sets_of(data)[-1])
        )

    def start(self, data: Ints) -> None:
        self._step, state = Step(*data[:2].tolist()), self._state
        first, end = data[tasks.HEAD :].tolist() if tasks.is_range(data) else (0, 0)
        state[SMALLEST], state[LARGEST] = self._step
        state[NEXT_ROOT], state[END_ROOT], state[DEPTH] = first, end, 0
        state[TASK_WAITS] = not tasks.is_range(data)
        self._work.task[: len(data) - tasks.HEAD] = data[tasks.HEAD :]
        self._root_portion = 1 / max(1, end - first)

    def advance(self, budget: int) -> bool:
        state = self._state
        self._run(budget, splitting=False)
        while state[ARENA_WANTED] > len(self._work.arena):
            self._work = self._work._replace(arena=aligned(int(state[ARENA_WANTED])))
            self._run(budget, splitting=False)
        return bool(state[DEPTH] or state[TASK_WAITS] or state[NEXT_ROOT] < state[END_ROOT])

    def remainder(self) -> list[Piece]:
        nodes = self._waiting()
        for level in range(self._state[DEPTH]):
            kernel.list_frame(self._work, level, self._listing)
            nodes.append(self._task_in(self._listing))
        return self._with_roots(nodes, 1)

    def split(self) -> list[Piece]:
        """Algorithms 8 and 10: unwind the stack, and make a task of each remaining child."""
        nodes = self._waiting()
        while self._state[DEPTH]:
            self._state[TASK_WAITS] = 0
            self._run(_SPLITTING_BUDGET, splitting=True)
            nodes += self._waiting()
        return self._with_roots(nodes, 2)

    def take_results(self) -> Ints:
        results, self._results = self._results, [NO_RESULTS]
        return np.concatenate(results)

    def _run(self, budget: int, *, splitting: bool) -> None:
        kernel.advance(self._work, budget, splitting)
        if end := self._work.results[0]:
            self._results.append(self._work.results[1 : 1 + end].copy())
            self._work.results[0] = 0

    def _waiting(self) -> list[Ints]:
        return [self._task_in(self._work.task)] if self._state[TASK_WAITS] else []

    def _task_in(self, listing: Ints) -> Ints:
        return tasks.node_task(self._step, listing[: VERTICES + listing[0] + listing[1]])

    def _with_roots(self, nodes: list[Ints], range_count: int) -> list[Piece]:
        first, end = self._state[NEXT_ROOT : END_ROOT + 1].tolist()
        portion = self._root_portion * (end - first)
        ranges = tasks.range_pieces(self._step, first, end, range_count, portion)
        return ranges + tasks.node_pieces(nodes, self._root_portion)
