"""`--help`: options in sections, the everyday ones first, and an example for each command."""

import functools
from collections.abc import Callable
from typing import Any

import click

EVERYDAY = "Options"
READING = "Reading the graph"
HOSTS = "Other hosts"
ADVANCED = "The paper's algorithms and schedules"


class _Option(click.Option):
    def __init__(self, *arguments: Any, section: str, **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.section = section


reading_option = functools.partial(click.option, cls=_Option, section=READING)
hosts_option = functools.partial(click.option, cls=_Option, section=HOSTS)
advanced_option = functools.partial(click.option, cls=_Option, section=ADVANCED)


class _Command(click.Command):
    def __init__(self, *arguments: Any, examples: tuple[str, ...], **settings: Any) -> None:
        super().__init__(*arguments, **settings)
        self.examples = examples

    def format_options(self, context: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Examples" if len(self.examples) > 1 else "Example"):
            for example in self.examples:
                formatter.write(f"  qcmine {self.name} {example}".rstrip() + "\n")
        sections: dict[str, list[tuple[str, str]]] = {
            name: [] for name in (EVERYDAY, READING, HOSTS, ADVANCED)
        }
        for parameter in self.get_params(context):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(context)):
                sections[getattr(parameter, "section", EVERYDAY)].append(row)
        for name, rows in sections.items():
            if rows:
                with formatter.section(name):
                    formatter.write_dl(rows, col_max=24)


def command(*examples: str) -> Callable[[Callable[..., None]], click.Command]:
    """Like `click.command`. Each example is what follows the command's name."""
    return click.command(cls=_Command, examples=examples)
