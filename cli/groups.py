"""`qcmine groups`."""

import functools

import click

from qcmine.cli.help import command
from qcmine.cli.options import (
    USER_PATH,
    MinimumSize,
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
from qcmine.job.choice import GROUP_JOBS, groups_job, likely_job
from qcmine.job.groups import DEFAULT_MIN_SIZE
from qcmine.job.surprise import DEFAULT_MIN_SIZES
from qcmine.sched.settings import Schedule


@command("network.txt", "shares.csv --window 60s", "network.txt --by size --gamma 0.8 --top 20")
@click.argument("graph", type=USER_PATH)
@click.option(
    "--by",
    type=click.Choice(list(GROUP_JOBS)),
    help="Take first the groups that stand most apart (a heuristic), or the largest (with a proof "
    "where one is in reach), or the least likely blocks of a two-mode graph (a heuristic).  "
    "[default: surprise for a two-mode graph, and otherwise cohesion]",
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
    type=MinimumSize(),
    metavar="N|A,B",
    help="The fewest members of a group, or by surprise, on each side.  "
    f"[default: {DEFAULT_MIN_SIZE}, or by surprise {','.join(map(str, DEFAULT_MIN_SIZES))}]",
)
@click.option("--top", type=click.IntRange(min=1), metavar="K", help="Stop after K groups.")
@click.option(
    "--overlap",
    metavar="X",
    help="The greatest share of a group's members that earlier groups may have, from 0 to below 1."
    " By surprise, only the left members count.  [default: 0 by size, and otherwise no limit]",
)
@click.option(
    "--around",
    multiple=True,
    metavar="V",
    help="Find only the groups that hold this vertex, or if it is repeated, any of these.",
)
@click.option(
    "--around-file",
    type=USER_PATH,
    metavar="FILE",
    help="The same, for a list of vertices or a table with a column of them.",
)
@click.option(
    "--exact", is_flag=True, help="By size: prove each group largest, however long it takes."
)
@click.option(
    "--shuffles",
    type=click.IntRange(min=0),
    metavar="N",
    help="Estimate each group's q-value from N shuffled copies of the network. 0 turns that off.  "
    "[default: 2 to 39, and none by size or beyond 1.2 million edges]",
)
@click.option("--fdr", metavar="Q", help="Keep only the groups with a q-value of at most Q.")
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
    by: str | None,
    gamma: str | None,
    plex: int | None,
    min_size: int | tuple[int, int] | None,
    top: int | None,
    overlap: str | None,
    around: tuple[str, ...],
    around_file: str | None,
    exact: bool,
    shuffles: int | None,
    fdr: str | None,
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

    Each is a checked, connected quasi-clique, or in a two-mode graph, a quasi-biclique.
    `qcmine report` draws a map of them.
    """
    job_by = functools.partial(
        groups_job,
        gamma=gamma,
        plex=plex,
        overlap=overlap,
        min_size=min_size,
        top=top,
        exact=exact,
        shuffles=shuffles,
        fdr=fdr,
    )
    job = likely_job(by, job_by)
    if graph == around_file == "-":
        raise click.UsageError("GRAPH and --around-file cannot both be standard input.")

    from qcmine.cli import compilers
    from qcmine.grouping.method import Grouping, default_way, may_find_blocks
    from qcmine.running.life import run_job
    from qcmine.running.options import RunOptions
    from qcmine.running.source import file_source
    from qcmine.running.stopping import Stop

    inputs = [graph] if around_file is None else [graph, around_file]
    with running(
        job, inputs, out, memory=memory, workers=workers, overwrite=overwrite, quiet=quiet
    ) as output:
        by = by or (None if overwrite else default_way(output.folder))
        source = file_source(
            graph, reading, output.watcher, not unweighted, for_blocks=may_find_blocks(by)
        )
        options = RunOptions(Schedule(workers), Stop(deadline))
        with compilers.compiling(*compilers.GROUPS[by or job.by]):
            run_job(Grouping(source, by, job_by, options, around, around_file), output)
