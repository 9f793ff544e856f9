"""The choice of the vertex to branch on. Any vertex of C is correct, so this affects speed alone.

The pivot is a vertex with many non-neighbours in P, because the branch with it is then small. Where
the bounds do the work, it is also one that they count on, so that the branch without it is nearer
to its end.
"""

from qcmine.jit import inline
from qcmine.jit.lanes import load, store, where
from qcmine.search.bands.node import Band, Node, count_missed, first_with, highest

_LEAST_WANTED = 8  # with fewer, most subtrees end in results and not at a bound
# These are in non-neighbours in P. They were tuned on social, biological and DIMACS graphs.
_REST_BONUS = 16
_VIOLATION_WEIGHT = 4


@inline
def choose_pivot(node: Node, band: Band, wanted: int, is_priced: bool) -> int:
    """For a node that no rule changes any more. `is_priced` says if the price bound ran."""
    rank, missed_in_chosen = node.missed, node.lanes_b
    if wanted >= _LEAST_WANTED:
        rank = node.lanes_a
        for w in range(node.words):
            # The partition bound falls only when the rest shrinks.
            store(rank, w, load(node.missed, w) + where(node.rest[w], _REST_BONUS, 0))
        if is_priced:
            # The cheapest vertices are the price bound's best try at a solution. One that misses
            # too many of them spoils that try in both branches, most of all if it is one of them.
            count_missed(node, node.chosen, missed_in_chosen)
            for w in range(node.words):
                violation = load(missed_in_chosen, w) - load(node.slack, w)
                bonus = violation * _VIOLATION_WEIGHT + where(node.chosen[w], band.miss, 0)
                store(rank, w, load(rank, w) + bonus)
    return first_with(rank, node.extension, highest(rank, node.extension))
