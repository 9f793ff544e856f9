"""`qcmine mine`."""

import dataclasses
from typing import TYPE_CHECKING, Any

import click

from qcmine.cli.options import (
    gamma_option,
    overwrite_option,
    quiet_option,
    schedule_options,
    time_limit_option,
)
from qcmine.cli.reading import reading_options
from qcmine.formats.options import ReadOptions
from qcmine.sched.settings import Schedule

if TYPE_CHECKING:
    from qcmine.graph.csr import Graph
    from qcmine.progress import Watcher


@click.command()
@click.argument("graph")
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
@click.option(
    "--out", default="results", metavar="DIR", show_default=True, help="The results folder."
)
@schedule_options
@click.option(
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
    schedule: Schedule,
    no_postprocess: bool,
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Find the maximal quasi-cliques of GRAPH.

    If a run is stopped, the same command carries on with it.
    """
    from qcmine.job import Job

    job = Job.of(gamma, min_size, top, containing)

    from qcmine import pipeline
    from qcmine.cli.progress import watching
    from qcmine.cli.summary import print_summary
    from qcmine.descent import Effort
    from qcmine.results.folder import Folder

    folder = Folder(out)
    with watching(quiet) as watcher:
        if min_size is None and top is None:
            watcher.note(f"With no --min-size or --top, this finds the top {job.top}.")
        if 0 < 2 * job.gamma < 1:
            watcher.note("Warning: below gamma 0.5 the search grows fast. --time-limit bounds it.")
        output = pipeline.Output(folder, overwrite, not no_postprocess, watcher)
        try:
            run = pipeline.mine(
                lambda: read(graph, reading, watcher), job, Effort(schedule, deadline), output
            )
        except KeyboardInterrupt as stop:
            if folder.journal_file.exists():
                without = ", without --overwrite," if overwrite else ""
                stop.add_note(f"The same command{without} carries on from here.")
            raise
    if not quiet:
        print_summary(run, folder)


def read(path: str, options: ReadOptions, watcher: "Watcher") -> "tuple[Graph, dict[str, Any]]":
    from qcmine.formats.read import read_graph

    graph, reading = read_graph(path, options)
    for note in reading.notes:
        watcher.note(note)
    return graph, {"file": path, "reading": dataclasses.asdict(reading)}
