"""Fixtures for tests that use ZeroMQ. Such a file sets `pytestmark` to use `private`."""

import socket

import pytest


@pytest.fixture
def private(monkeypatch, tmp_path):
    """No test sees the user's own token."""
    monkeypatch.setenv("QCMINE_TOKEN", "open-sesame")
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))


@pytest.fixture
def address():
    """A port of loopback that is free."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        return f"127.0.0.1:{server.getsockname()[1]}"
