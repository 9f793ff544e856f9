import itertools
import random
import shutil
import signal
from fractions import Fraction
from pathlib import Path

import networkx as nx
import pytest
from harness import noise, qcmine, results_in, run_in, write_edges
from oracle import GAMMAS, maximal_quasi_cliques, random_graph

from qcmine.mining import expansion
from qcmine.mining.loop import Loop


def expand(graph, out, gamma, kernel_gamma, top, *options):
    job = ("--gamma", gamma, "--kernel-gamma", kernel_gamma, "--top", top)
    return qcmine("expand", graph, *job, "--out", out, "--workers", 1, *options)


def test_the_results_are_the_largest_maximal_sets_that_hold_a_kernel(tmp_path, monkeypatch):
    monkeypatch.setattr(expansion, "_LOCAL_ROUNDS", 0)
    rng, short_of_exact = random.Random(1), 0
    for _ in range(80):
        count, edges = random_graph(rng)
        edges = sorted({*edges, *((v, v + 1) for v in range(max(count - 1, 1)))})  # none isolated
        count, top, kernels = max(count, 2), rng.randint(1, 5), rng.randint(1, 4)
        gamma, higher = sorted(rng.sample([*GAMMAS, "0.3"], 2), key=Fraction)
        graph = write_edges(tmp_path / "graph.txt", edges)
        expand(graph, tmp_path, gamma, higher, top, "--kernels", kernels, "--overwrite")

        seeds = [set(seed) for seed in maximal_quasi_cliques(count, edges, higher)[:kernels]]
        exact = maximal_quasi_cliques(count, edges, gamma)
        holding = [found for found in exact if any(seed <= set(found) for seed in seeds)]
        assert [tuple(map(int, labels)) for labels in results_in(tmp_path)] == holding[:top], edges
        short_of_exact += holding[:top] != exact[:top]
    assert short_of_exact > 5


@pytest.fixture
def graph(tmp_path):
    return write_edges(tmp_path / "graph.txt", noise(40, 0.5))


def test_the_local_search_leads_it_to_a_large_set_that_holds_no_kernel(tmp_path):
    loose = nx.circulant_graph(13, [1, 2, 3, 5]).edges
    graph = write_edges(tmp_path / "g.txt", [*loose, *itertools.combinations(range(20, 27), 2)])
    expand(graph, tmp_path / "out", 0.6, 1, 1, "--kernels", 1)
    assert results_in(tmp_path / "out") == [list(map(str, range(13)))]


def test_an_expansion_that_the_first_release_began_is_resumed(tmp_path):
    released = Path(__file__).parents[1] / "folders/format-1"
    out = shutil.copytree(released / "unfinished-expand", tmp_path / "out")
    assert "Resuming" in expand(released / "graph.edges", out, 0.7, 0.9, 4).stderr
    assert len(results_in(out)) == 4


def test_the_summary_and_run_json_claim_no_completeness(graph, tmp_path):
    assert "larger ones may exist" in expand(graph, tmp_path, 0.7, 0.9, 4).stdout
    run = run_in(tmp_path)
    assert (run["state"], run["complete"], run["complete_from_size"]) == ("finished", False, None)
    recorded = {"kernel_gamma": "0.9", "kernels": 12, "larger_may_exist": True}
    assert run["job"]["expansion"] == recorded
    assert qcmine("mine", graph, "--gamma", 0.7, "--top", 4, "--out", tmp_path).exit_code == 2


def test_an_expansion_that_ran_out_of_time_carries_on(graph, tmp_path, monkeypatch):
    expand(graph, tmp_path / "whole", 0.7, 0.9, 4)
    with monkeypatch.context() as patch:
        patch.setattr(
            Loop,
            "is_late",
            lambda self: self._state.job.command == "expand" and self._state.candidates,
        )
        assert "carries on" in expand(graph, tmp_path / "parts", 0.7, 0.9, 4).stdout
    assert "Resuming" in expand(graph, tmp_path / "parts", 0.7, 0.9, 4).stderr
    assert results_in(tmp_path / "parts") == results_in(tmp_path / "whole")


def test_with_no_time_for_its_kernels_it_says_so_and_later_starts_again(graph, tmp_path):
    expand(graph, tmp_path / "whole", 0.7, 0.9, 4)
    outcome = expand(graph, tmp_path / "late", 0.7, 0.9, 4, "--time-limit", 0)
    assert (outcome.exit_code, "ran out of time" in outcome.stdout) == (0, True)
    expand(graph, tmp_path / "late", 0.7, 0.9, 4)
    assert results_in(tmp_path / "late") == results_in(tmp_path / "whole")


@pytest.mark.parametrize(("gamma", "higher"), [(0.8, 0.8), (0.8, 0.7), (0.8, 1.5), (0, 0.5)])
def test_kernels_that_are_no_denser_or_of_no_use_are_refused(graph, tmp_path, gamma, higher):
    outcome = expand(graph, tmp_path / "out", gamma, higher, 4)
    assert (outcome.exit_code, "kernels" in outcome.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


def test_on_gse10158_it_finds_at_least_those_of_the_six_largest_that_hold_a_kernel(data, tmp_path):
    graph = data / "graphs/gse10158.edges.gz"
    qcmine("mine", graph, "--gamma", 0.8, "--min-size", 32, "--out", tmp_path / "exact")
    qcmine("mine", graph, "--gamma", 0.85, "--top", 30, "--out", tmp_path / "kernels")
    expand(graph, tmp_path / "grown", 0.8, 0.85, 10)
    exact, kernels, grown = (results_in(tmp_path / name) for name in ("exact", "kernels", "grown"))
    holding = [found for found in exact if any(set(seed) <= set(found) for seed in kernels)]
    assert set() < set(map(tuple, holding)) <= {tuple(found) for found in grown if found in exact}


def test_ctrl_c_ends_the_local_search_and_the_next_run_finishes_it(tmp_path, monkeypatch):
    class Interrupted(expansion.BestSets):
        def search(self, at_most):
            rounds.append(self.rounds)
            super().search(at_most)
            if self.rounds == 2:
                signal.raise_signal(signal.SIGINT)

    graph, rounds = write_edges(tmp_path / "graph.txt", noise(36, 0.5)), []
    job = ("expand", graph, "--gamma", 0.7, "--kernel-gamma", 0.9, "--top", 4, "--workers", 1)
    with monkeypatch.context() as patch:
        patch.setattr(expansion, "BestSets", Interrupted)
        patch.setattr(expansion, "_LOCAL_GRACE_SECONDS", 0)
        assert qcmine(*job, "--out", tmp_path / "parts").exit_code == 130
    assert rounds == [0, 1]
    for out in ("parts", "whole"):
        assert qcmine(*job, "--out", tmp_path / out).exit_code == 0
    assert results_in(tmp_path / "parts") == results_in(tmp_path / "whole")
