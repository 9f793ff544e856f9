from fractions import Fraction

import numpy as np
import pytest
from harness import noise, qcmine, write_edges

from qcmine import mine
from qcmine.job.numbers import parse_gamma


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        (np.arange(0.6, 1, 0.05)[4], "4/5"),
        (5 / 6, "5/6"),
        (0.1 + 0.2, "3/10"),
        (1.0000000000000002, "1"),
        (np.float32(5 / 6), "5/6"),
        (np.float32(0.8333), "0.8333"),
        (0.123456789, "0.123456789"),
        ("0.8000000000000002", "0.8000000000000002"),
        (Fraction(10**15 + 1, 2 * 10**15), "0.5000000000000005"),
    ],
)
def test_a_float_means_the_simple_fraction_near_it_and_text_is_exact(given, meant):
    assert parse_gamma(given) == Fraction(meant)


def test_text_just_above_a_simple_fraction_is_warned_of(tmp_path):
    graph = write_edges(tmp_path / "g.txt", noise(9, 0.7))
    outcome = qcmine("mine", graph, "--gamma", 5 / 6, "--out", tmp_path / "out")
    assert "just above 5/6" in outcome.stderr


def test_a_folder_begun_with_the_decimal_of_a_float_still_resumes(tmp_path):
    edges = noise(12, 0.6)
    assert not mine(edges, repr(2 / 3), out=tmp_path, time_limit=0).complete
    assert mine(edges, 2 / 3, out=tmp_path) == mine(edges, "2/3")
