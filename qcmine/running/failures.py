"""Turn the errors that the system and the engine raise during a run into messages for users."""

import contextlib
from collections.abc import Iterator

from qcmine.errors import RunError
from qcmine.memory.limits import way_to_more
from qcmine.results.disk import OUT_OF_ROOM
from qcmine.results.folder import Folder
from qcmine.running.output import Output
from qcmine.sched.policy import RepeatedCrashError
from qcmine.sched.pool import PoolError
from qcmine.wording import option

_SMALLER = f"ask for less with {option('top')} or a larger {option('min_size')}"


@contextlib.contextmanager
def explained(output: Output | None = None) -> Iterator[None]:
    try:
        yield
    except (OSError, MemoryError, RepeatedCrashError, PoolError, RunError) as error:
        message = _explain(error.__cause__ or error, output.folder if output else None)
        message = message or (error.message if isinstance(error, RunError) else str(error))
        if output and (way := output.way_to_resume()):
            message += f"\n{way}"
        raise RunError(message) from error


def _explain(error: BaseException, folder: Folder | None) -> str | None:
    match error:
        case OSError() if error.errno in OUT_OF_ROOM:
            written = f", with {folder.bytes_used() / 1e6:,.1f} MB written" if folder else ""
            return f"The disk is full{written} ({error.strerror}).\nMake room, or {_SMALLER}."
        case OSError():
            return f"The run cannot go on: {error}."
        case MemoryError():
            smaller = f"A larger {option('min_size')} needs less."
            return f"There is too little memory.\n{way_to_more()} {smaller}"
        case RepeatedCrashError():
            way_out = f"Use fewer {option('workers')}, or {_SMALLER}."
            return f"{error}, most likely for want of memory.\n{way_out}"
        case PoolError():
            way_out = f"With {option('workers', 1)} it needs no other process."
            return f"The run cannot go on: {error}.\n{way_out}"
    return None
