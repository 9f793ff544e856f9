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
    PREFIX,
    RESULTS_END,
    ROWS,
    SMALLEST,
    TASK_WAITS,
)
from qcmine.search.cliques.nodes import Node
from qcmine.search.cliques.roots import EXCLUDED, EXTENSION, OUTSIDE, VERTICES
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
        found = []
        for seed in seeds:
            members = np.flatnonzero(np.isin(self._reduced.order, seed)).astype(np.int32)
            common = nodes.common_neighbours(self.spec.arrays, members)
            if common is not None:
                found.append(Node(members, common[common >= floor], common[:0]))
        return tasks.node_pieces([tasks.node_task(step, node.listing()) for node in found], 1.0)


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
            role=np.zeros(vertices, np.int32),
            ceilings=(arrays["starts"][1:] - arrays["later"] + 1).astype(np.int32),
            task=np.empty(VERTICES + vertices, np.int32),
            arena=np.empty(0, np.int64),
            results=np.empty(_RESULTS_ROOM + ceiling, np.int32),
        )
        self._step, self._roots = Step(0, 0), 1
        self._widest = _widest_for(ceiling)
        self._wide: Node | None = None  # the task, if it is a node that is searched root by root
        kernel.advance(self._work, 0)  # compile now, and not in the middle of a run

    @property
    def nodes(self) -> int:
        """How many nodes this app has examined."""
        return int(self._state[kernel.NODES])

    def accepts(self, data: Ints) -> bool:
        return tasks.is_well_formed(data, len(self._work.order), len(self._arrays["need"]) - 2)

    def start(self, data: Ints) -> None:
        state, self._step, self._wide = self._state, Step(*data[:2].tolist()), None
        state[[DEPTH, TASK_WAITS, NEXT_ROOT, END_ROOT, PREFIX]] = 0
        state[SMALLEST], state[LARGEST] = self._step
        state[FLOOR] = self._arrays["core"].searchsorted(np.int32(self._step.smallest - 1))
        if tasks.is_range(data):
            state[NEXT_ROOT], state[END_ROOT] = data[tasks.HEAD :]
        elif node := nodes.completed(self._arrays, *tasks.sets_of(data)[:2]):
            listing = node.listing()
            self._work.task[: len(listing)] = listing
            if len(node.extension) > self._widest:
                self._start_wide(node)
            else:
                state[TASK_WAITS] = 1
        self._roots = max(self._roots_left, 1)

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

    def _start_wide(self, node: Node) -> None:
        role, self._wide = self._work.role, node
        role[:], role[node.extension], role[node.excluded] = OUTSIDE, EXTENSION, EXCLUDED
        roots = node.extension[0], node.extension[-1] + 1
        self._state[[PREFIX, NEXT_ROOT, END_ROOT]] = len(node.members), *roots

    def _open_nodes(self, lowest: int) -> list[Node]:
        depth, columns, rows = self._state[[DEPTH, COLUMNS, ROWS]].tolist()
        return [nodes.on_stack(self._work.arena, columns, rows, i) for i in range(lowest, depth)]

    def _take_branches(self) -> list[Node]:
        """Take all nodes but the bottom one off the stack."""
        branches = self._open_nodes(1)
        self._state[DEPTH] -= len(branches)
        return branches

    def _pieces(self, open_nodes: list[Node], range_count: int) -> list[Piece]:
        """The roots that are left, and then these nodes or the waiting task."""
        step, task, listings = self._step, self._work.task, [node.listing() for node in open_nodes]
        if self._state[TASK_WAITS]:
            listings = [task[: VERTICES + task[:VERTICES].sum()]]
        first, end = self._state[[NEXT_ROOT, END_ROOT]].tolist()
        portion = (end - first) / self._roots
        if self._wide and first < end:
            rest = tasks.node_task(step, self._wide.from_root(first).listing())
            roots = tasks.node_pieces([rest], portion)
        else:
            roots = tasks.range_pieces(step, first, end, range_count, portion)
        open_tasks = [tasks.node_task(step, listing) for listing in listings]
        return roots + tasks.node_pieces(open_tasks, 1 / self._roots)


def _widest_for(ceiling: int) -> int:
    """The largest C that gets one matrix. That of a larger one would be nearly empty."""
    return max(256, 2 * ceiling)
