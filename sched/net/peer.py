"""A peer's work under one lease: it fetches the job, and then runs an engine for the coordinator.

An invalid or unexpected message raises ValueError.
"""

import time
from collections import deque
from collections.abc import Callable
from typing import NoReturn

from qcmine.sched.engine import BUSY_POLL_SECONDS, IDLE_POLL_SECONDS, POLL_SECONDS, Engine
from qcmine.sched.net.connection import Connection
from qcmine.sched.net.messages import Ack, Chunk, Fetch, Grant, Offer, Recall, decode, encode
from qcmine.sched.net.offer import Description, chunks_of
from qcmine.sched.net.peer_state import PeerState
from qcmine.sched.tasks import Arrays, Ints

_CHUNKS_AHEAD = 8


def await_description(connection: Connection) -> Description:
    while not (messages := connection.receive(POLL_SECONDS)):
        continue
    match [*map(decode, messages)]:
        case [Offer(text)]:
            return Description.decode(text)
    raise ValueError("the job's description is missing")


def fetch_arrays(connection: Connection, description: Description) -> Arrays:
    arrays = description.empty_arrays()
    unasked, awaited = deque(enumerate(chunks_of(arrays))), deque[memoryview]()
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


def work(connection: Connection, engine: Engine, accepts: Callable[[Ints], bool]) -> NoReturn:
    """Run the tasks that the coordinator grants, until the connection raises an error."""
    state = PeerState(engine.policy, time.monotonic())
    while True:
        engine.give_orders()
        if update := state.update(time.monotonic()):
            connection.send(encode(update))
        is_working = engine.busy and not state.is_full
        if messages := connection.receive(0 if is_working else IDLE_POLL_SECONDS):
            for message in messages:
                state.obey(_checked(message, accepts))
        elif not state.is_full:
            for report in engine.poll(BUSY_POLL_SECONDS if is_working else 0):
                state.add(report)


def _checked(encoded: bytes, accepts: Callable[[Ints], bool]) -> Ack | Grant | Recall:
    message = decode(encoded)
    if not isinstance(message, Ack | Grant | Recall):
        raise ValueError("a message is out of place")
    if isinstance(message, Grant) and not all(accepts(task.data) for task in message.tasks):
        raise ValueError("a task is not of this job")
    return message
