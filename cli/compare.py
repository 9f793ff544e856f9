"""`qcmine compare`."""

import functools
import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.output import opened, to_see_it
from qcmine.cli.progress import watching
from qcmine.cli.reading import reading_options
from qcmine.errors import FolderError
from qcmine.export.names import table_kind
from qcmine.formats.options import ReadOptions
from qcmine.job.models import Model
from qcmine.messages import Watcher
from qcmine.wording import as_flags, printable

if TYPE_CHECKING:
    from qcmine.comparison.stored import Fate
    from qcmine.results.published import Published


@command("results treated.edges", "results monday.csv tuesday.csv --output days.tsv")
@click.argument("folder", type=USER_PATH, metavar="DIR")
@click.argument("graphs", type=USER_PATH, metavar="GRAPH...", nargs=-1, required=True)
@click.option(
    "--output",
    type=USER_PATH,
    metavar="FILE",
    help="Also write DIR/comparison.tsv here, as .tsv, .csv or .xlsx; - is standard output.",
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
    from qcmine.comparison.measuring import model_for
    from qcmine.comparison.stored import Comparison, Fate
    from qcmine.export.write import write_table
    from qcmine.results.attachments import COMPARISON
    from qcmine.results.ownership import require_free
    from qcmine.results.published import Published

    published = Published.at(folder)
    model, attachment = model_for(published, gamma), published.attachment(COMPARISON)
    if output and os.path.realpath(output) == os.path.realpath(attachment.table_file):
        output = None
    if output is None:
        attachment.claim(graphs)
    elif output != "-":
        require_free(Path(output), "--output", graphs)
    with watching() as watcher:
        if (used := published.run.graph.get("options")) and not reading.to_json():
            watcher.note(
                f"The run had {as_flags(used)}, which is not applied to GRAPH. Give it again if "
                "GRAPH is the same kind of data, with any weights on the same scale."
            )
        comparison = Comparison(
            {
                path: _fates(published, path, reading, model, watcher)
                for path in dict.fromkeys(graphs)
            }
        )
        written = [output] if output and output != "-" else []
        advice = []
        try:
            attachment.claim(graphs)
            comparison.save(published, watcher)
            written.append(str(attachment.table_file))
            advice.append(to_see_it(folder))
        except FolderError as error:
            if output is None:
                raise
            watcher.warn(f"The report will not show this comparison. {error.message}")
    if output:
        kind, note = table_kind(output), functools.partial(click.echo, err=True)
        with opened(output, published, kind) as file:
            write_table(file, kind, Fate._fields, comparison.rows(), note)
    lines = [*comparison.counts(), *[f"Wrote {' and '.join(written)}."] * bool(written), *advice]
    click.echo("\n".join(map(printable, lines)), err=output == "-")


def _fates(
    published: "Published", path: str, reading: ReadOptions, model: Model, watcher: Watcher
) -> "list[Fate]":
    from qcmine.comparison.measuring import fates_of, reading_for
    from qcmine.formats.read import read_graph

    graph, account = read_graph(path, reading_for(published, reading))
    for tell, texts in ((watcher.note, account.notes), (watcher.warn, account.warnings)):
        for text in texts:
            tell(text if text.startswith(path) else f"{printable(path)}: {text}")
    return fates_of(published, graph, path, model, watcher)
