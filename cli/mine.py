"""`qcmine mine`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qcmine.cli.cluster import listen_option, listening, token_file_option
from qcmine.cli.help import advanced_option, command, hosts_option
from qcmine.cli.options import (
    FILE_PATH,
    USER_PATH,
    gamma_option,
    out_option,
    overwrite_option,
    quiet_option,
    schedule_options,
    time_limit_option,
)
from qcmine.cli.reading import reading_options
from qcmine.errors import FolderError
from qcmine.formats.options import ReadOptions
from qcmine.job import ALGORITHMS, RULES, Job, simple_fraction_near, spell_gamma
from qcmine.sched.net.address import Address
from qcmine.sched.settings import Schedule

if TYPE_CHECKING:
    from qcmine.mining.output import Output
    from qcmine.results.folder import Folder


@command("graph.edges --gamma 0.9", "graph.edges --gamma 2/3 --min-size 10 --time-limit 5m")
@click.argument("graph", type=USER_PATH)
@gamma_option
@click.option(
    "--min-size", type=click.IntRange(min=1), metavar="N", help="Find all of at least N vertices."
)
@click.option(
    "--top",
    type=click.IntRange(min=1),
    metavar="K",
    help="Find the K largest.  [default: 100, without --min-size]",
)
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
@overwrite_option
@quiet_option
@reading_options
def mine(
    *,
    graph: str,
    gamma: str,
    min_size: int | None,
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
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Find the maximal quasi-cliques of GRAPH.

    If a run is stopped, the same command carries on with it.
    """
    job = Job.of(gamma, min_size, top, containing).using(algorithm, without)
    if dask is not None and schedule.workers is not None:
        raise click.UsageError("With --dask, the job uses all of the cluster. Leave out --workers.")
    if listen and (dask is not None or trace):
        other = "--trace" if trace else "--dask"
        raise click.UsageError(f"{other} does not work with --listen. Leave out one of them.")
    if token_file and not listen:
        raise click.UsageError("--token-file is for peers. Add --listen, or leave it out.")

    from qcmine.cli.summary import print_summary
    from qcmine.cluster.dask import connected, on_cluster
    from qcmine.mining import pipeline
    from qcmine.mining.options import RunOptions
    from qcmine.mining.source import file_source

    options = RunOptions(schedule, deadline, trace=trace, postprocess=not no_postprocess)
    with (
        running(job, graph, out, overwrite=overwrite, quiet=quiet) as output,
        listening(listen, token_file, options, output.watcher) as options,
        connected(dask, output.watcher) as client,
        on_cluster(client, options) as options,
    ):
        if min_size is None and top is None:
            output.watcher.note(f"With no --min-size or --top, this finds the top {job.top}.")
        run = pipeline.mine(file_source(graph, reading, output.watcher), job, options, output)
    if not quiet:
        print_summary(run, output.folder)


@contextlib.contextmanager
def running(job: Job, graph: str, out: str, *, overwrite: bool, quiet: bool) -> "Iterator[Output]":
    """Show how a job goes, and if it is stopped, say how to carry on."""
    from qcmine.cli.progress import watching
    from qcmine.mining.output import Output
    from qcmine.results.folder import Folder

    folder = Folder(out)
    with (
        _summarised_if_stopped(job, folder, overwrite=overwrite, quiet=quiet),
        watching(quiet) as watcher,
    ):
        if 0 < 2 * job.gamma < 1:
            watcher.note("Warning: below gamma 0.5 the search grows fast. --time-limit bounds it.")
        if (simple := simple_fraction_near(job.gamma)) < job.gamma:
            watcher.note(
                f"Warning: gamma is taken exactly, and is just above {spell_gamma(simple)}, which "
                "may give more results."
            )
        yield Output(folder, overwrite, [graph], watcher)


@contextlib.contextmanager
def _summarised_if_stopped(
    job: Job, folder: "Folder", *, overwrite: bool, quiet: bool
) -> Iterator[None]:
    from qcmine.cli.summary import print_summary

    try:
        yield
    except KeyboardInterrupt as stop:
        with contextlib.suppress(FolderError):
            run = folder.read_run()
            if run.job and run.job.matches(job) and run.state != "finished":
                if run.results is not None and not quiet:
                    print_summary(run, folder)
                without = ", without --overwrite," if overwrite else ""
                stop.add_note(f"The same command{without} carries on from here.")
        raise
