"""The biclique search as an app of the engine. A node lists only S and C, on the thin side."""

import numpy as np

from qcmine.arrays import Ints
from qcmine.sched.tasks import Arrays, Piece
from qcmine.search import tasks
from qcmine.search.bicliques import kernel
from qcmine.search.bicliques.nodes import END, MEMBERS, NEXT, WORDS
from qcmine.search.blocks.app import DESCRIPTION as OF_BLOCKS
from qcmine.search.blocks.app import BlockSearch
from qcmine.search.blocks.boxes import Boxes
from qcmine.search.blocks.reduced import LARGEST_AREA
from qcmine.search.driver import RESULTS_ROOM, Driver
from qcmine.search.steps import Step


class BicliqueApp(Driver):
    def __init__(self, arrays: Arrays) -> None:
        boxes, room = Boxes(arrays), len(arrays["order"]) + 2
        work = kernel.Workspace(
            starts=arrays["starts"],
            neighbours=arrays["neighbours"],
            order=arrays["order"],
            state=np.zeros(kernel.STATE_SIZE, np.int64),
            tally=np.zeros(room, np.int32),
            roles=np.zeros(room, np.int32),
            places=np.empty(room, np.int64),
            seen=np.empty(room, np.int32),
            common=np.empty(room, np.int32),
            members=np.empty(room, np.int32),
            task=np.empty(tasks.VERTICES + room, np.int32),
            frames=np.empty(room, np.int64),
            arena=np.empty(0, np.int64),
            results=np.empty(RESULTS_ROOM + room, np.int32),
        )
        thin = boxes.cheaper_side()
        side, fewest = boxes.sides[thin], (boxes.fewest[thin], boxes.fewest[1 - thin])
        work.state[kernel.THIN_FROM :] = side.start, side.stop, *fewest
        super().__init__(work, LARGEST_AREA)

    def _run(self, budget: int) -> None:
        kernel.advance(self._work, budget)
        while self._grow_arena_with_its_stack():
            kernel.advance(self._work, budget)

    def _listing_at(self, level: int) -> Ints:
        work = self._work
        node = work.arena[work.frames[level] :]
        candidates = work.arena[node[NEXT] : node[END] : 1 + node[WORDS]]
        return tasks.listing_of(work.members[: node[MEMBERS]], candidates)


class BicliqueSearch(BlockSearch):
    app = BicliqueApp

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        """Every vertex is a root: of bicliques if it is thin, and otherwise of its star."""
        return tasks.first_pieces(step, 0, len(self.spec.arrays["order"]), workers)


DESCRIPTION = OF_BLOCKS._replace(search=BicliqueSearch, app=BicliqueApp)
