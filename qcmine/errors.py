"""What qcmine raises and warns of. Each message names the cause and the way out."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from qcmine.wording import with_flags


class QcmineError(Exception):
    """The base of every error that qcmine raises on purpose."""

    @property
    def message(self) -> str:
        """The text with its options still as data, for use inside another message."""
        return super().__str__()

    def __str__(self) -> str:
        return with_flags(self.message)


class InputError(QcmineError, ValueError):
    """The graph or a parameter is wrong. Nothing was changed on disk."""


class FolderError(QcmineError):
    """The results folder cannot be used: it is locked, damaged, read-only or another job's."""


class RunError(QcmineError):
    """A run could not go on, for want of disk or memory, say. Its folder can be resumed."""


class InputWarning(UserWarning):
    """A doubt that the graph, or its weights, are those that the caller meant."""


@contextmanager
def scratch_errors(folder: Path) -> Iterator[None]:
    """Report trouble with scratch files in this folder as a RunError."""
    try:
        yield
    except OSError as error:
        raise RunError(
            f"Cannot use scratch files in {folder}: {error.strerror}.\n"
            "Make room there, or use a folder on another disk."
        ) from error
