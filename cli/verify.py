"""`qcmine verify`."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.reading import reading_options
from qcmine.formats.options import ReadOptions

if TYPE_CHECKING:
    from qcmine.results.manifest import RunManifest

_ANOTHER_GRAPH = (
    "Warning: this is not the graph that was mined. If the run had reading options, such as "
    "--min-weight, give the same ones. The results are checked against it as it is."
)


@command("graph.edges results")
@click.argument("graph", type=USER_PATH)
@click.argument("folder", type=USER_PATH, metavar="DIR")
@reading_options
def verify(*, graph: str, folder: str, reading: ReadOptions) -> None:
    """Check the results in DIR against GRAPH, independently.

    The exit status is 1 if a result is wrong, and the first bad line is named.
    """
    from qcmine.formats.read import read_graph
    from qcmine.messages import printable
    from qcmine.results.published import Published
    from qcmine.verify.check import first_error

    published = Published.at(folder, whole=False)
    run = published.run
    loaded, account = read_graph(graph, reading)
    for note in account.notes:
        click.echo(note, err=True)
    if run.job and loaded.digest() != run.graph["digest"]:
        click.echo(_ANOTHER_GRAPH, err=True)
    unproved = published.unproved_file(whole=False)
    if error := first_error(loaded, run, *filter(None, (published.results_file, unproved))):
        raise click.ClickException(error)
    if published.folder.fault(run):
        click.echo("Warning: the folder has been edited since the run wrote it.", err=True)
    if caveat := published.caveat():
        click.echo(caveat, err=True)
    for heading, line in _verdict(run, run.unproved if unproved else 0):
        click.echo(click.style(f"{heading:<12}", bold=True) + printable(line))


def _verdict(run: "RunManifest", unproved: int) -> Iterator[tuple[str, str]]:
    from qcmine.messages import counted

    if run.job is None:
        yield "Checked", f"{counted(run.results or 0, 'set')} filtered from files"
        yield "Proved", "Each is a set of the graph's vertices, and none lies inside another."
        yield "Not proved", "That they are quasi-cliques: the folder names no gamma."
        return
    if run.grouping:
        yield "Checked", f"{counted(run.results or 0, 'group')} ({run.job})"
        yield "Proved", "Each is a connected quasi-clique, and keeps to the limits on overlap."
        claim = "the largest that was left" if run.grouping.by == "size" else "the most cohesive"
        yield "Not proved", f"That each is {claim}, or that none is missing."
        return
    others = f" and {counted(unproved, 'unproved set')}" * bool(unproved)
    yield "Checked", f"{counted(run.results or 0, 'result')}{others} ({run.job})"
    yield "Proved", "Each is a connected quasi-clique, and none lies inside another."
    yield "", "No single vertex extends one."
    yield "Not proved", "That no result is missing."
    if unproved:
        yield "", "That the unproved sets are maximal, or among the largest."
    if run.job.gamma < 1:
        yield "", "That no two or more vertices, added together, extend one."
