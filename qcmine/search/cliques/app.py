"""The clique search as an app of the engine.

Its arrays and its tasks are those of the band search at γ = 1, so each can carry on with a journal
that the other began.
"""

import functools

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import AppSpec, Arrays, Piece
from qcmine.search import checks, tasks
from qcmine.search.bands import strides
from qcmine.search.cliques import kernel, nodes
from qcmine.search.cliques.kernel import COLUMNS, CORE_START, PREFIX, ROWS
from qcmine.search.cliques.nodes import Node
from qcmine.search.cliques.roots import EXCLUDED, EXTENSION, OUTSIDE
from qcmine.search.description import Description
from qcmine.search.driver import RESULTS_ROOM, Driver, aligned
from qcmine.search.reach import Reach, reach_of_band
from qcmine.search.reduced import ReducedGraph
from qcmine.search.rows import arrays_in_order, core_start, root_pieces
from qcmine.search.state import (
    END_ROOT,
    NEXT_ROOT,
    TASK_WAITS,
)
from qcmine.search.steps import Step


class CliqueSearch:
    gives_only_maximal = True

    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll) -> None:
        self._reduced = reduced
        self.spec = AppSpec(CliqueApp, arrays_in_order(reduced, job, poll))

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """All sizes in one pass, unless the run may end before it gets to the smallest."""
        if not cautious:
            return Step(smallest, largest)
        return self._strides.safe_part(Step(smallest, largest))

    @functools.cached_property
    def _strides(self) -> strides.Strides:
        return strides.Strides(CliqueApp(self.spec.arrays), self.pieces)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        arrays, seeds = self.spec.arrays, self._reduced.seeds
        if seeds is None:
            return root_pieces(arrays, step, workers)
        first, listings = core_start(arrays, step.smallest), []
        for seed in seeds:
            members = np.flatnonzero(np.isin(self._reduced.order, seed)).astype(np.int32)
            common = nodes.common_neighbours(arrays, members)
            if common is not None:
                listings.append(tasks.listing_of(members, common[common >= first]))
        return tasks.node_pieces([tasks.node_task(step, listing) for listing in listings], 1.0)


class CliqueApp(Driver):
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, vertices, ceiling = arrays, len(arrays["order"]), len(arrays["need"]) - 2
        work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            column=np.zeros(vertices, np.int32),
            role=np.zeros(vertices, np.int32),
            ceilings=(arrays["starts"][1:] - arrays["later"] + 1).astype(np.int32),
            task=np.empty(tasks.VERTICES + vertices, np.int32),
            arena=aligned(0, np.int64),
            results=np.empty(RESULTS_ROOM + ceiling, np.int32),
        )
        super().__init__(work, ceiling)
        self._widest = _widest_for(ceiling)
        self._wide: Node | None = None  # the task, if it is a node that is searched root by root

    def start(self, data: Ints) -> None:
        self._wide, self._state[PREFIX] = None, 0
        super().start(data)
        self._state[CORE_START] = core_start(self._arrays, self._step.smallest)

    def _run(self, budget: int) -> None:
        kernel.advance(self._work, budget)

    def _listing_at(self, level: int) -> Ints:
        columns, rows = self._state[[COLUMNS, ROWS]].tolist()
        return tasks.listing_of(*nodes.on_stack(self._work.arena, columns, rows, level))

    def _start_node(self, task: Ints) -> None:
        if node := nodes.completed(self._arrays, *tasks.sets_of(task)[:2]):
            super()._start_node(self._task_of(node))
            if len(node.extension) > self._widest:
                self._start_wide(node)

    def _start_wide(self, node: Node) -> None:
        """Make each vertex of C a root. Their common members stay at the start of the listing."""
        state, role, self._wide = self._state, self._work.role, node
        role[:], role[node.extension], role[node.excluded] = OUTSIDE, EXTENSION, EXCLUDED
        state[TASK_WAITS], state[PREFIX] = 0, len(node.members)
        state[NEXT_ROOT], state[END_ROOT] = node.extension[0], node.extension[-1] + 1

    def _root_pieces(self, count: int, portion: float) -> list[Piece]:
        if not (self._wide and self._roots_left):
            return super()._root_pieces(count, portion)
        rest = self._wide.from_root(int(self._state[NEXT_ROOT]))
        return tasks.node_pieces([self._task_of(rest)], portion)

    def _task_of(self, node: Node) -> Ints:
        return tasks.node_task(self._step, tasks.listing_of(*node))


def _widest_for(ceiling: int) -> int:
    """The largest C that gets one matrix. That of a larger one would be nearly empty."""
    return max(256, 2 * ceiling)


def _reach(arrays: Arrays, step: Step) -> Reach:
    """A vertex that extends a clique is adjacent to all its members, the root among them."""
    return reach_of_band(arrays, step)._replace(needs_common=True)


DESCRIPTION = Description(CliqueSearch, CliqueApp, checks.are_ordered_arrays, _reach)
