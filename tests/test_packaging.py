"""What setup.cfg asks pip to install. `.ci/installed` runs the lowest versions that it allows."""

import configparser
from pathlib import Path

import pytest
from packaging.requirements import Requirement


@pytest.mark.parametrize(
    ("platform", "machine", "has_wheels"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_a_recent_numba_is_allowed_only_where_it_has_wheels(platform, machine, has_wheels):
    setup = configparser.ConfigParser()
    setup.read(Path(__file__).parent.parent / "setup.cfg")
    host = {"sys_platform": platform, "platform_machine": machine}
    versions = [
        each.specifier
        for each in map(Requirement, setup["options"]["install_requires"].strip().splitlines())
        if each.name == "numba" and (not each.marker or each.marker.evaluate(host))
    ]
    assert all("0.62.1" in allowed for allowed in versions)
    assert all("0.63.0" in allowed for allowed in versions) == has_wheels
