"""The first node of a search around given vertices: they are its members."""

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.walks import ball, neighbours_of_all
from qcmine.sched.polling import Poll, slices_by_cost
from qcmine.search.bands.roots import diameter_bound
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step
from qcmine.search.tasks import listing_of


class Seed:
    """Vertices that every result must contain. They replace the root and its ordering rule."""

    def __init__(self, reduced: ReducedGraph, members: Ints, place: Ints, poll: Poll) -> None:
        self._reduced, self._members, self._place = reduced, members, place
        graph, degrees = reduced.graph, reduced.graph.degrees()
        # For each vertex, its fewest common neighbours with a member. An adjacent pair needs two
        # fewer than a non-adjacent one, so adjacency counts as two.
        shared = np.full(graph.vertex_count, graph.vertex_count + 2)
        for member in members.tolist():
            neighbours, counts = graph.around(member), np.zeros_like(shared)
            for part in slices_by_cost(degrees[neighbours], poll):
                second_hop = neighbours_of_all(graph, neighbours[part])
                counts += np.bincount(second_hop, minlength=graph.vertex_count)
            counts[neighbours] += 2
            np.minimum(shared, counts, out=shared)
        self._near = np.flatnonzero(shared).astype(np.int32)
        self._shared = shared[self._near]

    def listing(self, step: Step, need: int) -> Ints | None:
        """The node as [|S|, |C|, |X|, *S, *C], or None if it has no solution.

        `need` is the least degree at the step's smallest size.
        """
        miss = step.smallest - 1 - need
        if step.smallest > 2 * miss:
            near = self._near[self._shared >= step.smallest - 2 * miss]
        else:
            hops = diameter_bound(step.largest, need)
            near = ball(self._reduced.graph, int(self._members[0]), hops)
        members = self._place[self._members]
        extension = np.setdiff1d(self._place[near], members)
        extension = extension[self._reduced.core[extension] >= need]
        if not step.smallest - len(extension) <= len(members) <= step.largest:
            return None
        return listing_of(members, extension)
