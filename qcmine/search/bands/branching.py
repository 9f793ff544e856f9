"""The choice of the vertex to branch on. Any vertex of C is correct, so this affects speed alone.

Where results are many, the best pivot is the vertex with the most non-neighbours in P: the branch
with it is small, and the branch without it is nearer to a quasi-clique. Where they are rare, most
subtrees end at a bound, and it pays to lean to a vertex that the bounds count on.
"""

from qcmine.jit import inline
from qcmine.jit.lanes import load, store, where
from qcmine.search.bands.node import Band, Node, count_missed, first_with, highest

# These are in non-neighbours in P. They were tuned on social, biological and DIMACS graphs.
_REST_BONUS = 16
_VIOLATION_WEIGHT = 4


@inline
def least_degree_pivot(node: Node) -> int:
    return first_with(node.missed, node.extension, highest(node.missed, node.extension))


@inline
def bounding_pivot(node: Node, band: Band, is_priced: bool) -> int:
    """For a node that the partition bound left unchanged, and if `is_priced`, the price bound."""
    rank, missed_in_chosen = node.lanes_a, node.lanes_b
    for w in range(node.words):
        # The partition bound falls only when the rest shrinks.
        store(rank, w, load(node.missed, w) + where(node.rest[w], _REST_BONUS, 0))
    if is_priced:
        # The cheapest vertices are the price bound's best try at a solution. One that misses too
        # many of them spoils that try in both branches, most of all if it is one of them.
        count_missed(node, node.chosen, missed_in_chosen)
        for w in range(node.words):
            violation = load(missed_in_chosen, w) - load(node.slack, w)
            bonus = violation * _VIOLATION_WEIGHT + where(node.chosen[w], band.miss, 0)
            store(rank, w, load(rank, w) + bonus)
    return first_with(rank, node.extension, highest(rank, node.extension))
