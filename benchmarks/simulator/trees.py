"""Task trees: recorded from a real search, and grown to the size of a longer one."""

import bisect
import itertools
import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcmine.filter.combiner import CandidateCombiner, combining
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.mining.search import new_filter
from qcmine.sched.tasks import NO_RESULTS, App, Ints, Piece
from qcmine.sched.worker import _REPORT_RESULTS, SLICE_SECONDS
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.tasks import is_range

_BUDGET = 5000  # a fraction of a slice
_MANY = 100_000  # integers of results, in a step that will be scaled up hundreds of times
_MOST_WORKERS = 10_000  # the roots are cut for so many, and joined again for fewer


class Node(NamedTuple):
    """A piece that ran for at most a slice, and was then split. Times are CPU seconds."""

    set_up: float  # paid only if it is begun as a task
    work: float
    split: float  # paid only if it is really split
    found: int  # integers of results
    weight: int
    length: int  # of its data
    children: Sequence[int]  # the last runs first


@dataclass
class Tree:
    nodes: list[Node] = field(default_factory=list)
    work: list[float] = field(default_factory=list)  # [node]: with all below it
    found: list[int] = field(default_factory=list)  # likewise
    steps: list[int] = field(default_factory=list)  # nodes. Each waits for the one before to end.
    filter_seconds: float = 0.0  # for each integer of results

    def add(self, node: Node) -> int:
        self.nodes.append(node)
        self.work.append(node.work + sum(self.work[child] for child in node.children))
        self.found.append(node.found + sum(self.found[child] for child in node.children))
        return len(self.nodes) - 1

    @property
    def filtering(self) -> float:
        return sum(self.found[step] for step in self.steps) * self.filter_seconds

    @property
    def seconds(self) -> float:
        """On one core, with no scheduling at all."""
        return sum(self.work[step] for step in self.steps) + self.filtering


def record(graph: Graph, job: Job) -> Tree:
    """Run the job in this process, and split every task after one slice."""
    reduced, tree = ReducedGraph.of(graph, job), Tree()
    search, vertices = search_for(job, reduced), reduced.graph.vertex_count
    app, combiner = search.spec.make(search.spec.arrays), CandidateCombiner(vertices)
    combining(vertices, np.zeros(1, np.int32))  # loads the kernels
    size, floor, filtering = reduced.ceiling(job) + 1, 0, 0.0
    with new_filter(vertices, None, 1) as maximal:
        while size > job.min_size:
            step = search.step_from(size - 1, max(job.min_size, floor), cautious=False)
            part, results, pieces = Tree(), [NO_RESULTS], search.pieces(step, _MOST_WORKERS)
            roots = [_record(app, piece, part, results) for piece in pieces]
            if step.smallest < step.largest and sum(map(len, results)) > _MANY:
                floor = step.smallest + 1  # as a cluster would, settle the larger sizes first
                continue
            before, reports = time.process_time(), list(map(combiner.combine, _joined(results)))
            combined = time.process_time()
            for frames in reports:
                maximal.add(frames)
            maximal.settle(step.smallest)
            filtering += time.process_time() - combined
            if roots:
                _add_step(tree, part, roots, combined - before, sum(map(len, reports)))
            size, floor = step.smallest, 0
            for facts in maximal.news() if size > job.min_size else ():
                combiner.learn(facts)
    tree.filter_seconds = filtering / max(1, sum(tree.found[step] for step in tree.steps))
    return tree


def _joined(results: list[Ints]) -> list[Ints]:
    """As many reports as there would be."""
    cuts = np.flatnonzero(np.diff(np.cumsum(list(map(len, results))) // _REPORT_RESULTS)) + 1
    bounds = itertools.pairwise([0, *cuts, len(results)])
    return [np.concatenate(results[first:end]) for first, end in bounds]


def _add_step(tree: Tree, part: Tree, roots: list[int], seconds: float, length: int) -> None:
    """Each node gets its share of the combiner's time, and of the integers that are left."""
    shift, found = len(tree.nodes), max(1, sum(node.found for node in part.nodes))
    for node in part.nodes:
        share, children = node.found / found, [child + shift for child in node.children]
        work = node.work + share * seconds
        tree.add(node._replace(work=work, found=math.ceil(share * length), children=children))
    tree.steps.append(tree.add(Node(0, 0, 0, 0, 1 << 30, 5, [root + shift for root in roots])))


def _record(app: App, piece: Piece, tree: Tree, results: list[Ints]) -> int:
    began = time.thread_time()
    app.start(piece.data)
    going = is_range(piece.data) or app.advance(1)  # a node's first step builds its matrix
    ready = now = time.thread_time()
    while going and now - ready < SLICE_SECONDS:
        going = app.advance(_BUDGET)
        now = time.thread_time()
    pieces = app.split()
    costs = (ready - began, now - ready, time.thread_time() - now)
    results.append(found := app.take_results())
    children = [_record(app, child, tree, results) for child in pieces]
    return tree.add(Node(*costs, len(found), piece.weight, len(piece.data), children))


def grown(tree: Tree, seconds: float) -> Tree:
    """A deeper tree of about so many seconds, with the same top and pieces that are no longer.

    The work of each piece is replaced by the recorded subtree that is nearest to k times as long,
    with one k for all. So the skew among roots and steps is kept, and no cost is stretched.
    """
    factor = seconds / tree.seconds
    for _ in range(4):  # the nearest subtree is not exactly k times as long
        factor *= seconds / _grafted(tree, factor).seconds
    return _grafted(tree, factor)


def _grafted(tree: Tree, factor: float) -> Tree:
    by_work = sorted(range(len(tree.nodes)), key=tree.work.__getitem__)
    bounds = [(tree.work[a] + tree.work[b]) / 2 for a, b in itertools.pairwise(by_work)]
    shift = len(tree.nodes)
    steps = [step + shift for step in tree.steps]
    new = Tree(tree.nodes[:], tree.work[:], tree.found[:], steps, tree.filter_seconds)
    for node in tree.nodes:
        children = [child + shift for child in node.children]
        children.append(by_work[bisect.bisect(bounds, factor * node.work)])
        new.add(node._replace(work=0.0, found=0, children=children))
    return new
