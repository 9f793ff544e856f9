"""The peer's main loop: connect, run tasks, and reconnect if the lease is lost."""

import dataclasses
import functools
import os
from typing import NoReturn

from qcmine.cluster.pulling.job import COPIES, cache_size, caching_pool, has_room
from qcmine.cluster.pulling.rows import EDGES
from qcmine.cluster.tokens import Token
from qcmine.errors import InputError, RunError
from qcmine.filter.combiner import combining
from qcmine.memory import require_memory, spell_size
from qcmine.messages import Watcher
from qcmine.running.failures import explained
from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.net.address import Address
from qcmine.sched.net.caching_pool import CachingPool
from qcmine.sched.net.connection import (
    AuthenticationError,
    Connection,
    JobEndedError,
    LeaseLostError,
    NoAnswerError,
    RefusedError,
    connect,
)
from qcmine.sched.net.offer import Description
from qcmine.sched.net.peer import await_description, fetch_arrays, work
from qcmine.search.registry import checked_spec, reach_of, result_vertices
from qcmine.search.spawning import to_suit
from qcmine.wording import counted, printable

_SAME_RELEASE = "Install the same release of qcmine on every host."


def serve(
    address: Address,
    token: Token,
    workers: int | None,
    wait: float,
    watcher: Watcher,
    cache: int | None = None,
) -> None:
    """Work until the job is over. Each search for the coordinator lasts up to `wait` seconds.

    `cache` is the most bytes of the graph's rows to keep. By default, free memory decides.
    """
    # If there is no token yet, try a wrong one: a coordinator writes the file before it listens.
    wrong_token = os.urandom(32)
    while True:
        try:
            with connect(address, lambda: token.read() or wrong_token, wait) as connection:
                watcher.note(f"Joined {address}.")
                _work(connection, workers, cache, watcher)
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


def _work(
    connection: Connection, workers: int | None, cache: int | None, watcher: Watcher
) -> NoReturn:
    try:
        with explained():
            description = await_description(connection)
            schedule = dataclasses.replace(description.schedule, workers=workers)
            size = _cache_for(description, cache, schedule.worker_count, watcher)
            pool: LocalPool | CachingPool
            if size is None:
                require_memory(COPIES * description.size, "for this job's graph")
                arrays = fetch_arrays(connection, description)
                spec = checked_spec(description.app, arrays)
                pool = LocalPool(to_suit(schedule, spec), schedule, None)
            else:
                arrays = fetch_arrays(connection, description, without=EDGES)
                pool = caching_pool(description, arrays, schedule, size, connection.send)
            watcher.note(f"Searching with {counted(schedule.worker_count, 'worker')}.")
            with Engine(pool, schedule, None) as engine:
                caching = pool if isinstance(pool, CachingPool) else None
                orders = functools.partial(combining, result_vertices(arrays))
                work(connection, engine, pool.app.accepts, caching, orders)
    except ValueError as error:
        raise RunError(f"The coordinator sent invalid data: {error}.\n{_SAME_RELEASE}") from error


def _cache_for(
    description: Description, limit: int | None, workers: int, watcher: Watcher
) -> int | None:
    """The bytes of the cache of rows, or None to fetch the whole graph."""
    if has_room(description, limit):
        return None
    graph = f"The graph takes {spell_size(description.size)}"
    if not reach_of(description.app):
        watcher.note(f"{graph}. This job reads all of it at once, so a cache cannot be used.")
        return None
    size = cache_size(description, limit, workers)
    watcher.note(f"{graph}. Pulling its rows into a cache of {spell_size(size)}.")
    return size


def _explain_rejection(address: Address, token: Token) -> str:
    if token.read() is None:
        cause = f"{address} needs a token, and there is none in {token.source}."
    else:
        cause = f"{address} refuses the token in {token.source}, or is no qcmine coordinator."
    return f"{cause}\nGive this peer the coordinator's token, in QCMINE_TOKEN or by --token-file."
