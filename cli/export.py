"""`qcmine export`."""

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.output import opened
from qcmine.errors import InputError
from qcmine.export import FORMATS
from qcmine.export.names import suffix_of
from qcmine.job.numbers import parse_gamma
from qcmine.wording import counted, printable, with_flags

if TYPE_CHECKING:
    from qcmine.results.manifest import RunManifest
    from qcmine.results.published import Published

_BY_SUFFIX = {name: name for name in FORMATS} | {"ndjson": "jsonl", "tsv": "table", "xlsx": "table"}


def _overlap(context: click.Context, option: click.Parameter, text: str | None) -> Fraction | None:
    try:
        return None if text is None else parse_gamma(text)
    except InputError:
        raise click.BadParameter(f"{text!r} is not a number from 0 to 1, such as 0.5.") from None


def _format_of(given: str | None, output: str) -> str:
    if not (format_ := given or _BY_SUFFIX.get(suffix_of(output))):
        raise click.UsageError(
            f"Pass --format, or an --output whose name ends in one of: .{', .'.join(_BY_SUFFIX)}."
        )
    return format_


def _network(published: "Published") -> list[str]:
    from qcmine.annotation.network import network_of
    from qcmine.cli.progress import watching
    from qcmine.formats.options import ReadOptions

    with watching() as watcher:
        labels = network_of(published, None, ReadOptions(), watcher)
    if labels is None:
        raise InputError(
            f"{published.folder.path} lacks the network's vertices, and names no graph file that "
            "still has them.\nLeave out --ungrouped, or run the job again on the graph."
        )
    return labels


def _note(text: str) -> None:
    click.echo(with_flags(text), err=True)


def _about_unproved(run: "RunManifest", is_asked: bool) -> str:
    sets = counted(run.unproved, "unproved set")
    if is_asked:
        return (
            f"Sets after number {run.results:,} are unproved."
            if run.results
            else "All these sets are unproved."
        )
    if run.results:
        return f"The folder also has {sets}. --unproved adds them."
    return f"The folder has no proved result, only {sets}. --unproved exports them."


@command("results --output groups.xlsx", "results --format gmt --distinct 0.5")
@click.argument("folder", type=USER_PATH, metavar="DIR")
@click.option(
    "--format",
    "format_",
    type=click.Choice(FORMATS, case_sensitive=False),
    help="table has a row for each group, and csv one for each member. gmt is for gene-set tools, "
    "quick is size-prefixed, graphml has the edges too, and nodes is a node table for Cytoscape "
    "and Gephi.  [default: by the name of --output; .xlsx and .tsv give table]",
)
@click.option(
    "--output",
    type=USER_PATH,
    default="-",
    metavar="FILE",
    help="Where to write.  [default: standard output]",
)
@click.option("--top", type=click.IntRange(min=1), metavar="K", help="Stop after K results.")
@click.option(
    "--distinct",
    metavar="J",
    callback=_overlap,
    help="Keep a result only if its Jaccard overlap with each one already kept is at most J.",
)
@click.option("--unproved", is_flag=True, help="Add a stopped run's unproved sets, marked as such.")
@click.option("--families", is_flag=True, help="Write the families of groups, and not the groups.")
@click.option("--ungrouped", is_flag=True, help="In a node table, also list the other vertices.")
def export(
    *,
    folder: str,
    format_: str | None,
    output: str,
    top: int | None,
    distinct: Fraction | None,
    unproved: bool,
    families: bool,
    ungrouped: bool,
) -> None:
    """Write the results in DIR for another program."""
    format_ = _format_of(format_, output)
    if ungrouped and format_ != "nodes":
        raise click.UsageError("--ungrouped is only for --format nodes.")

    from qcmine.export.choose import Row, chosen, chosen_families, unproved_groups
    from qcmine.export.write import kind_of, write_export
    from qcmine.results.published import Published

    published = Published.at(folder)
    network = _network(published) if ungrouped else []
    rows: Iterable[Row]
    if families:
        rows, marked = chosen_families(published, top, distinct), False
        _note("Families are found by a heuristic. They are looser than their groups.")
        if not published.run.complete:
            _note("The run is not complete, so these families may still change.")
    else:
        rows = chosen(published, top, distinct, unproved=unproved)
        marked = unproved or bool(unproved_groups(published))
        if caveat := published.caveat():
            _note(caveat)
        if published.run.unproved:
            _note(_about_unproved(published.run, unproved))
    kind = kind_of(format_, output)
    with opened(output, published, kind) as file:
        write_export(
            file,
            published,
            rows,
            format_,
            marked,
            _note,
            kind=kind,
            families=families,
            network=network,
        )
    if output != "-":
        click.echo(f"Wrote {printable(output)}.", err=True)
