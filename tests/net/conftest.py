import socket
import sys

import pytest
import zmq
from harness import noise, qcmine, run_in, write_edges


def pytest_collection_finish():
    """Workers are not forked once ZeroMQ is imported, and the other tests are to fork them."""
    sys.modules.pop("zmq", None)


@pytest.fixture(autouse=True)
def private(monkeypatch, tmp_path):
    """No test sees the user's own token."""
    monkeypatch.setitem(sys.modules, "zmq", zmq)
    monkeypatch.setenv("QCMINE_TOKEN", "open-sesame")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


@pytest.fixture
def address():
    """A port of loopback that is free."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"127.0.0.1:{server.getsockname()[1]}"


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
