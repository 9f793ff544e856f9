"""`qcmine expand`."""

import click

from qcmine.cli.help import command
from qcmine.cli.options import (
    USER_PATH,
    gamma_option,
    memory_option,
    out_option,
    overwrite_option,
    quiet_option,
    schedule_options,
    time_limit_option,
)
from qcmine.cli.reading import reading_options
from qcmine.cli.running import running
from qcmine.formats.options import ReadOptions
from qcmine.job.expansion import ExpansionJob
from qcmine.sched.settings import Schedule


@command("graph.edges --gamma 0.8 --kernel-gamma 0.9 --top 10")
@click.argument("graph", type=USER_PATH)
@gamma_option(required=True)
@click.option(
    "--kernel-gamma", required=True, metavar="G2", help="The kernels' gamma, which is above G."
)
@click.option(
    "--top", required=True, type=click.IntRange(min=1), metavar="K", help="Keep the K largest."
)
@click.option(
    "--kernels",
    type=click.IntRange(min=1),
    metavar="K2",
    help="Expand the K2 largest kernels.  [default: 3K]",
)
@time_limit_option
@out_option
@schedule_options
@memory_option
@overwrite_option
@quiet_option
@reading_options
def expand(
    *,
    graph: str,
    gamma: str,
    kernel_gamma: str,
    top: int,
    kernels: int | None,
    deadline: float | None,
    out: str,
    schedule: Schedule,
    memory: int | None,
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Grow large quasi-cliques from dense kernels.

    Each result is a maximal quasi-clique of GRAPH, but larger ones may exist: `qcmine mine --top`
    finds the largest for certain.
    """
    job = ExpansionJob.of_kernels(gamma, top, kernel_gamma, kernels)

    from qcmine.mining.expansion import Expanding
    from qcmine.running.life import run_job
    from qcmine.running.options import RunOptions
    from qcmine.running.source import file_source
    from qcmine.running.stopping import Stop

    with running(
        job, [graph], out, memory=memory, workers=schedule.workers, overwrite=overwrite, quiet=quiet
    ) as output:
        source = file_source(graph, reading, output.watcher)
        run_job(Expanding(source, job, RunOptions(schedule, Stop(deadline))), output)
