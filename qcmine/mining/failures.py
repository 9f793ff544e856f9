"""Turn the errors that the system and the engine raise during a run into messages for users."""

import contextlib
from collections.abc import Iterator

from qcmine.errors import RunError
from qcmine.memory.limits import way_to_more
from qcmine.results.disk import OUT_OF_ROOM
from qcmine.results.folder import Folder
from qcmine.sched.policy import RepeatedCrashError
from qcmine.sched.pool import PoolError

_SMALLER = "ask for less with --top or a larger --min-size"


@contextlib.contextmanager
def explained(folder: Folder | None) -> Iterator[None]:
    try:
        yield
    except (OSError, MemoryError, RepeatedCrashError, PoolError, RunError) as error:
        message = _explain(error.__cause__ or error, folder)
        if message is None:
            raise
        if folder and folder.journal_file.exists():
            message += f"\nThe work so far is safe in {folder.path}: the same command carries on."
        raise RunError(message) from error


def _explain(error: BaseException, folder: Folder | None) -> str | None:
    match error:
        case OSError() if error.errno in OUT_OF_ROOM:
            written = f", with {folder.bytes_used() / 1e6:,.1f} MB written" if folder else ""
            return f"The disk is full{written} ({error.strerror}).\nMake room, or {_SMALLER}."
        case OSError():
            return f"The run cannot go on: {error}."
        case MemoryError():
            return f"There is too little memory.\n{way_to_more()} A larger --min-size needs less."
        case RepeatedCrashError():
            return f"{error}, most likely for want of memory.\nUse fewer --workers, or {_SMALLER}."
        case PoolError():
            return f"The run cannot go on: {error}.\nWith --workers 1 it needs no other process."
    return None
