"""A peer's work under one lease: it fetches the job, and then runs an engine for the coordinator.

An invalid or unexpected message raises ValueError.
"""

import time
from collections import deque
from collections.abc import Callable
from typing import NoReturn

from qcmine.sched.engine import BUSY_POLL_SECONDS, IDLE_POLL_SECONDS, POLL_SECONDS, Engine
from qcmine.sched.net.caching_pool import CachingPool
from qcmine.sched.net.connection import Connection
from qcmine.sched.net.messages import (
    Ack,
    Chunk,
    Facts,
    Fetch,
    Grant,
    Message,
    Offer,
    Pulled,
    Recall,
    decode,
    encode,
)
from qcmine.sched.net.offer import Description, chunks_of
from qcmine.sched.net.peer_state import PeerState
from qcmine.sched.policy import Combine
from qcmine.sched.tasks import Arrays, Ints

_CHUNKS_AHEAD = 8
_ROWS_POLL_SECONDS = 0.0005  # the longest wait for rows, after which the workers get a turn


def await_description(connection: Connection) -> Description:
    while not (messages := connection.receive(POLL_SECONDS)):
        continue
    match [*map(decode, messages)]:
        case [Offer(text)]:
            return Description.decode(text)
    raise ValueError("the job's description is missing")


def fetch_arrays(
    connection: Connection, description: Description, *, without: str | None = None
) -> Arrays:
    arrays = description.empty_arrays(without=without)
    unasked = deque(zip(description.chunk_numbers(without=without), chunks_of(arrays), strict=True))
    awaited = deque[memoryview]()
    while unasked or awaited:
        while unasked and len(awaited) < _CHUNKS_AHEAD:
            number, chunk = unasked.popleft()
            connection.send(encode(Fetch(number)))
            awaited.append(chunk)
        for message in map(decode, connection.receive(POLL_SECONDS)):
            if not (isinstance(message, Chunk) and awaited) or len(message.data) != len(awaited[0]):
                raise ValueError("a chunk is missing or of the wrong length")
            awaited.popleft()[:] = message.data
    return arrays


def work(
    connection: Connection,
    engine: Engine,
    accepts: Callable[[Ints], bool],
    caching: CachingPool | None = None,
    combining: Callable[[Ints | None], Combine] | None = None,
) -> NoReturn:
    """Run the tasks that the coordinator grants, until the connection raises an error.

    `caching` is the engine's pool, if its tasks pull rows. `combining` makes the order for the
    workers' combiners from the coordinator's facts, or from none.
    """
    if combining:
        engine.policy.tell_all(combining(None))
    state = PeerState(engine.policy, time.monotonic())
    while True:
        engine.give_orders()
        if update := state.update(time.monotonic()):
            update = update._replace(traffic=caching.cache.traffic) if caching else update
            connection.send(encode(update))
        is_working = engine.busy and not state.is_full
        timeout = _ROWS_POLL_SECONDS if caching and caching.awaits_rows else 0
        if messages := connection.receive(timeout if is_working else IDLE_POLL_SECONDS):
            for message in map(decode, messages):
                if caching and isinstance(message, Pulled):
                    caching.receive(message.values)
                elif combining and isinstance(message, Facts):
                    engine.policy.tell_all(combining(message.values))
                else:
                    state.obey(_checked(message, accepts))
        elif not state.is_full:
            for report in engine.poll(BUSY_POLL_SECONDS if is_working else 0):
                state.add(report)


def _checked(message: Message, accepts: Callable[[Ints], bool]) -> Ack | Grant | Recall:
    if not isinstance(message, Ack | Grant | Recall):
        raise ValueError("a message is out of place")
    if isinstance(message, Grant) and not all(accepts(task.data) for task in message.tasks):
        raise ValueError("a task is not of this job")
    return message
