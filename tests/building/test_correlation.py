import numpy as np
import pandas as pd
import pytest

from qcmine.building import correlation
from qcmine.building.correlation import Correlations

METHODS = ["pearson", "spearman"]


def found(values, method, least, greatest=np.inf, absolute=False):
    blocks = Correlations(values.copy(), method, absolute).between(least, greatest)
    return {
        (u, v): r
        for pairs in blocks
        for u, v, r in zip(*(part.tolist() for part in pairs[:3]), strict=True)
    }


def by_pandas(values, method, least, greatest=np.inf, absolute=False):
    matrix = pd.DataFrame(values.T).corr(method).to_numpy()
    compared = np.abs(matrix) if absolute else matrix
    kept = np.triu((compared >= least - 1e-10) & (compared <= greatest + 1e-10), 1)
    return {(u, v): matrix[u, v] for u, v in np.argwhere(kept).tolist()}


def random_table(rng):
    """With ties, constant rows, outliers and gaps, in varying amounts."""
    shape = rng.integers(2, 45), rng.choice([2, 3, 5, 9, 40, 130])
    values = rng.normal(size=shape) + rng.normal(size=shape[1]) * rng.normal(size=(shape[0], 1))
    if rng.random() < 0.5:
        values = values.round()
    values[rng.random(shape) < 0.02] *= 1000
    values[rng.random(shape[0]) < 0.1] = 0.1
    values[rng.random(shape) < rng.choice([0, 0.02, 0.2, 0.6])] = np.nan
    return values


@pytest.mark.parametrize("method", METHODS)
def test_the_pairs_and_their_weights_are_those_of_pandas(method, monkeypatch):
    monkeypatch.setattr(correlation, "_BLOCK_ROWS", 16)
    rng, total = np.random.default_rng(1), 0
    for _ in range(150):
        values = random_table(rng)
        least = rng.choice([-np.inf, -0.5, 0, 0.3, 0.5, 0.8, 1])
        limits = least, rng.choice([np.inf, max(least, 0) + 0.2]), rng.random() < 0.5
        expected = by_pandas(values, method, *limits)
        assert found(values, method, *limits) == pytest.approx(expected, abs=1e-9)
        total += len(expected)
    assert total > 5000


@pytest.mark.parametrize("method", METHODS)
def test_the_counts_at_thresholds_are_the_numbers_of_edges(method):
    rng, thresholds = np.random.default_rng(2), [0.3, 0.5, 0.8]
    for absolute in [False, True] * 10:
        values = random_table(rng)
        counts = Correlations(values.copy(), method, absolute).count_at_least(thresholds)
        assert counts == [len(by_pandas(values, method, t, absolute=absolute)) for t in thresholds]


@pytest.mark.parametrize("method", METHODS)
def test_the_size_of_the_blocks_changes_no_bit(method, monkeypatch):
    values = np.random.default_rng(3).normal(size=(70, 31))
    values[::9, ::4] = np.nan
    whole = found(values, method, 0.1)
    for rows in (3, 32):
        monkeypatch.setattr(correlation, "_BLOCK_ROWS", rows)
        assert found(values, method, 0.1) == whole


def test_a_correlation_that_equals_the_threshold_is_kept():
    rng = np.random.default_rng(4)
    lines = rng.normal(size=37) * rng.random((40, 1)) + rng.normal(size=(40, 1))
    assert list(found(lines, "pearson", 1).values()) == [1] * (40 * 39 // 2)
    ranks = np.array([[1.0, 2, 3, 4, 5], [2, 1, 3, 5, 4]])
    assert found(ranks, "spearman", 0.8) == found(ranks, "spearman", 0, 0.8) == {(0, 1): 0.8}
    assert not found(ranks, "spearman", 0.8000001)
    thirds = np.array([[1.0, 2, 3, 4, 5, 6, 7], [2, 1, 4, 3, 6, 5, 7]])
    assert found(thirds, "spearman", 25 / 28)[0, 1] >= 25 / 28


def test_huge_and_tiny_values_correlate_like_others():
    values = np.array([1.0, 2, 4, 3]) * np.array([[1e300], [1e-300], [1]])
    assert found(values, "pearson", 0.5) == {(0, 1): 1, (0, 2): 1, (1, 2): 1}


def test_few_pairs_are_computed_in_double_precision(monkeypatch):
    computed, compute = [], correlation.correlate_pairs

    def counting(rows, are_ranks, firsts, seconds):
        computed.append(len(firsts))
        return compute(rows, are_ranks, firsts, seconds)

    monkeypatch.setattr(correlation, "correlate_pairs", counting)
    rng = np.random.default_rng(5)
    values = rng.normal(size=(200, 100))
    values[rng.random(values.shape) < 0.05] = np.nan
    assert not found(values, "spearman", 0.8)
    assert sum(computed) < 20
