"""Choose the vertices to search, their new ids (the paper's recoding) and the roots."""

from functools import partial

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.csr import Graph
from qcmine.sched.polling import Poll, run_polled
from qcmine.search.quick.roots import count_two_hops
from qcmine.search.quick.switches import RECODING, ROOT_COVER, SIZE


def recode(graph: Graph, min_size: int, rules: int, poll: Poll) -> tuple[Ints, int]:
    """The vertices in the order of their new ids, and how many of the first are roots."""
    order = np.arange(graph.vertex_count, dtype=np.int32)
    degrees = np.diff(graph.starts)
    if rules & SIZE:
        order = order[_two_hop_sizes(graph, min_size, poll) >= min_size]  # P2, with Theorem 1
    if rules & RECODING:
        order = order[degrees[order].argsort(kind="stable")]
    if not rules & ROOT_COVER or not len(order):
        return order, len(order)

    # P7 at S = ∅: a set among the neighbours of one vertex can take that vertex too.
    cover = order[degrees[order].argmax()]
    is_covered = np.isin(order, graph.around(int(cover)))
    others = order[~is_covered & (order != cover)]
    return np.concatenate(([cover], others, order[is_covered])), 1 + len(others)


def _two_hop_sizes(graph: Graph, enough: int, poll: Poll) -> Ints:
    seen, sizes = np.zeros((2, graph.vertex_count), np.int32)
    enough = min(enough, len(sizes))
    count = partial(count_two_hops, graph.starts, graph.neighbours, enough, seen, sizes)
    run_polled(count, len(sizes), poll)
    return np.asarray(sizes)
