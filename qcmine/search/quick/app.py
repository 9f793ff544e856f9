"""Quick+ as an app of the engine. Its tasks are those of search/tasks.py, with nothing excluded."""

from fractions import Fraction

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.job.models import QuasiClique
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search import checks, tasks
from qcmine.search.description import Description
from qcmine.search.driver import RESULTS_ROOM, Driver, aligned
from qcmine.search.quick import kernel
from qcmine.search.quick.kernel import NUMERATOR, RULES
from qcmine.search.quick.recoding import recode
from qcmine.search.quick.switches import DIAMETER, ROOT_COVER, SIZE, switches_of
from qcmine.search.reach import Reach
from qcmine.search.reduced import ReducedGraph, need_table
from qcmine.search.state import DEPTH, TASK_WAITS
from qcmine.search.steps import Step

_PLAIN_DENOMINATOR = 100
_SPLITTING_BUDGET = 1 << 20


class QuickSearch:
    gives_only_maximal = False

    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll = never_stop) -> None:
        rules, ceiling = switches_of(job), reduced.ceiling(job)
        # Seeds replace the roots. Two rules are off, so that no vertex of a seed is removed.
        recoding = rules if reduced.seeds is None else rules & ~(SIZE | ROOT_COVER)
        order, self._roots = recode(reduced.graph, job.min_size, recoding, poll)
        self._seeds = reduced.seeds and [_seed_listing(order, seed) for seed in reduced.seeds]
        gamma = _simplified(job, ceiling)
        starts, neighbours = reduced.graph.renumbered(order, poll)
        arrays: Arrays = {
            "starts": starts,
            "neighbours": neighbours,
            "order": order,
            "need": need_table(Job(QuasiClique(gamma)), len(reduced.order) + 1),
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
    vertices = np.arange(len(order), dtype=np.int32)
    return tasks.listing_of(vertices[is_member], vertices[~is_member])


def _simplified(job: Job, ceiling: int) -> Fraction:
    """A γ with the same quasi-cliques, whose terms are small enough to multiply in 32 bits.

    It is no lower than γ, and asks for the same degree at every size that is possible.
    """
    sizes = range(2, max(ceiling, _PLAIN_DENOMINATOR + 1) + 1)
    return min(Fraction(job.need(size), size - 1) for size in sizes)


class QuickApp(Driver):
    def __init__(self, arrays: Arrays) -> None:
        vertices, ceiling = len(arrays["order"]), int(arrays["problem"][-1])
        work = kernel.Workspace(
            starts=arrays["starts"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            need=arrays["need"],
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            per_vertex=np.zeros((3, vertices + 1), np.int32),
            task=np.zeros(tasks.VERTICES + vertices, np.int32),
            arena=aligned(0),
            results=np.zeros(RESULTS_ROOM + (ceiling + 1) ** 2, np.int32),
        )
        work.state[NUMERATOR : RULES + 1] = arrays["problem"][:-1]
        self._listing, self._results = np.zeros_like(work.task), [NO_RESULTS]
        super().__init__(work, ceiling)
        self._listing_at(0)  # compiles that kernel too

    def accepts(self, data: Ints) -> bool:
        """The kernel also needs a node to have no excluded vertex."""
        return super().accepts(data) and (tasks.is_range(data) or not len(tasks.sets_of(data)[-1]))

    def take_results(self) -> Ints:
        results, self._results = self._results, [NO_RESULTS]
        return np.concatenate(results)

    def _run(self, budget: int, *, splitting: bool = False) -> None:
        """Empty the kernel's results each time, since a split cannot stop when they are full."""
        kernel.advance(self._work, budget, splitting)
        if end := self._work.results[0]:
            self._results.append(self._work.results[1 : 1 + end].copy())
            self._work.results[0] = 0

    def _listing_at(self, level: int) -> Ints:
        kernel.list_frame(self._work, level, self._listing)
        return tasks.listing_in(self._listing)

    def _divide_stack(self) -> list[Ints]:
        """Algorithms 8 and 10: unwind the stack, and make a task of each remaining child."""
        children = []
        while self._state[DEPTH]:
            self._state[TASK_WAITS] = 0
            self._run(_SPLITTING_BUDGET, splitting=True)
            children += self._waiting()
        return children


def _are_valid_arrays(arrays: Arrays) -> bool:
    if not checks.is_graph_with(arrays, order=np.int32, need=np.int32, problem=np.int64):
        return False
    if len(arrays["problem"]) != 4 or not checks.is_need_table(arrays["need"]):
        return False
    numerator, denominator, _, ceiling = arrays["problem"].tolist()
    vertices, largest = len(arrays["starts"]) - 1, len(arrays["need"]) - 2
    return bool(
        len(arrays["order"]) == vertices <= largest
        and 0 < numerator <= denominator <= min(2 * numerator, np.iinfo(np.int32).max)
        and 0 <= ceiling <= largest
    )


def _reach(arrays: Arrays, step: Step) -> Reach:
    """All of two hops. The original Quick misses results, and on less it might miss other ones.

    Without the diameter rule a root's task has every later vertex.
    """
    _, _, rules, _ = arrays["problem"].tolist()
    return Reach(int(arrays["need"][step.smallest]), 2 if rules & DIAMETER else None)


DESCRIPTION = Description(QuickSearch, QuickApp, _are_valid_arrays, _reach)
