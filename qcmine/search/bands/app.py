"""The band search as an app of the engine. Each step is a band."""

import functools

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import AppSpec, Arrays, Piece
from qcmine.search import checks, tasks
from qcmine.search.bands import kernel, strides
from qcmine.search.bands.ceilings import Ceilings
from qcmine.search.bands.seeds import Seed
from qcmine.search.description import Description
from qcmine.search.driver import RESULTS_ROOM, Driver, aligned
from qcmine.search.reach import reach_of_band
from qcmine.search.reduced import ReducedGraph
from qcmine.search.rows import arrays_in_order, core_start
from qcmine.search.steps import Step
from qcmine.search.waves import pieces_in_waves, wave_starts

_MANY_BANDS = 4  # counting triangles costs what the roots of one or two steps do


class BandSearch:
    gives_only_maximal = False

    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll) -> None:
        self._seeds: list[Seed] | None = None
        if reduced.seeds is not None:
            place = reduced.order.argsort().astype(np.int32)
            self._seeds = [Seed(reduced, members, place, poll) for members in reduced.seeds]
        self.spec = AppSpec(BandApp, arrays_in_order(reduced, job, poll))
        self._need = self.spec.arrays["need"]
        self._ceilings = Ceilings(self.spec.arrays, poll)
        self._may_end_early = job.top is not None

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        """As far down as the sizes may miss the same number of members.

        Sets of up to twice that number may reach beyond two hops, so they get a step of their own.
        Sizes that no root can have make a step with no work.
        """
        if self._seeds is None:
            has_many_steps = cautious or self._miss(largest) - self._miss(smallest) >= _MANY_BANDS
            self._ceilings.counts_triangles = has_many_steps
            if (possible := self._ceilings.next_size(largest, smallest)) < largest:
                return Step(possible + 1, largest)
        size, close_from = largest, 2 * self._miss(largest) + 1
        smallest = max(smallest, close_from) if largest >= close_from else smallest
        while size > smallest and self._need[size - 1] < self._need[size]:
            size -= 1
        if not cautious:
            return Step(size, largest)
        if largest - smallest <= strides.FEW_SIZES:
            return Step(largest, largest)
        return self._strides.safe_part(Step(size, largest))

    def _miss(self, size: int) -> int:
        return size - 1 - int(self._need[size])

    @functools.cached_property
    def _strides(self) -> strides.Strides:
        return strides.Strides(BandApp(self.spec.arrays), self.pieces)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        if self._seeds is None:
            has_waves = self._may_end_early and self._miss(step.largest) > 0
            starts = wave_starts(self.spec.arrays, step) if has_waves else [0]
            return pieces_in_waves(step, self._ceilings.root_ranges(step), starts, workers)
        listings = (seed.listing(step, int(self._need[step.smallest])) for seed in self._seeds)
        nodes = [tasks.node_task(step, listing) for listing in listings if listing is not None]
        return tasks.node_pieces(nodes, 1.0)


class BandApp(Driver):
    def __init__(self, arrays: Arrays) -> None:
        self._arrays, vertices = arrays, len(arrays["order"])
        work = kernel.Workspace(
            starts=arrays["starts"],
            later=arrays["later"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            need=arrays["need"],
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            per_vertex=np.zeros((3, vertices + 1), np.int32),
            task=np.zeros(tasks.VERTICES + vertices + 1, np.int32),
            arena=aligned(0),
            results=np.empty(RESULTS_ROOM + len(arrays["need"]), np.int32),
        )
        super().__init__(work, len(work.need) - 2)
        self._listing = np.empty_like(work.task)
        self._listing_at(0)  # compiles that kernel too

    def accepts(self, data: Ints) -> bool:
        """The kernel also needs a true band: its sizes all miss the same number of members."""
        need = self._arrays["need"]
        return super().accepts(data) and bool(need[data[1]] - need[data[0]] == data[1] - data[0])

    def start(self, data: Ints) -> None:
        super().start(data)
        self._state[kernel.CORE_START] = core_start(self._arrays, self._step.smallest)

    def _run(self, budget: int) -> None:
        kernel.advance(self._work, budget)

    def _listing_at(self, level: int) -> Ints:
        return self._listing[: kernel.list_frame(self._work, level, self._listing)]


def _search_of(reduced: ReducedGraph, job: Job, poll: Poll) -> BandSearch:
    """If a large set is known, first drop the edges that no set of that size can have."""
    if reduced.known_size:
        from qcmine.search.truss import thinned

        reduced = thinned(reduced, job, reduced.known_size, poll)
    return BandSearch(reduced, job, poll)


DESCRIPTION = Description(_search_of, BandApp, checks.are_ordered_arrays, reach_of_band)
