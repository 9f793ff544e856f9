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
from qcmine.job import GROUP_GAMMAS, GROUP_MIN_SIZE, Job
from qcmine.sched.settings import Schedule


@command("network.txt", "network.txt --by size --gamma 0.8 --top 20")
@click.argument("graph", type=USER_PATH)
@click.option(
    "--by",
    type=click.Choice(list(GROUP_GAMMAS)),
    default="cohesion",
    show_default=True,
    help="Take first the groups that stand most apart, "
    "by a heuristic, or the largest, with a proof where one is in reach.",
)
@click.option(
    "--gamma",
    metavar="G",
    help="The share of the others that each member touches.  "
    f"[default: {', '.join(f'{gamma} by {by}' for by, gamma in GROUP_GAMMAS.items())}]",
)
@plex_option
@click.option(
    "--min-size",
    type=click.IntRange(min=1),
    default=GROUP_MIN_SIZE,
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
    job = Job.of_groups(by, gamma, min_size, top, overlap, exact, plex)

    from qcmine.cli.summary import print_summary
    from qcmine.mining.groups_folder import groups_into
    from qcmine.mining.options import RunOptions
    from qcmine.mining.source import file_source

    with running(
        job, graph, out, memory=memory, workers=workers, overwrite=overwrite, quiet=quiet
    ) as output:
        source = file_source(graph, reading, output.watcher, weighted=not unweighted)
        run = groups_into(source, job, RunOptions(Schedule(workers), deadline), output)
    if not quiet:
        print_summary(run, output.folder)
