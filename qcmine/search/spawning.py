"""One task for each root, as in the paper.

A search works through a whole range of roots as one task, because most roots die at once. The
paper's schedules and the trace are about the tasks of single roots, so here a range only spawns.
"""

import functools
from collections.abc import Callable

import numpy as np

from qcmine.arrays import Ints
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import App, AppSpec, Arrays, Piece
from qcmine.search.steps import Step
from qcmine.search.tasks import HEAD, is_range, range_pieces

# A range spawns and tries only so many roots before it hands on the rest, so that workers share it.
_MOST_SPAWNED, _MOST_TRIED = 8, 256


def to_suit(schedule: Schedule, spec: AppSpec) -> AppSpec:
    """The app as this schedule needs it. The paper's schedules need a task for each root."""
    return spec if schedule.splits_for_idle else root_by_root(spec)


def root_by_root(spec: AppSpec) -> AppSpec:
    return AppSpec(functools.partial(SpawningApp, spec.make), spec.arrays)


class SpawningApp:
    def __init__(self, make: Callable[[Arrays], App], arrays: Arrays) -> None:
        self._app = make(arrays)
        self._spawned: list[Piece] | None = None  # what the task comes to, if it is a range

    def accepts(self, data: Ints) -> bool:
        return self._app.accepts(data)

    def start(self, data: Ints) -> None:
        self._spawned = self._spawn(data) if is_range(data) else None
        if self._spawned is None:
            self._app.start(data)

    def advance(self, budget: int) -> bool:
        return self._spawned is None and self._app.advance(budget)

    def remainder(self) -> list[Piece]:
        return self._app.remainder() if self._spawned is None else self._spawned

    def split(self) -> list[Piece]:
        return self._app.split() if self._spawned is None else self._spawned

    def take_results(self) -> Ints:
        return self._app.take_results()

    def _spawn(self, data: Ints) -> list[Piece]:
        """The least budget on a range of one root gathers its vertices, or finds it dead."""
        first, end = data[HEAD:].tolist()
        root, pieces = first, list[Piece]()
        while root < min(end, first + _MOST_TRIED) and len(pieces) < _MOST_SPAWNED:
            self._app.start(np.array([*data[:HEAD], root, root + 1], np.int32))
            if self._app.advance(1):
                for piece in self._app.remainder():
                    pieces.append(piece._replace(portion=piece.portion / (end - first)))
            root += 1
        rest = (end - root) / max(end - first, 1)
        return pieces + range_pieces(Step(*data[:2].tolist()), root, end, 1, rest)
