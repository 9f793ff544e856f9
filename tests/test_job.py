import json
from fractions import Fraction

import numpy as np
import pytest
from harness import noise, qcmine, write_edges

from qcmine import InputWarning, mine
from qcmine.job import FilterJob, Job
from qcmine.job.choice import groups_job, job_from_json
from qcmine.job.expansion import ExpansionJob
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


@pytest.mark.parametrize(("gamma", "doubt"), [(0.4, "grows fast"), (repr(5 / 6), "just above 5/6")])
def test_python_has_the_commands_warnings_about_gamma(gamma, doubt):
    with pytest.warns(InputWarning, match=doubt):
        mine(noise(6, 0.7), gamma)


@pytest.mark.parametrize(
    "job",
    [
        Job.of("2/3", 4, containing=["b", "a"]).using("quick", ["size"]),
        Job.of(None, plex=2, largest=True),
        ExpansionJob.of_kernels("0.7", 4, "5/6", None),
        groups_job("cohesion", top=3),
        groups_job("size", plex=2, overlap="1/3", exact=True),
        FilterJob(),
    ],
    ids=str,
)
def test_a_job_comes_back_from_its_json(job):
    assert job_from_json(json.loads(json.dumps(job.to_json()))) == job
