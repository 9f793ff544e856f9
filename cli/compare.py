"""`qcmine compare`."""

import dataclasses
import os
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.output import opened
from qcmine.cli.progress import watching
from qcmine.cli.reading import reading_options
from qcmine.errors import FolderError, InputError
from qcmine.formats.options import ReadOptions
from qcmine.job import SearchJob
from qcmine.job.models import Model, model_of
from qcmine.messages import Watcher
from qcmine.wording import as_flags, printable, shown

if TYPE_CHECKING:
    from qcmine.comparison.stored import Comparison, Fate
    from qcmine.results.published import Published


@command("results treated.edges", "results monday.csv tuesday.csv --output days.tsv")
@click.argument("folder", type=USER_PATH, metavar="DIR")
@click.argument("graphs", type=USER_PATH, metavar="GRAPH...", nargs=-1, required=True)
@click.option(
    "--output",
    type=USER_PATH,
    metavar="FILE",
    help="Where to write the table, besides DIR/comparison.tsv; - is standard output.",
)
@click.option("--gamma", metavar="G", help="What counts as dense there.  [default: as in the run]")
@reading_options
def compare(
    *,
    folder: str,
    graphs: tuple[str, ...],
    output: str | None,
    gamma: str | None,
    reading: ReadOptions,
) -> None:
    """Measure each group in DIR in other networks.

    The verdict is "kept" if three quarters of the members that are there still form a dense set,
    "weakened" if half do, and otherwise "lost". It is "not measured" if under half are there.
    """
    from qcmine.comparison.stored import Comparison
    from qcmine.results.attachments import COMPARISON, Attachment
    from qcmine.results.ownership import require_free
    from qcmine.results.published import Published

    published = Published.at(folder)
    model, attachment = _model(published, gamma), Attachment(published.folder, COMPARISON)
    if output and os.path.realpath(output) == os.path.realpath(attachment.table_file):
        output = None
    if output is None:
        attachment.claim(graphs)
    elif output != "-":
        require_free(Path(output), "--output", graphs)
    with watching() as watcher:
        if (used := published.run.graph.get("options")) and not reading.to_json():
            watcher.note(f"The run had {as_flags(used)}. To read GRAPH so, give that again.")
        comparison = Comparison(
            {
                path: _fates(published, path, reading, model, watcher)
                for path in dict.fromkeys(graphs)
            }
        )
        written = [output] if output and output != "-" else []
        try:
            attachment.claim(graphs)
            comparison.save(published)
            written.append(str(attachment.table_file))
        except FolderError as error:
            if output is None:
                raise
            watcher.warn(f"The report will not show this comparison. {error.message}")
    if output:
        with opened(output, published) as file:
            file.writelines(comparison.table())
    lines = [*_counts(comparison), *[f"Wrote {' and '.join(written)}."] * bool(written)]
    click.echo("\n".join(map(printable, lines)), err=output == "-")


def _model(published: "Published", gamma: str | None) -> Model:
    run = published.run
    if gamma is not None:
        return model_of(gamma, None, two_mode=bool(run.sides))
    if not isinstance(run.job, SearchJob):
        raise InputError(
            f"{published.folder.path} holds sets filtered from files, and names no gamma.\n"
            "Pass --gamma, such as 0.9."
        )
    return run.job.model


def _fates(
    published: "Published", path: str, reading: ReadOptions, model: Model, watcher: Watcher
) -> "list[Fate]":
    from qcmine.comparison.fates import fates_in
    from qcmine.formats.read import read_graph
    from qcmine.running.source import relay

    if (published.run.sides or {}).get("share_labels"):
        reading = dataclasses.replace(reading, two_mode=True)
    graph, account = read_graph(path, reading)
    relay(account, watcher)
    if graph.events and model.is_two_mode:
        watcher.note("An edge counts whatever its time: the comparison has no window.")
    fates = []
    for fate in fates_in(graph, path, published.results(), model):
        fates.append(fate)
        watcher.preparing("Comparing", fate.group / (published.run.results or 1))
    if fates and graph.vertex_count and not any(fate.present for fate in fates):
        watcher.warn(
            f"No member is a vertex of {printable(path)}. The members have labels such as "
            f"{shown(next(published.results())[0])}, and it has {shown(graph.labels[0])}."
        )
    return fates


def _counts(comparison: "Comparison") -> Iterator[str]:
    from qcmine.comparison.stored import VERDICTS

    for graph, fates in comparison.fates.items():
        counts = Counter(fate.verdict for fate in fates)
        yield f"{graph}: " + ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS)
        if unproved := sum(not fate.proved for fate in fates):
            yield f"  For {unproved:,}, `kept` is unproved, so the true verdict may be better."
