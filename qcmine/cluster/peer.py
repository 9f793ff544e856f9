"""The peer's main loop: connect, run tasks, and reconnect if the lease is lost."""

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
from qcmine.sched.net.address import Address
from qcmine.sched.net.connection import (
    AuthenticationError,
    Connection,
    JobEndedError,
    LeaseLostError,
    NoAnswerError,
    RefusedError,
    connect,
)
from qcmine.sched.net.peer import await_description, fetch_arrays, work
from qcmine.search.apps import checked_spec
from qcmine.search.spawning import to_suit

_SAME_RELEASE = "Install the same release of qcmine on every host."


def serve(
    address: Address, token: Token, workers: int | None, wait: float, watcher: Watcher
) -> None:
    """Work until the job is over. Each search for the coordinator lasts up to `wait` seconds."""
    # If there is no token yet, try a wrong one: a coordinator writes the file before it listens.
    wrong_token = os.urandom(32)
    while True:
        try:
            with connect(address, lambda: token.read() or wrong_token, wait) as connection:
                watcher.note(f"Joined {address}.")
                _work(connection, workers, watcher)
        except JobEndedError:
            watcher.note("The job is over.")
            return
        except LeaseLostError as error:
            watcher.note(f"Lost the coordinator ({error}). Looking for it for {wait:g} s.")
        except NoAnswerError as error:
            raise RunError(
                f"No coordinator answered at {address} within {wait:g} s ({error}).\n"
                "Check the address and that `qcmine mine --listen` runs there, or raise --wait."
            ) from None
        except AuthenticationError:
            raise InputError(_explain_rejection(address, token)) from None
        except RefusedError as error:
            reason = printable(str(error))
            raise InputError(f"{address} refuses this peer: {reason}.\n{_SAME_RELEASE}") from None


def _work(connection: Connection, workers: int | None, watcher: Watcher) -> NoReturn:
    try:
        with explained(None):
            description = await_description(connection)
            require_memory(2 * description.size, "for this job's graph")
            spec = checked_spec(description.app, fetch_arrays(connection, description))
            schedule = dataclasses.replace(description.schedule, workers=workers)
            pool = LocalPool(to_suit(schedule, spec), schedule, None)
            watcher.note(f"Searching with {counted(schedule.worker_count, 'worker')}.")
            with Engine(pool, schedule, None) as engine:
                work(connection, engine, pool.app.accepts)
    except ValueError as error:
        raise RunError(f"The coordinator sent invalid data: {error}.\n{_SAME_RELEASE}") from error


def _explain_rejection(address: Address, token: Token) -> str:
    if token.read() is None:
        cause = f"{address} needs a token, and there is none in {token.source}."
    else:
        cause = f"{address} refuses the token in {token.source}, or is no qcmine coordinator."
    return f"{cause}\nGive this peer the coordinator's token, in QCMINE_TOKEN or by --token-file."
