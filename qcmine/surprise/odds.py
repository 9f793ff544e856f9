"""The chance of each edge, if the graph were random but for its degrees.

This is the bipartite configuration model. Each vertex has a factor, and the odds of an edge are the
product of the factors at its ends. The factors are fitted so that each vertex's expected degree is
its real one, so a busy account or a popular item is no surprise.
"""

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.sched.polling import Poll

_CLASSES_A_DOUBLING = 24  # degrees within 3% share a factor, so there are a few hundred at most
_TOLERANCE = 1e-3  # of an expected degree, as a share of the real one
_MOST_STEPS = 100


def fitted_factors(left: Ints, right: Ints, poll: Poll) -> tuple[Floats, Floats]:
    """The factors of the vertices with these degrees on each side. An isolated vertex gets 0."""
    classes, counts, degrees = zip(_classes(left), _classes(right), strict=True)
    factors = [side / np.sqrt(max(int(left.sum()), 1)) for side in degrees]
    for _ in range(_MOST_STEPS):
        poll()
        error = 0.0
        for own, other in ((0, 1), (1, 0)):
            odds = np.outer(factors[own], factors[other])
            expected = counts[other] * odds / (1 + odds)
            lack, variance = degrees[own] - expected.sum(1), (expected / (1 + odds)).sum(1)
            # Newton's step, which is cut short because a vertex that touches all has no optimum.
            factors[own] *= np.exp(np.clip(lack / np.maximum(variance, _TOLERANCE), -1, 1))
            error = max(error, (abs(lack) / np.maximum(degrees[own], 1)).max(initial=0))
        if error < _TOLERANCE:
            break
    return factors[0][classes[0]][left], factors[1][classes[1]][right]


def _classes(degrees: Ints) -> tuple[Offsets, Floats, Floats]:
    """The class of each degree that occurs, and each class's size and mean degree."""
    histogram = np.bincount(degrees)
    present = np.flatnonzero(histogram)
    _, classes = np.unique(
        np.round(_CLASSES_A_DOUBLING * np.log2(present + 1)), return_inverse=True
    )
    class_of = np.zeros(len(histogram), np.int64)
    class_of[present] = classes
    counts = np.bincount(classes, histogram[present]).astype(np.float64)
    return class_of, counts, np.bincount(classes, histogram[present] * present) / counts
