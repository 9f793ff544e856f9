"""Fixtures for tests that use ZeroMQ. Such a file sets `pytestmark` to use `private`."""

import socket
import sys

import pytest
import zmq


def pytest_collection_finish():
    """Workers are not forked once ZeroMQ is imported, and the other tests are to fork them."""
    sys.modules.pop("zmq", None)


@pytest.fixture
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
