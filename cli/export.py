"""`qcmine export`."""

import functools
from fractions import Fraction

import click

from qcmine.cli.output import opened
from qcmine.errors import InputError
from qcmine.export import FORMATS
from qcmine.job import parse_gamma


def _overlap(context: click.Context, option: click.Parameter, text: str | None) -> Fraction | None:
    try:
        return None if text is None else parse_gamma(text)
    except InputError:
        raise click.BadParameter(f"{text!r} is not a number from 0 to 1, such as 0.5.") from None


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--format",
    "format_",
    required=True,
    type=click.Choice(FORMATS, case_sensitive=False),
    help="gmt is for gene-set tools, quick is size-prefixed, and graphml has the edges too.",
)
@click.option(
    "--output", default="-", metavar="FILE", help="Where to write.  [default: standard output]"
)
@click.option("--top", type=click.IntRange(min=1), metavar="K", help="Stop after K results.")
@click.option(
    "--distinct",
    metavar="J",
    callback=_overlap,
    help="Keep a result only if its Jaccard overlap with each one already kept is at most J.",
)
def export(
    folder: str, format_: str, output: str, top: int | None, distinct: Fraction | None
) -> None:
    """Write the results in DIR for another program."""
    from qcmine.export.choose import chosen
    from qcmine.export.write import write_export
    from qcmine.results.published import Published

    note = functools.partial(click.echo, err=True)
    published = Published.at(folder)
    if caveat := published.caveat():
        note(caveat)
    with opened(output, published, published.folder.report_file) as file:
        write_export(file, published, chosen(published, top, distinct), format_, note)
