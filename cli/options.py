"""Options that several commands share."""

import dataclasses
import functools
import math
import time
from collections.abc import Callable, Sequence
from typing import Any

import click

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


class Seconds(click.FloatRange):
    name = "seconds"

    def __init__(self) -> None:
        super().__init__(min=0)

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        seconds = super().convert(value, param, ctx)
        return seconds if math.isfinite(seconds) else self.fail(f"{value} is no time.", param, ctx)


gamma_option = click.option(
    "--gamma",
    required=True,
    metavar="G",
    help="The share of the others that each member touches, such as 0.9 or 2/3.",
)
time_limit_option = click.option(
    "--time-limit",
    "deadline",
    type=Seconds(),
    metavar="SECONDS",
    callback=lambda context, option, limit: None if limit is None else time.monotonic() + limit,
    help="Stop then, and keep what is final.",
)
out_option = click.option(
    "--out", default="results", metavar="DIR", show_default=True, help="The results folder."
)
overwrite_option = click.option(
    "--overwrite", is_flag=True, help="Replace qcmine's files in the results folder."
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
    click.option(
        "--tau-time",
        type=Seconds(),
        default=Schedule.tau_time,
        metavar="SECONDS",
        show_default=True,
        help="Under --decompose time, split a task that has run this long.",
    ),
    click.option(
        "--tau-split",
        type=click.IntRange(min=0),
        default=Schedule.tau_split,
        metavar="N",
        show_default=True,
        help="Share a task among all workers if more vertices than this may extend it.",
    ),
    click.option(
        "--decompose",
        type=click.Choice(["time", "size", "none"]),
        default=Schedule.decompose,
        show_default=True,
        help="Split tasks by --tau-time, by --tau-split, or never.",
    ),
    click.option(
        "--no-eager-split",
        "eager",
        is_flag=True,
        callback=lambda context, option, given: not given,
        help="Do not split a task early for a worker that is idle.",
    ),
)


schedule_options = bundled("schedule", Schedule, _SCHEDULE_OPTIONS)
