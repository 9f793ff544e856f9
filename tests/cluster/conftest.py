import pytest
from harness import noise, qcmine, run_in, write_edges


@pytest.fixture(scope="session")
def job(tmp_path_factory):
    graph = write_edges(tmp_path_factory.mktemp("graph") / "noise.edges", noise(100, 0.5))
    return ("mine", graph, "--gamma", 0.8, "--min-size", 12)


@pytest.fixture(scope="session")
def undisturbed(job, tmp_path_factory):
    out = tmp_path_factory.mktemp("undisturbed")
    assert qcmine(*job, "--out", out, "--workers", 1).exit_code == 0
    assert run_in(out)["results"] > 1000
    return (out / "maximal.txt").read_bytes()
