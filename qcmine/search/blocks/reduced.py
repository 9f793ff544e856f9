"""The part of a two-mode graph that a job can have blocks in."""

import dataclasses
import functools
from bisect import bisect_right
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_sides
from qcmine.graph.subgraphs import degrees_within, new_names
from qcmine.job import SearchJob
from qcmine.job.blocks import BlocksJob
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.tasks import Arrays
from qcmine.search.reduced import ReducedGraph, need_table
from qcmine.wording import option

LARGEST_AREA = (1 << 31) - 2  # a task holds areas as int32
_WORTH_A_ROUND = 0.01  # the share of the vertices that a round of peeling must drop


@dataclass(frozen=True, eq=False, kw_only=True)
class ReducedSides(ReducedGraph):
    """Its graph has the left vertices first, and `order` has each side by ascending degree.

    `core` has those degrees. A seed has the vertices that each block must hold.
    """

    job: BlocksJob
    left_count: int

    @classmethod
    def peeled(cls, graph: Graph, job: BlocksJob, anchors: Ints, poll: Poll) -> "ReducedSides":
        """Without the vertices that have too few neighbours for the smallest block."""
        is_left = require_sides(graph.sides).is_left
        needs = np.where(is_left, *map(job.need, reversed(job.min_sizes)))
        kept, before = np.flatnonzero(graph.degrees() >= needs).astype(np.int32), len(needs)
        while len(kept) < (1 - _WORTH_A_ROUND) * before:
            degrees = degrees_within(graph.rows, kept, new_names(kept, len(needs)), poll)
            kept, before = kept[degrees >= needs[kept]], len(kept)
        if not np.isin(anchors, kept).all():
            kept = anchors = kept[:0]
        kept = kept[np.argsort(~is_left[kept], kind="stable")]
        sides = require_sides(graph.sides).take(kept)
        part = Graph(*graph.renumbered(kept, poll), graph.labels.take(kept), sides=sides)
        anchors = np.flatnonzero(np.isin(kept, anchors)).astype(np.int32)
        return dataclasses.replace(cls.whole(part, job, anchors), vertices=kept)

    @classmethod
    def whole(cls, graph: Graph, job: BlocksJob, anchors: Ints) -> "ReducedSides":
        """Of a graph that `peeled` gave."""
        sides, degrees = require_sides(graph.sides), graph.degrees()
        order = np.lexsort((degrees, ~sides.is_left)).astype(np.int32)
        seeds = (anchors,) if len(anchors) else None
        return cls(graph, order, degrees[order], seeds, job=job, left_count=sides.counts[0])

    @functools.cached_property
    def need(self) -> Ints:
        """For each size that a side can have, and for one more."""
        sizes, degree = range(self.graph.vertex_count + 1), self.core.max(initial=0)
        return need_table(self.job, bisect_right(sizes, degree, key=self.job.need))

    def ceiling(self, job: SearchJob) -> int:
        """An area that no block exceeds. A side of n members has n with enough neighbours."""
        left, right = np.split(self.core, [self.left_count])
        sizes = np.arange(self.job.min_sizes[0], min(len(left) + 1, len(self.need)))
        by_left = self.need.searchsorted(left[len(left) - sizes], "right") - 1
        facing = np.minimum(by_left, len(right) - right.searchsorted(self.need[sizes]))
        area = int((sizes * facing)[facing >= self.job.min_sizes[1]].max(initial=0))
        if area > LARGEST_AREA:
            raise InputError(
                f"A block might have an area of {area:,}, which is more than qcmine can count.\n"
                f"Pass a {job.model.stricter}, or a larger {option('min_size')}."
            )
        return area

    def arrays(self, poll: Poll = never_stop) -> Arrays:
        starts, neighbours = self.graph.renumbered(self.order, poll)
        anchors = np.flatnonzero(np.isin(self.order, self.seeds or ())).astype(np.int32)
        facts = self.left_count, *self.job.min_sizes, self.job.model.is_hereditary
        return {
            "starts": starts,
            "neighbours": neighbours,
            "order": self.order,
            "anchors": anchors[np.argsort(self.core[anchors], kind="stable")],
            "need": self.need,
            "facts": np.array(facts, np.int32),
        }
