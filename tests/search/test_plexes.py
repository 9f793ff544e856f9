import itertools
import random

import pytest
from harness import (
    ALONE,
    SPLIT_AND_SPILL,
    noise,
    qcmine,
    results_in,
    run_in,
    search_graph,
    write_edges,
)
from oracle import Plex, groups_by_size, maximal_quasi_cliques, random_graph

import qcmine as api
from qcmine.job import Job


@pytest.mark.parametrize("k", [1, 2, 3, 4, 6])
def test_the_maximal_connected_plexes_are_those_of_brute_force(k):
    rng = random.Random(k)
    for _ in range(250):
        count, edges = random_graph(rng)
        size, top = rng.choice([1, 3, 2 * k - 1, 2 * k]), rng.choice([None, None, 4])
        held = rng.sample(range(count), min(count, rng.choice([0, 0, 1, 2])))
        job = Job.of(None, size, top, map(str, held), plex=k)
        found, _ = search_graph(count, edges, job, rng.choice([ALONE, ALONE, SPLIT_AND_SPILL]))
        exact = maximal_quasi_cliques(count, edges, Plex(k))
        assert found == [s for s in exact if len(s) >= size and set(held) <= set(s)][:top], (
            edges,
            job,
        )


@pytest.mark.parametrize("k", [2, 3])
def test_the_plexes_around_hubs_in_wide_matrices_are_those_of_brute_force_on_each_petal(k):
    """Petals share only three hubs. A plex that spans petals has at most 2k − 2 others."""
    rng, hubs, edges, exact = random.Random(k), 3, [], []
    for first in range(0, 40 * 8, 8):
        pairs = itertools.combinations(range(hubs + 8), 2)
        petal = [(u, v) for u, v in pairs if v < hubs or rng.random() < (0.9 if u < hubs else 0.5)]
        name = [*range(hubs), *range(hubs + first, hubs + first + 8)]
        edges += [(name[u], name[v]) for u, v in petal]
        exact += [[name[v] for v in s] for s in maximal_quasi_cliques(hubs + 8, petal, Plex(k))]
    size = hubs + 2 * k - 1
    for schedule in (ALONE, SPLIT_AND_SPILL):
        found, _ = search_graph(hubs + 40 * 8, edges, Job.of(None, size, plex=k), schedule)
        assert sorted(map(list, found)) == sorted(s for s in exact if len(s) >= size) != []


def test_groups_by_size_are_those_of_brute_force():
    rng = random.Random(1)
    for _ in range(200):
        count, edges = random_graph(rng, 10)
        if not edges:
            continue
        k, overlap = rng.randint(1, 4), rng.choice(["0", "0.4"])
        found = api.groups(edges, by="size", plex=k, overlap=overlap, workers=1)
        exact = groups_by_size(count, dict.fromkeys(edges, 1), Plex(k), 3, overlap)
        assert found == list(map(frozenset, exact)), (edges, k, overlap)


def test_a_folder_of_plexes_is_stopped_resumed_and_checked(tmp_path):
    edges, out = noise(16, 0.5), tmp_path / "out"
    graph = write_edges(tmp_path / "g.txt", edges)
    job = ("mine", graph, "--plex", 3, "--min-size", 4, "--out", out)
    assert "below size 5" in qcmine(*job, "--time-limit", 0).stderr
    assert "unproved sets" in qcmine("verify", graph, out).stdout
    assert "maximal 3-plexes (plex 3, minimum size 4)" in qcmine(*job).stdout
    exact = [s for s in maximal_quasi_cliques(16, edges, Plex(3)) if len(s) >= 4]
    assert results_in(out) == [list(map(str, members)) for members in exact]
    assert (run_in(out)["format"], run_in(out)["job"]["gamma"]) == (2, None)
    assert "connected 3-plex" in qcmine("verify", graph, out).stdout
    assert qcmine("report", out).exit_code == 0
    assert "maximal 3-plexes" in repr(api.load_results(out))
    (out / "maximal.txt").write_text("\t".join(map(str, exact[0][1:])) + "\n")
    assert "extends it" in qcmine("verify", graph, out).stderr


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("mine", "either --gamma"),
        ("mine --gamma 0.9 --plex 2", "either --gamma"),
        ("mine --plex 2 --algorithm quickplus", "not for --plex"),
        ("mine --plex 2 --largest --top 3", "Leave out --top"),
        ("groups --plex 2", "--by size"),
    ],
)
def test_options_that_do_not_go_together_are_refused(options, cause):
    outcome = qcmine(*options.split(), "absent.txt")
    assert (outcome.exit_code, cause in outcome.stderr) == (2, True)
