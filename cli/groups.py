"""`qcmine groups`."""

import click

from qcmine.cli.help import command
from qcmine.cli.options import (
    USER_PATH,
    memory_option,
    out_option,
    overwrite_option,
    plex_option,
    quiet_option,
    time_limit_option,
    workers_option,
)
from qcmine.cli.reading import reading_options
from qcmine.cli.running import running
from qcmine.formats.options import ReadOptions
from qcmine.job import GROUP_JOBS, groups_job
from qcmine.job.groups import DEFAULT_MIN_SIZE
from qcmine.sched.settings import Schedule


@command("network.txt", "network.txt --by size --gamma 0.8 --top 20")
@click.argument("graph", type=USER_PATH)
@click.option(
    "--by",
    type=click.Choice(list(GROUP_JOBS)),
    default="cohesion",
    show_default=True,
    help="Take first the groups that stand most apart, "
    "by a heuristic, or the largest, with a proof where one is in reach.",
)
@click.option(
    "--gamma",
    metavar="G",
    help="The share of the others that each member touches.  "
    f"[default: {', '.join(f'{job.default_gamma} by {by}' for by, job in GROUP_JOBS.items())}]",
)
@plex_option
@click.option(
    "--min-size",
    type=click.IntRange(min=1),
    default=DEFAULT_MIN_SIZE,
    show_default=True,
    metavar="N",
    help="The fewest members of a group.",
)
@click.option("--top", type=click.IntRange(min=1), metavar="K", help="Stop after K groups.")
@click.option(
    "--overlap",
    metavar="X",
    help="The greatest share of a group's members that earlier groups may have, from 0 to below 1."
    "  [default: no limit by cohesion, 0 by size]",
)
@click.option(
    "--exact", is_flag=True, help="By size: prove each group largest, however long it takes."
)
@click.option("--unweighted", is_flag=True, help="Rank the groups without the file's weights.")
@time_limit_option
@out_option
@workers_option
@memory_option
@overwrite_option
@quiet_option
@reading_options
def groups(
    *,
    graph: str,
    by: str,
    gamma: str | None,
    plex: int | None,
    min_size: int,
    top: int | None,
    overlap: str | None,
    exact: bool,
    unweighted: bool,
    deadline: float | None,
    out: str,
    workers: int | None,
    memory: int | None,
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Find the different dense groups of GRAPH.

    Each is a checked, connected quasi-clique. `qcmine report` draws a map of them.
    """
    job = groups_job(by, gamma, plex, overlap, min_size=min_size, top=top, exact=exact)

    from qcmine.grouping.choice import grouping
    from qcmine.running.life import run_job
    from qcmine.running.options import RunOptions
    from qcmine.running.source import file_source
    from qcmine.running.stopping import Stop

    with running(
        job, [graph], out, memory=memory, workers=workers, overwrite=overwrite, quiet=quiet
    ) as output:
        source = file_source(graph, reading, output.watcher, weighted=not unweighted)
        run_job(grouping(source, job, RunOptions(Schedule(workers), Stop(deadline))), output)
