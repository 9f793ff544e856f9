"""q-values against their definition."""

import numpy as np
import pytest

from qcmine.chance.rates import needs_more_copies, q_values


@pytest.mark.parametrize("seed", range(30))
def test_a_q_value_is_the_least_rate_at_any_threshold_that_its_score_reaches(seed):
    rng = np.random.default_rng(seed)
    real = rng.integers(1, 15, rng.integers(1, 30)) / 2
    decoys = [rng.integers(10, size=rng.integers(12)) / 2 for _ in range(rng.integers(1, 6))]

    def rate(threshold):
        by_chance = 1 + sum(score >= threshold for copy in decoys for score in copy)
        return by_chance / len(decoys) / sum(score >= threshold for score in real)

    scores = np.arange(0, 8, 0.25)
    expected = [min([1, *(rate(x) for x in real if x <= score)]) for score in scores]
    assert q_values(scores, real, decoys) == pytest.approx(expected)


def test_a_lone_group_needs_twenty_copies_unless_a_decoy_is_as_good():
    real, worse = np.array([5.0]), [np.array([4.0])]
    assert needs_more_copies(real, 19 * worse, 0.05)
    assert not needs_more_copies(real, 20 * worse, 0.05)
    assert not needs_more_copies(real, [*worse, real], 0.05)
