"""Options that several commands share."""

import dataclasses
import functools
import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from qcmine.cli.help import advanced_option
from qcmine.results.paths import expand_home
from qcmine.sched.net.address import Address
from qcmine.sched.settings import Schedule

Command = Callable[..., None]


def bundled(
    name: str, kind: type, options: Sequence[Callable[[Command], Command]]
) -> Callable[[Command], Command]:
    """A decorator that adds the options, and hands them to the command as one dataclass."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def with_bundle(*arguments: Any, **given: Any) -> None:
            fields = given.keys() & {field.name for field in dataclasses.fields(kind)}
            bundle = kind(**{field: given.pop(field) for field in fields})
            command(*arguments, **{name: bundle}, **given)

        decorated: Command = with_bundle
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


class Seconds(click.types.FloatParamType):
    """A length of time: seconds, or with units, as in 90s, 5m, 1h30m or 2d."""

    name = "seconds"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from qcmine.formats.durations import parse_duration

        try:
            return parse_duration(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


class Size(click.ParamType):  # type: ignore[type-arg]  # it is generic only from click 8.4 on
    """A number of bytes, with a unit, as in 500MB or 2GB."""

    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> int:
        from qcmine.memory import parse_size

        try:
            return parse_size(str(value))
        except ValueError as error:
            self.fail(str(error), param, ctx)


class MinimumSize(click.ParamType):  # type: ignore[type-arg]
    """A number of vertices, or one for each side of a two-mode graph, as in 3,2."""

    name = "size"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if not str(value).replace(",", "", 1).replace(" ", "").lstrip("+-").isdecimal():
            self.fail(f"{value!r} is neither a number nor two of them, such as 3,2.", param, ctx)
        positive: Any = click.IntRange(min=1)
        sizes = tuple(positive.convert(part, param, ctx) for part in str(value).split(",", 1))
        return sizes if len(sizes) == 2 else sizes[0]


class _HomePath(click.Path):
    """A shell leaves the ~ in --out=~/x as it is."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        return super().convert(expand_home(os.fspath(value)), param, ctx)


USER_PATH = _HomePath(readable=False)
FILE_PATH = _HomePath(dir_okay=False, path_type=Path)

gamma_option = functools.partial(
    click.option,
    "--gamma",
    metavar="G",
    help="The share of the others that each member touches, such as 0.9 or 2/3.",
)
plex_option = click.option(
    "--plex",
    type=click.IntRange(min=1),
    metavar="K",
    help="In place of --gamma: connected sets in which each member misses at most K - 1 others.",
)
time_limit_option = click.option(
    "--time-limit",
    "deadline",
    type=Seconds(),
    metavar="SECONDS",
    callback=lambda context, option, limit: None if limit is None else time.monotonic() + limit,
    help="Stop after this long, such as 90 or 5m, with the best so far.",
)
out_option = click.option(
    "--out",
    type=USER_PATH,
    default="results",
    metavar="DIR",
    show_default=True,
    help="The results folder.",
)
memory_option = click.option(
    "--memory",
    type=Size(),
    metavar="SIZE",
    help="Use at most this much, such as 2GB, and disk for the rest.  [default: all that is free]",
)
overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Start again, and replace the results in the folder."
)
quiet_option = click.option("--quiet", "-q", is_flag=True, help="Print nothing but errors.")


class _Workers(click.IntRange):
    """Only a coordinator can do with none."""

    def __init__(self) -> None:
        super().__init__(min=1)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        is_coordinator = ctx is not None and isinstance(ctx.params.get("listen"), Address)
        return 0 if is_coordinator and value == "0" else super().convert(value, param, ctx)


workers_option = click.option(
    "--workers", type=_Workers(), metavar="N", help="Worker processes.  [default: all usable cores]"
)

_SCHEDULE_OPTIONS = (
    workers_option,
    advanced_option(
        "--tau-time",
        type=Seconds(),
        default=Schedule.tau_time,
        metavar="SECONDS",
        show_default=True,
        help="Under --decompose time, split a task that has run this long.",
    ),
    advanced_option(
        "--tau-split",
        type=click.IntRange(min=0),
        default=Schedule.tau_split,
        metavar="N",
        show_default=True,
        help="Share a task among all workers if more vertices than this may extend it.",
    ),
    advanced_option(
        "--decompose",
        type=click.Choice(["time", "size", "none"]),
        default=Schedule.decompose,
        show_default=True,
        help="Split tasks by --tau-time, by --tau-split, or never.",
    ),
    advanced_option(
        "--no-eager-split",
        "eager",
        is_flag=True,
        callback=lambda context, option, given: not given,
        help="Do not split a task early for a worker that is idle.",
    ),
)


schedule_options = bundled("schedule", Schedule, _SCHEDULE_OPTIONS)
