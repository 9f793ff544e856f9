"""Where `--output` goes: to a file, or for `-`, to standard output."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from qcmine.cli.streams import discard
from qcmine.errors import RunError

if TYPE_CHECKING:
    from qcmine.results.published import Published


@contextlib.contextmanager
def opened(output: str, published: "Published", *, for_report: bool = False) -> Iterator[BinaryIO]:
    allowed = published.folder.report_file if for_report else None
    to_file = published.writing(Path(output), allowed=allowed)
    with (
        contextlib.suppress(BrokenPipeError),  # the reader has all that it wants
        _standard_output() if output == "-" else to_file as file,
    ):
        yield file


@contextlib.contextmanager
def _standard_output() -> Iterator[BinaryIO]:
    try:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    except OSError as error:
        discard(sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise RunError(f"The output cannot be written: {error.strerror}.") from None
