"""`qcmine mine`."""

from pathlib import Path

import click

from qcmine.cli.cluster import listen_option, listening, token_file_option
from qcmine.cli.help import advanced_option, command, hosts_option
from qcmine.cli.options import (
    FILE_PATH,
    USER_PATH,
    MinimumSize,
    gamma_option,
    memory_option,
    out_option,
    overwrite_option,
    plex_option,
    quiet_option,
    schedule_options,
    time_limit_option,
)
from qcmine.cli.reading import reading_options
from qcmine.cli.running import running
from qcmine.formats.options import ReadOptions
from qcmine.job import Job
from qcmine.job.mining import ALGORITHMS, RULES
from qcmine.job.request import mining_job
from qcmine.sched.net.address import Address
from qcmine.sched.settings import Schedule


@command(
    "graph.edges --gamma 0.9",
    "graph.edges --gamma 2/3 --min-size 10 --time-limit 5m",
    "graph.edges --plex 2 --largest",
    "shares.csv --two-mode --gamma 1 --min-size 3,3",
)
@click.argument("graph", type=USER_PATH)
@gamma_option()
@plex_option
@click.option(
    "--min-size",
    type=MinimumSize(),
    metavar="N|A,B",
    help="Find all of at least N vertices, or with --two-mode, so many on each side.",
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="K",
    help="Find the K largest.  [default: 100, without --min-size]",
)
@click.option("--largest", is_flag=True, help="Find one largest set, with its proof, and no ties.")
@click.option(
    "--containing",
    multiple=True,
    metavar="V",
    help="Find only those that hold this vertex. It may be repeated.",
)
@time_limit_option
@out_option
@advanced_option(
    "--algorithm",
    type=click.Choice(list(ALGORITHMS)),
    default=Job.algorithm,
    show_default=True,
    help="The paper's algorithms give the same results, more slowly.",
)
@advanced_option(
    "--without",
    multiple=True,
    type=click.Choice(RULES),
    metavar="RULE",
    help=f"Turn off a rule of quickplus or quick. It may be repeated: {', '.join(RULES)}.",
)
@schedule_options
@listen_option
@token_file_option
@hosts_option("--dask", metavar="ADDRESS", help="Search on the cluster of this Dask scheduler.")
@advanced_option(
    "--trace",
    type=FILE_PATH,
    metavar="FILE",
    help="Write a CSV row for each task.",
)
@advanced_option(
    "--no-postprocess", is_flag=True, help="Leave the candidates for `qcmine postprocess`."
)
@memory_option
@overwrite_option
@quiet_option
@reading_options
def mine(
    *,
    graph: str,
    gamma: str | None,
    plex: int | None,
    largest: bool,
    min_size: int | tuple[int, int] | None,
    top: int | None,
    containing: tuple[str, ...],
    deadline: float | None,
    out: str,
    algorithm: str,
    without: tuple[str, ...],
    schedule: Schedule,
    listen: Address | None,
    token_file: Path | None,
    dask: str | None,
    trace: Path | None,
    no_postprocess: bool,
    memory: int | None,
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Find the maximal quasi-cliques of GRAPH, or with --two-mode, its maximal blocks.

    If a run is stopped, the same command, without --overwrite, carries on with it.
    """
    two_mode = reading.asks_for_blocks
    job = mining_job(
        gamma, min_size, top, containing, plex=plex, largest=largest, two_mode=two_mode
    )
    job = job.using(algorithm, without)
    if dask is not None and schedule.workers is not None:
        raise click.UsageError("With --dask, the job uses all of the cluster. Leave out --workers.")
    if listen and (dask is not None or trace):
        other = "--trace" if trace else "--dask"
        raise click.UsageError(f"{other} does not work with --listen. Leave out one of them.")
    if token_file and not listen:
        raise click.UsageError("--token-file is for peers. Add --listen, or leave it out.")

    from qcmine.cli import compilers
    from qcmine.cluster.dask import connected, on_cluster
    from qcmine.mining.choice import mining
    from qcmine.running.life import run_job
    from qcmine.running.options import RunOptions
    from qcmine.running.source import file_source
    from qcmine.running.stopping import Stop
    from qcmine.search.registry import source_for

    options = RunOptions(schedule, Stop(deadline), trace=trace, postprocess=not no_postprocess)
    limits = {"memory": memory, "workers": schedule.workers}
    with (
        running(job, [graph], out, **limits, overwrite=overwrite, quiet=quiet) as output,
        compilers.compiling(source_for(job), *compilers.RESULTS),
        listening(listen, token_file, options, output.watcher) as options,
        connected(dask, output.watcher) as client,
        on_cluster(client, options) as options,
    ):
        if trace:
            from qcmine.running.trace import require_traceable

            require_traceable(job, trace, output)
        if min_size is None and top is None and not largest:
            output.watcher.note(f"With no --min-size or --top, this finds the top {job.top}.")
        source = file_source(graph, reading, output.watcher, for_blocks=two_mode)
        run_job(mining(source, job, options), output)
