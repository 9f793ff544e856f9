"""The options of every command that takes a graph."""

import csv

import click

from qcmine.cli.help import reading_option
from qcmine.cli.options import bundled
from qcmine.formats.options import ReadOptions
from qcmine.formats.registry import FORMATS


def _split_columns(
    context: click.Context, option: click.Parameter, value: str | None
) -> tuple[str, ...] | None:
    if value is None:
        return None
    return tuple(name.strip() for row in csv.reader(value.splitlines()) for name in row)


_OPTIONS = (
    reading_option(
        "--format",
        type=click.Choice(list(FORMATS), case_sensitive=False),
        metavar="NAME",
        help=f"The graph's format, if it cannot be told from the file: {', '.join(FORMATS)}.",
    ),
    reading_option(
        "--columns",
        metavar="A,B",
        callback=_split_columns,
        help="The columns of an edge's two ends: names, or positions from 1.",
    ),
    reading_option(
        "--header/--no-header", default=None, help="Whether the first row names the columns."
    ),
    reading_option("--delimiter", metavar="CHAR", help="What separates columns, such as ; or tab."),
    reading_option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
    reading_option("--sheet", metavar="NAME", help="The sheet of a workbook to read."),
    reading_option(
        "--label-attribute", metavar="NAME", help="The attribute that names the vertices."
    ),
    reading_option(
        "--weight-column", metavar="COLUMN", help="The column or attribute that holds the weights."
    ),
    reading_option("--min-weight", type=float, metavar="W", help="Keep edges of at least W."),
    reading_option(
        "--max-weight",
        type=float,
        metavar="W",
        help="Keep edges of at most W, as for p-values and distances.",
    ),
    reading_option("--abs-weight", is_flag=True, help="Compare weights without their sign."),
    reading_option("--mutual", is_flag=True, help="Keep a pair only if both directions are there."),
    reading_option("--skip-bad-lines", is_flag=True, help="Count malformed lines and go on."),
)


reading_options = bundled("reading", ReadOptions, _OPTIONS)
