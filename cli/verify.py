"""`qcmine verify`."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.reading import reading_options
from qcmine.errors import FolderError, InputError
from qcmine.formats.options import ReadOptions
from qcmine.job import SearchJob
from qcmine.wording import as_flags, counted, printable, with_flags

if TYPE_CHECKING:
    from qcmine.formats.read import Reading
    from qcmine.graph.csr import Graph
    from qcmine.results.manifest import RunManifest
    from qcmine.results.published import Published
    from qcmine.verify.blocks import BlockFacts


@command("graph.edges results")
@click.argument("graph", type=USER_PATH)
@click.argument("folder", type=USER_PATH, metavar="DIR")
@reading_options
def verify(*, graph: str, folder: str, reading: ReadOptions) -> None:
    """Check the results in DIR against GRAPH, independently.

    GRAPH is read with the run's reading options, and any that are given are laid over them. The
    exit status is 1 if a result is wrong, and the first bad line is named.
    """
    from qcmine.formats.read import read_graph
    from qcmine.results.published import Published
    from qcmine.verify.check import first_error

    published = Published.at(folder, whole=False)
    run = published.run
    given = reading.to_json()
    kept = {name: v for name, v in run.graph.get("options", {}).items() if name not in given}
    if kept and _can_use(kept, folder, bool(given)):
        click.echo(f"Reading with the run's options: {as_flags(kept)}.", err=True)
        alone, reading = reading, ReadOptions.from_json(kept | given)
        loaded, account = _read_as_recorded(graph, reading, alone, run)
    else:
        loaded, account = read_graph(graph, reading)
    account = account.for_blocks() if run.sides else account
    for line in (*account.notes, *(f"Warning: {doubt}" for doubt in account.warnings)):
        click.echo(with_flags(line), err=True)
    if isinstance(run.job, SearchJob) and loaded.digest() != run.graph["digest"]:
        click.echo(with_flags(_another_graph(run, reading)), err=True)
    files = filter(None, (published.results_file, published.unproved_file(whole=False)))
    if error := first_error(loaded, run, *files, blocks=_block_facts(published)):
        raise click.ClickException(error)
    if fault := published.folder.fault(run):
        state = "has been edited since the run wrote it" if fault[1] == "changed" else "is missing"
        click.echo(f"Warning: {printable(str(fault[0]))} {state}.", err=True)
    if caveat := published.caveat():
        click.echo(caveat, err=True)
    for heading, line in _verdict(run):
        click.echo(click.style(f"{heading:<12}", bold=True) + printable(line))


def _block_facts(published: "Published") -> "BlockFacts | None":
    from qcmine.verify.blocks import BlockFacts

    if not (published.run.sides and published.run.has_groups):
        return None
    bursts = published.edges().bursts()
    return BlockFacts(published.table()["left_size"], bursts and bursts.window_starts.tolist())


def _can_use(options: dict[str, Any], folder: str, has_others: bool) -> bool:
    """Recorded options that make no sense are an error, unless the user has given others."""
    try:
        ReadOptions.from_json(options)
        return True
    except ValueError:
        if has_others:
            return False
        raise FolderError(
            f"{folder} has reading options that this qcmine cannot use: "
            f"{as_flags(options)}.\nUpgrade qcmine, or give the options yourself."
        ) from None


def _read_as_recorded(
    path: str, recorded: ReadOptions, given: ReadOptions, run: "RunManifest"
) -> "tuple[Graph, Reading]":
    """The file may be a copy of the graph in another form, which needs only the given options."""
    from qcmine.formats.read import read_graph

    def read_plainly() -> "tuple[Graph, Reading] | None":
        with contextlib.suppress(InputError):
            if Path(path).is_file() and (found := read_graph(path, given))[0].digest() == digest:
                click.echo("The file holds the run's graph without them.", err=True)
                return found
        return None

    digest = run.graph["digest"]
    try:
        found = read_graph(path, recorded)
    except InputError:
        if plain := read_plainly():
            return plain
        raise
    return found if found[0].digest() == digest else read_plainly() or found


def _another_graph(run: "RunManifest", reading: ReadOptions) -> str:
    cause = run.option_changes(reading.to_json())
    if "options" not in run.graph:
        cause = "If the run had reading options, such as --min-weight, give the same ones."
    end = "The results are checked against it as it is."
    return " ".join(filter(None, ("Warning: this is not the graph that was mined.", cause, end)))


def _verdict(run: "RunManifest") -> Iterator[tuple[str, str]]:
    job, count = run.job, run.results or 0
    if isinstance(job, SearchJob):
        others = f" and {counted(run.unproved, 'unproved set')}" if run.unproved else ""
        yield "Checked", f"{counted(count, job.item)}{others} ({job})"
    else:
        yield "Checked", f"{counted(count, 'set')} filtered from files"
    for heading, lines in zip(("Proved", "Not proved"), job.verdict(run), strict=True):
        yield from zip([heading, *[""] * (len(lines) - 1)], lines, strict=True)
