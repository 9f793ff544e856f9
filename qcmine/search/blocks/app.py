"""The block search as an app of the engine. A task is as in tasks.py, and then its box's number."""

from collections.abc import Callable

import numpy as np

from qcmine.arrays import Ints
from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import App, AppSpec, Arrays, Piece
from qcmine.search import checks, tasks
from qcmine.search.blocks import kernel, stack
from qcmine.search.blocks.boxes import Boxes
from qcmine.search.blocks.reduced import LARGEST_AREA, ReducedSides
from qcmine.search.description import Description
from qcmine.search.driver import RESULTS_ROOM, Driver
from qcmine.search.reduced import ReducedGraph
from qcmine.search.state import END_ROOT, NEXT_ROOT, TASK_WAITS
from qcmine.search.steps import Step

_CAUTIOUS_PARTS = 8  # a cautious step covers this part of the areas that are left
_WORK_A_DIVE = 200_000


class BlockApp(Driver):
    def __init__(self, arrays: Arrays, *, is_greedy: bool = False) -> None:
        self.boxes, self._number = Boxes(arrays), 0
        room = len(arrays["order"]) + 2
        work = kernel.Workspace(
            starts=arrays["starts"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            anchors=arrays["anchors"],
            need=arrays["need"],
            allowed=self.boxes.allowed,
            widest=self.boxes.widest,
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            marks=np.zeros(room, np.int32),
            seen=np.empty(room, np.int32),
            far=np.empty(room, np.int32),
            task=np.empty(tasks.VERTICES + room, np.int32),
            frames=np.empty(room, np.int64),
            scratch=np.empty(2 * room + 1024, np.int64),
            arena=np.empty(0, np.int64),
            results=np.empty(RESULTS_ROOM + room, np.int32),
        )
        work.state[kernel.IS_GREEDY] = is_greedy
        super().__init__(work, LARGEST_AREA)

    def accepts(self, data: Ints) -> bool:
        if not (super().accepts(data[:-1]) and data[-1] >= 0):
            return False
        side = self.boxes.sides[data[-1] % 2]
        first, end = data[tasks.HEAD : tasks.HEAD + 2].tolist()
        if not tasks.is_range(data[:-1]) or first == end:
            return True
        anchors = self._work.anchors.tolist()
        return [first] == anchors[:1] == [end - 1] if anchors else first in side and end - 1 in side

    def start(self, data: Ints) -> None:
        super().start(data[:-1])
        state, boxes, self._number = self._state, self.boxes, int(data[-1])
        if (box := boxes.box(self._number, self._step)) is None:
            state[TASK_WAITS], state[END_ROOT] = 0, state[NEXT_ROOT]
            return
        side, thin, wide = boxes.sides[box.thin], box.sizes[box.thin], box.sizes[1 - box.thin]
        state[kernel.THIN_FROM], state[kernel.THIN_END] = side.start, side.stop
        state[kernel.SIZES : kernel.SIZES + 4] = thin[0], thin[-1], wide[0], wide[-1]
        state[kernel.MAY_SPLIT], state[kernel.ASKED :] = boxes.may_split(box), boxes.gathering(box)

    def dive(self, step: Step, number: int, choose: Callable[[int], int]) -> Ints:
        """Search one root of a box for a moment. `choose` counts back from the last of so many."""
        box = self.boxes.box(number, step)
        if box and (roots := self.boxes.roots(box)):
            root = roots[-1 - choose(len(roots))]
            self.start(np.array([*step, tasks.ROOTS, root, root + 1, number], np.int32))
            self.advance(_WORK_A_DIVE)
        return self.take_results()

    def _run(self, budget: int) -> None:
        kernel.advance(self._work, budget)
        while self._grow_arena_with_its_stack():
            kernel.advance(self._work, budget)

    def _listing_at(self, level: int) -> Ints:
        return tasks.listing_of(*stack.sets_at(self._work.arena, self._work.frames[level]))

    def _pieces(self, nodes: list[Ints], range_count: int) -> list[Piece]:
        return _in_box(super()._pieces(nodes, range_count), self._number)


class BlockSearch:
    app: Callable[[Arrays], App] = BlockApp

    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll) -> None:
        assert isinstance(reduced, ReducedSides)
        self.gives_only_maximal = job.model.is_hereditary
        self.spec = AppSpec(self.app, reduced.arrays(poll))
        self.boxes = Boxes(self.spec.arrays)

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        return Step(max(smallest, cautious * (largest - largest // _CAUTIOUS_PARTS)), largest)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        """There is always one, as a step ends when its last task does."""
        pieces = []
        for number in self.boxes.numbers(step):
            if box := self.boxes.box(number, step):
                roots = self.boxes.roots(box)
                pieces += _in_box(
                    tasks.first_pieces(step, roots.start, roots.stop, workers), number
                )
        pieces = pieces or [Piece(np.array([*step, tasks.ROOTS, 0, 0, 0], np.int32), 0, 1.0)]
        return [piece._replace(portion=1 / len(pieces)) for piece in pieces]


def _in_box(pieces: list[Piece], number: int) -> list[Piece]:
    return [piece._replace(data=np.append(piece.data, np.int32(number))) for piece in pieces]


def _are_valid(arrays: Arrays) -> bool:
    """Whether `ReducedSides.arrays` could have made them."""
    types = dict.fromkeys(("order", "anchors", "need", "facts"), np.int32)
    if not (checks.is_graph_with(arrays, **types) and len(arrays["facts"]) == 4):
        return False
    left_count, *fewest, is_hereditary = arrays["facts"].tolist()
    count, need, anchors = len(arrays["starts"]) - 1, arrays["need"], arrays["anchors"]
    if not (0 <= left_count <= count == len(arrays["order"])):
        return False
    of_left, of_right = np.split(arrays["neighbours"], [arrays["starts"][left_count]])
    return bool(
        min(fewest) >= 1
        and is_hereditary in (0, 1)
        and of_right.max(initial=-1) < left_count <= of_left.min(initial=count)
        and ((anchors >= 0) & (anchors < count)).all()
        and need[:2].tolist() == [0, 1]
        and np.isin(np.diff(need), (0, 1)).all()
    )


def _result_sizes(step: Step) -> Step:
    return Step(2, step.largest + 1)


DESCRIPTION = Description(BlockSearch, BlockApp, _are_valid, result_sizes=_result_sizes)
