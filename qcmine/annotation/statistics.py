"""The one-sided hypergeometric test, and the correction of Benjamini and Hochberg."""

import numpy as np

from qcmine.arrays import Floats, Offsets


def upper_tails(total: int, marked: int, drawn: int) -> Floats:
    """[k]: the chance of at least k marked items, among `drawn` taken at random from `total`."""
    least, most = max(marked + drawn - total, 0), min(marked, drawn)
    k = np.arange(least, most, dtype=np.float64)
    # Each chance follows from the one before, and all add up to 1. So no factorial is needed.
    ratios = (marked - k) * (drawn - k) / ((k + 1) * (total - marked - drawn + k + 1))
    log_chances = np.concatenate(([0], np.log(ratios).cumsum()))
    log_tails = np.logaddexp.accumulate(log_chances[::-1])[::-1]
    return np.concatenate((np.ones(least), np.exp(log_tails - log_tails[0])))


def benjamini_hochberg(p_values: Floats, repeats: Offsets, tests: int) -> Floats:
    """The q-values. Each p-value stands for `repeats` of the `tests`, and all others have p = 1."""
    order = p_values.argsort()
    scaled = p_values[order] * tests / repeats[order].cumsum()
    q_values = np.empty_like(p_values)
    q_values[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)
    return q_values
