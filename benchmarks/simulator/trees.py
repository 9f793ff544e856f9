"""Task trees: recorded from a real search, and grown to the size of a longer one."""

import bisect
import itertools
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.mining.search import new_filter
from qcmine.sched.tasks import NO_RESULTS, App, Ints, Piece
from qcmine.sched.worker import SLICE_SECONDS
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for
from qcmine.search.tasks import is_range

_BUDGET = 5000  # a fraction of a slice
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
    reduced, tree, found = ReducedGraph.of(graph, job), Tree(), dict[int, Ints]()
    search = search_for(job, reduced)
    app = search.spec.make(search.spec.arrays)
    size = reduced.ceiling(job) + 1
    while size > job.min_size:
        step, results = search.step_from(size - 1, job.min_size, cautious=False), [NO_RESULTS]
        pieces = search.pieces(step, _MOST_WORKERS)
        if roots := [_record(app, piece, tree, results) for piece in pieces]:
            tree.steps.append(tree.add(Node(0, 0, 0, 0, 1 << 30, 5, roots)))
        size, found[step.smallest] = step.smallest, np.concatenate(results)
    filtering = min(_filtering(reduced.graph, found) for _ in range(2))  # the first loads kernels
    tree.filter_seconds = filtering / max(1, sum(map(len, found.values())))
    return tree


def _filtering(graph: Graph, found: dict[int, Ints]) -> float:
    with new_filter(graph.vertex_count, None, 1) as maximal:
        before = time.process_time()
        for smallest, results in found.items():
            maximal.add(results)
            maximal.settle(smallest)
        return time.process_time() - before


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
