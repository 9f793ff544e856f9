import shlex

import click
import pytest
from harness import qcmine

from qcmine.cli.main import commands
from qcmine.cli.options import Seconds


@pytest.mark.parametrize("name", commands.commands)
def test_each_command_shows_examples_that_parse(name):
    command, shown = commands.commands[name], qcmine(name, "--help").stdout
    assert command.examples
    for example in command.examples:
        assert f"qcmine {name} {example}" in shown
        command.make_context(name, shlex.split(example))


def test_everyday_options_come_first():
    shown = qcmine("mine", "--help").stdout.partition("Options:")[2]
    order = ["--gamma", "--workers", "Reading the graph:", "--columns", "--listen", "--tau-split"]
    assert sorted(order, key=shown.index) == order


@pytest.mark.parametrize(
    ("text", "seconds"),
    [
        ("5", 5),
        ("1e3", 1000),
        ("90s", 90),
        ("5m", 300),
        ("5 min", 300),
        ("1h30m", 5400),
        ("0.5D", 43200),
    ],
)
def test_a_time_may_have_units(text, seconds):
    assert Seconds().convert(text, None, None) == seconds


@pytest.mark.parametrize("text", ["", "-1", "inf", "nan", "5ns", "m", "1h30", "5 weeks"])
def test_what_is_no_time_is_refused(text):
    with pytest.raises(click.BadParameter, match="such as 30"):
        Seconds().convert(text, None, None)
