"""Run a job for maximal blocks."""

import dataclasses

import numpy as np

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.formats.read import whole_graph
from qcmine.graph.csr import Graph
from qcmine.graph.sides import Reason, Sides, require_sides
from qcmine.graph.walks import no_such_vertex
from qcmine.job.blocks import BlocksJob
from qcmine.job.outcome import Start
from qcmine.mining.method import Mining
from qcmine.results.graphs import ArraySource, load_array
from qcmine.running.source import Opened
from qcmine.running.timing import Clock
from qcmine.sched.polling import never_stop
from qcmine.search.blocks.reduced import ReducedSides
from qcmine.surprise.bursts import graph_of_blocks
from qcmine.wording import option, shown


class BlockMining(Mining):
    job: BlocksJob

    def _reduce(
        self, graph: Opened, earlier: Start | None, clock: Clock
    ) -> tuple[ReducedSides, Start]:
        graph, degrees = graph_of_blocks(whole_graph(graph))
        self._graph = graph
        reduced = ReducedSides.peeled(graph, self.job, self._anchors_in(graph), never_stop)
        reduced.ceiling(self.job)  # which may refuse the job
        self.by_vertex = {"degrees": degrees[reduced.vertices]}
        return reduced, Start()

    def restore(self, source: ArraySource, graph: Graph) -> ReducedSides:
        """From the reduced graph that a run saved. Raises ValueError if that is damaged."""
        is_left, degrees = load_array(source, "is_left", "b1"), load_array(source, "degrees", "i4")
        if not len(is_left) == len(degrees) == graph.vertex_count:
            raise ValueError("the sides are another graph's")
        self.by_vertex = {"degrees": degrees}
        graph = dataclasses.replace(graph, sides=Sides(is_left, ("left", "right"), Reason.OPTION))
        anchors = self._anchors_in(graph) if graph.vertex_count else degrees
        return ReducedSides.whole(graph, self.job, anchors)

    def _anchors_in(self, graph: Graph) -> Ints:
        anchors = [_vertex_named(graph, label) for label in self.job.containing]
        return np.unique(np.array(anchors, np.int32))


def _vertex_named(graph: Graph, asked: str) -> int:
    """A label that is on both sides is asked for as left:LABEL or right:LABEL."""
    side, _, label = asked.partition(":")
    is_left = require_sides(graph.sides).is_left
    if side in ("left", "right"):
        for vertex in graph.labels.places_of(label):
            if is_left[vertex] == (side == "left"):
                return vertex
    if not (vertices := graph.labels.places_of(asked)):
        raise no_such_vertex(graph.labels, asked)
    if len(vertices) > 1:
        left, right = (option("containing", f"{side}:{asked}") for side in ("left", "right"))
        raise InputError(f"{shown(asked)} names a vertex on each side.\nPass {left} or {right}.")
    return vertices[0]
