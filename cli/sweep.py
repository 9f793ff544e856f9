"""`qcmine sweep`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH, Seconds, quiet_option, schedule_options
from qcmine.cli.reading import reading_options
from qcmine.formats.options import ReadOptions
from qcmine.job.numbers import parse_gamma, spell_gamma
from qcmine.sched.settings import Schedule

if TYPE_CHECKING:
    from qcmine.mining.sweep import Column

DEFAULT_SECONDS = 30


@command("graph.edges --gamma 0.7,0.8,0.9")
@click.argument("graph", type=USER_PATH)
@click.option(
    "--gamma",
    "lists",
    required=True,
    multiple=True,
    metavar="G,G,...",
    help="The values of γ to compare, such as 0.8,0.85,0.9.",
)
@click.option(
    "--time-limit",
    type=Seconds(),
    default=DEFAULT_SECONDS,
    metavar="SECONDS",
    show_default=True,
    help="The time for searching, which the values of γ share.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@schedule_options
@quiet_option
@reading_options
def sweep(
    *,
    graph: str,
    lists: tuple[str, ...],
    time_limit: float,
    as_json: bool,
    schedule: Schedule,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Count GRAPH's maximal quasi-cliques by γ and minimum size.

    It goes down from the largest size until the time is used. Pick the parameters of `qcmine mine`
    from its table.
    """
    gammas = [parse_gamma(text) for given in lists for text in given.split(",")]

    from qcmine.cli.progress import watching
    from qcmine.memory import resource_limits
    from qcmine.mining import sweep as sweeping
    from qcmine.running.source import file_source, require_one_mode

    columns = {}
    try:
        with watching(quiet) as watcher, resource_limits(watcher, workers=schedule.workers):
            loaded, _ = file_source(graph, reading, watcher)()
            require_one_mode(loaded)
            watcher.note(f"Searching for up to {time_limit:g} s (--time-limit).")
            for column in sweeping.sweep(loaded, gammas, time_limit, schedule, watcher):
                columns[column.gamma] = column
    finally:  # what was counted before Ctrl-C or a failure is still true
        if ordered := [columns[gamma] for gamma in sorted(columns)]:
            click.echo(_as_json(ordered) if as_json else "\n".join(_as_table(ordered)))


def _as_json(columns: "list[Column]") -> str:
    def entry(column: "Column") -> dict[str, Any]:
        sizes = range(max(column.sizes, default=0), column.complete_from_size - 1, -1)
        return {
            "gamma": spell_gamma(column.gamma),
            "complete": column.stopped_by is None,
            "complete_from_size": column.complete_from_size,
            "stopped_by": column.stopped_by,
            "largest": column.largest._asdict(),
            "counts": {size: column.count_from(size) for size in sizes},
        }

    return json.dumps({"gammas": list(map(entry, columns))}, indent=2)


def _as_table(columns: "list[Column]") -> Iterator[str]:
    """It has a row for each size at which a count grows, and for the last that each γ reached."""
    sizes = {size for column in columns for size in column.sizes}
    sizes |= {column.complete_from_size for column in columns if column.stopped_by}
    rows = [["min size", *(f"γ {spell_gamma(column.gamma)}" for column in columns)]]
    for size in sorted(sizes, reverse=True):
        counts = (column.count_from(size) for column in columns)
        rows.append([str(size), *("?" if count is None else f"{count:,}" for count in counts)])
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    for row in rows:
        yield "   ".join(map(str.rjust, row, widths))
    for column in columns:
        if not column.sizes:
            yield f"γ {spell_gamma(column.gamma)}: {column.largest.describe()}"
    for cause, remark in (
        ("time", "ran out of time. A longer --time-limit goes further."),
        ("results", "met too many results to go on. `qcmine mine --min-size` has no such limit."),
    ):
        if stopped := [spell_gamma(each.gamma) for each in columns if each.stopped_by == cause]:
            yield f"γ {', '.join(stopped)} {remark}"
