import pytest
from harness import cases, qcmine, results_in, run_in
from oracle import fingerprint


@pytest.mark.parametrize("case", cases("paper", "quick", "many", "heavy"))
def test_a_real_graph_gives_its_known_fingerprint(data, case, tmp_path):
    graph, options = data / "graphs" / case["graph"], ("--gamma", case["gamma"], "--out", tmp_path)
    assert qcmine("mine", graph, "--min-size", case["min_size"], *options).exit_code == 0
    assert fingerprint(results_in(tmp_path)) == case["fingerprint"]
    assert run_in(tmp_path)["results"] == int(case["results"])
    (tmp_path / "maximal.txt").unlink()  # some are large


def test_the_top_100_of_a_graph_with_countless_ties_are_found(data, tmp_path):
    outcome = qcmine("mine", data / "graphs/ca-HepPh.txt.gz", "--gamma", 0.9, "--out", tmp_path)
    assert "picked arbitrarily" in outcome.stdout
    sizes = [len(labels) for labels in results_in(tmp_path)]
    assert (len(sizes), sizes[0]) == (100, 239)
    assert sum(size >= 75 for size in sizes) == 5
