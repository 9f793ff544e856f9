"""Where `--output` goes: to a file, or for `-`, to standard output."""

import contextlib
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from qcmine.errors import RunError

if TYPE_CHECKING:
    from qcmine.results.published import Published


@contextlib.contextmanager
def opened(output: str, published: "Published", *also_kept: Path) -> Iterator[BinaryIO]:
    to_file = published.writing(Path(output), *also_kept)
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
        # Python would try again to write what is left as it exits, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise RunError(f"The output cannot be written: {error.strerror}.") from None
