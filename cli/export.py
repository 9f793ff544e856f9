"""`qcmine export`."""

import contextlib
import functools
import os
import sys
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import BinaryIO

import click

from qcmine.errors import InputError, RunError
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
    to_file = published.writing(Path(output), published.folder.report_file)
    with (
        contextlib.suppress(BrokenPipeError),  # the reader has all that it wants
        _standard_output() if output == "-" else to_file as file,
    ):
        write_export(file, published, chosen(published, top, distinct), format_, note)


@contextlib.contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
    except OSError as error:
        # Python would try again to write what is left as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise RunError(f"The export cannot be written: {error.strerror}.") from None
