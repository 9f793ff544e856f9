"""Where `--output` goes: to a file, or for `-`, to standard output."""

import contextlib
import shlex
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import click

from qcmine.cli.streams import discard
from qcmine.errors import RunError
from qcmine.export.names import misnaming

if TYPE_CHECKING:
    from qcmine.results.published import Published


@contextlib.contextmanager
def opened(output: str, published: "Published", kind: str) -> Iterator[BinaryIO]:
    """`kind` is the usual suffix of what will be written."""
    allowed = published.folder.report_file if kind == "html" else None
    to_file = published.writing(Path(output), allowed=allowed)
    with (
        contextlib.suppress(BrokenPipeError),  # the reader has all that it wants
        _standard_output() if output == "-" else to_file as file,
    ):
        yield file
    if warning := misnaming(output, kind):
        click.echo(f"Warning: {warning}", err=True)


def to_see_it(folder: str) -> str:
    """A report does not change by itself when something is added to its folder."""
    return f"To see this in the report: qcmine report {shlex.quote(folder)}"


@contextlib.contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except OSError as error:
        discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise RunError(f"The output cannot be written: {error.strerror}.") from None
