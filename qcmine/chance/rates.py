"""q-values from decoys: the groups that the same search finds in shuffled copies of a network."""

from collections.abc import Sequence

import numpy as np

from qcmine.arrays import Floats


def q_values(scores: Floats, real: Floats, decoys: Sequence[Floats]) -> Floats:
    """The q-value at each of `scores`, given those of all real groups and of each copy's groups.

    The false discovery rate at a threshold is the number of decoys that reach it, for each copy,
    over the number of real groups that reach it. One decoy is added, because a few copies cannot
    show that the rate is 0. A q-value is the least rate at any threshold that its score reaches.
    """
    thresholds, pooled = np.sort(real), np.sort(np.concatenate(decoys))
    found = len(thresholds) - thresholds.searchsorted(thresholds)
    by_chance = 1 + len(pooled) - pooled.searchsorted(thresholds)
    least = np.minimum.accumulate(np.append(1.0, by_chance / (len(decoys) * found)))
    return least[thresholds.searchsorted(scores, "right")]


def needs_more_copies(real: Floats, decoys: Sequence[Floats], level: float) -> bool:
    """Whether the best group beats every decoy, and yet its q-value is above the level."""
    best = real.max(keepdims=True)
    is_unbeaten = all(np.all(scores < best) for scores in decoys)
    return is_unbeaten and bool(q_values(best, real, decoys)[0] > level)
