"""The first node of a search around given vertices: they are its members."""

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.walks import ball, neighbours_of_all
from qcmine.search.bands.roots import diameter_bound
from qcmine.search.reduced import Space
from qcmine.search.steps import Step


class Seed:
    """Each set that is found holds all these vertices, whatever else comes earlier."""

    def __init__(self, space: Space, members: Ints, place: Ints) -> None:
        self._space, self._members, self._place = space, members, place
        graph = space.graph
        # The least that a vertex shares with a member. Being its neighbour is worth two.
        shared = np.full(graph.vertex_count, graph.vertex_count + 2)
        for member in members.tolist():
            ring = graph.around(member)
            counts = np.bincount(neighbours_of_all(graph, ring), minlength=graph.vertex_count)
            counts[ring] += 2
            np.minimum(shared, counts, out=shared)
        self._near = np.flatnonzero(shared).astype(np.int32)
        self._shared = shared[self._near]

    def listing(self, step: Step, need: int) -> Ints | None:
        """As |S|, |C|, |X|, *S, *C, if it may have solutions. `need` is for the smallest size."""
        miss = step.smallest - 1 - need
        if step.smallest > 2 * miss:
            near = self._near[self._shared >= step.smallest - 2 * miss]
        else:
            hops = diameter_bound(step.largest, need)
            near = ball(self._space.graph, int(self._members[0]), hops)
        members = self._place[self._members]
        candidates = np.setdiff1d(self._place[near], members)
        candidates = candidates[self._space.core[candidates] >= need]
        if not step.smallest - len(candidates) <= len(members) <= step.largest:
            return None
        return np.concatenate(((len(members), len(candidates), 0), members, candidates))
