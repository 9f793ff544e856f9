"""A peer's life: it joins a coordinator, works, and joins again whenever it loses its lease."""

import dataclasses
import os
from typing import NoReturn

from qcmine.cluster.tokens import Token
from qcmine.errors import InputError, RunError
from qcmine.memory import require_memory
from qcmine.messages import Watcher, counted, printable
from qcmine.mining.failures import explained
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.net import line as lines
from qcmine.sched.net.address import Address
from qcmine.sched.net.peer import await_description, fetch_arrays, work
from qcmine.search.apps import checked_spec
from qcmine.search.spawning import to_suit

_SAME_RELEASE = "Install the same release of qcmine on every host."


def serve(
    address: Address, token: Token, workers: int | None, wait: float, watcher: Watcher
) -> None:
    """Return when the job is over. `wait` is the seconds to look for a coordinator, each time."""
    # With no token yet, knock with a wrong one: a coordinator writes its own before it listens.
    stand_in = os.urandom(32)
    while True:
        try:
            with lines.dial(address, lambda: token.read() or stand_in, wait) as line:
                watcher.note(f"Joined {address}.")
                _work(line, workers, watcher)
        except lines.EndedError:
            watcher.note("The job is over.")
            return
        except lines.CutError as error:
            watcher.note(f"Lost the coordinator ({error}). Looking for it for {wait:g} s.")
        except lines.UnansweredError as error:
            raise RunError(
                f"No coordinator answered at {address} within {wait:g} s ({error}).\n"
                "Check the address and that `qcmine mine --listen` runs there, or raise --wait."
            ) from None
        except lines.RebuffedError:
            raise InputError(_rebuff(address, token)) from None
        except lines.RefusedError as error:
            reason = printable(str(error))
            raise InputError(f"{address} refuses this peer: {reason}.\n{_SAME_RELEASE}") from None


def _work(line: lines.Line, workers: int | None, watcher: Watcher) -> NoReturn:
    try:
        with explained(None):
            description = await_description(line)
            require_memory(2 * description.size, "for this job's graph")
            spec = checked_spec(description.app, fetch_arrays(line, description))
            schedule = dataclasses.replace(description.schedule, workers=workers)
            accepts = spec.make(spec.arrays).accepts
            pool = LocalPool(to_suit(schedule, spec), schedule, None)
            watcher.note(f"Searching with {counted(schedule.worker_count, 'worker')}.")
            with Engine(pool, schedule, None) as engine:
                work(line, engine, accepts)
    except ValueError as error:
        raise RunError(f"The coordinator sent nonsense: {error}.\n{_SAME_RELEASE}") from error


def _rebuff(address: Address, token: Token) -> str:
    if token.read() is None:
        cause = f"{address} needs a token, and there is none in {token.source}."
    else:
        cause = f"{address} refuses the token in {token.source}, or is no qcmine coordinator."
    return f"{cause}\nGive this peer the coordinator's token, in QCMINE_TOKEN or by --token-file."
