"""How many sizes a step may cover, in a run that may not need the smaller ones.

One size too many can bring a billion results, so the safe step is one size. But each step builds
the roots' matrices anew, and a clique of 200 vertices would cause 200 steps that find very little.
So a longer step is tried first, for a few thousand nodes. If that finishes it, it is safe.
"""

import time
from collections.abc import Callable

from qcmine.sched.tasks import Piece
from qcmine.search.driver import Driver
from qcmine.search.steps import Step

FEW_SIZES = 32  # with no more left, trials cost as much as they save
_MOST_NODES = 4000
_MOST_SECONDS = 0.2  # the workers wait meanwhile
_BUDGET = 20_000


class Strides:
    def __init__(self, app: Driver, pieces: Callable[[Step, int], list[Piece]]) -> None:
        self._app, self._pieces = app, pieces
        self._length = 4

    def safe_part(self, band: Step) -> Step:
        """The largest sizes of this band. Their number doubles for as long as trials are cheap."""
        step = Step(max(band.smallest, band.largest - self._length + 1), band.largest)
        if step.smallest == step.largest:
            return step
        if self._is_cheap(step):
            self._length = 2 * max(2, step.largest - step.smallest + 1, self._length // 2)
            return step
        self._length = max(2, self._length // 2)
        return Step(band.largest, band.largest)

    def _is_cheap(self, step: Step) -> bool:
        app = self._app
        last_node, deadline = app.nodes + _MOST_NODES, time.monotonic() + _MOST_SECONDS
        for piece in self._pieces(step, 1):
            app.start(piece.data)
            going = True
            while going:
                going = app.advance(_BUDGET)
                app.take_results()
                if app.nodes > last_node or time.monotonic() > deadline:
                    return False
        return True
