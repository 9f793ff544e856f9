"""`qcmine convert`."""

from pathlib import Path

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH, memory_option, quiet_option
from qcmine.cli.reading import reading_options
from qcmine.formats.options import ReadOptions
from qcmine.wording import counted, printable, shown


@command("graph.edges graph.qcg", "links.csv.gz strong.qcg --min-weight 0.7")
@click.argument("graph", type=USER_PATH)
@click.argument("out", type=USER_PATH)
@click.option("--unweighted", is_flag=True, help="Leave out the weights, which only groups uses.")
@memory_option
@click.option("--overwrite", is_flag=True, help="Replace OUT if it exists.")
@quiet_option
@reading_options
def convert(
    *,
    graph: str,
    out: str,
    unweighted: bool,
    memory: int | None,
    overwrite: bool,
    quiet: bool,
    reading: ReadOptions,
) -> None:
    """Save GRAPH as a .qcg file, which is quick to read.

    Every command takes the file OUT in place of GRAPH, and gives the same results. A job reads only
    the part of it that it needs.
    """
    if out == "-":
        raise click.UsageError("A graph file cannot go to standard output. Name a file as OUT.")

    from qcmine.cli.progress import watching
    from qcmine.export import conversion
    from qcmine.memory import resource_limits, spell_size

    with watching(quiet) as watcher, resource_limits(watcher, memory, output=out):
        done = conversion.convert(
            graph, Path(out), reading, watcher, weighted=not unweighted, overwrite=overwrite
        )
    if not quiet:
        weights = f", weighted by {shown(done.weights)}" if done.weights else ""
        vertices = "1 vertex" if done.vertices == 1 else f"{done.vertices:,} vertices"
        size = spell_size(done.size)
        click.echo(f"{printable(out)}: {vertices}, {counted(done.edges, 'edge')}{weights}, {size}")
