"""The options of every command that takes a graph. `ReadOptions` has the table of them."""

import csv
from collections.abc import Callable
from typing import Any

import click

from qcmine.cli.help import reading_option
from qcmine.cli.options import Command, bundled
from qcmine.formats.options import ABOUT, TYPES, ReadOptions


def _split_names(
    context: click.Context, option: click.Parameter, value: str | None
) -> tuple[str, ...] | None:
    if value is None:
        return None
    return tuple(name.strip() for row in csv.reader(value.splitlines()) for name in row)


def _flag_for(name: str) -> Callable[[Command], Command]:
    about, types, word = ABOUT[name], TYPES[name], name.replace("_", "-")
    flag = f"--{word}"
    settings: dict[str, Any] = {"help": about.help, "metavar": about.metavar}
    if types == [bool]:
        settings["is_flag"] = True
    elif bool in types:
        flag, settings["default"] = f"--{word}/--no-{word}", None
    elif about.choices:
        settings["type"] = click.Choice(list(about.choices), case_sensitive=False)
        if about.metavar:
            settings["help"] += f" One of {', '.join(about.choices)}."
    elif tuple in types:
        settings["callback"] = _split_names
    elif str not in types and not about.from_text:
        settings["type"] = types[0]
    return reading_option(flag, **settings)


reading_options = bundled("reading", ReadOptions, list(map(_flag_for, ABOUT)))
