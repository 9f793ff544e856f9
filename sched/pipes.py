"""Messages on the pipe between the manager and a worker process.

A message is a header, a pickle, and a report's results as raw bytes, since they are the bulk.
`Connection.recv` is not used: it allocates room for the whole rest of a message at each partial
read, and it would wait for ever on a worker that froze in the middle of one.
"""

import contextlib
import os
import pickle
import select
import socket
import struct
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import TypeAlias

import numpy as np

from qcmine.sched.tasks import NO_RESULTS, Report

OnStall: TypeAlias = Callable[[], None]
"""Called again and again while a transfer waits on a pipe that is set not to block."""

_HEADER = struct.Struct("<QQ")  # the bytes of the pickle, and the number of results
_BUFFER_BYTES = 4 << 20  # asked for, so that a worker need not wait while the manager is busy
_STALL_MILLISECONDS = 100


def widen(pipe: Connection) -> None:
    """Enlarge the pipe's send buffer. A duplex pipe is a socket."""
    with contextlib.suppress(OSError), socket.socket(fileno=os.dup(pipe.fileno())) as end:
        end.setblocking(True)  # a default timeout in the process would have changed that
        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)


def send(
    pipe: Connection,
    message: object,
    on_stall: OnStall = lambda: None,
    on_readable: Callable[[], None] | None = None,
) -> None:
    """`on_readable` must read a message. Without it, two ends that both send could deadlock."""
    results = NO_RESULTS
    if isinstance(message, Report):
        message, results = message._replace(results=NO_RESULTS), message.results
    pickled = pickle.dumps(message)
    for part in (_HEADER.pack(len(pickled), len(results)) + pickled, results.view(np.uint8).data):
        rest = memoryview(part)
        while rest:
            try:
                rest = rest[os.write(pipe.fileno(), rest) :]
            except BlockingIOError:
                awaited = select.POLLOUT | (select.POLLIN if on_readable else 0)
                if _wait(pipe, awaited, on_stall) & select.POLLIN and on_readable:
                    on_readable()


def receive(pipe: Connection, on_stall: OnStall = lambda: None) -> object:
    """Read one message. Raises EOFError if the other end is gone."""
    header = bytearray(_HEADER.size)
    _fill(memoryview(header), pipe, on_stall)
    length, count = _HEADER.unpack(header)
    pickled, results = bytearray(length), np.empty(count, np.int32)
    _fill(memoryview(pickled), pipe, on_stall)
    _fill(results.view(np.uint8).data, pipe, on_stall)
    message = pickle.loads(pickled)
    return message._replace(results=results) if isinstance(message, Report) else message


def _fill(rest: memoryview, pipe: Connection, on_stall: OnStall) -> None:
    while rest:
        try:
            count = os.readv(pipe.fileno(), [rest])
        except BlockingIOError:
            _wait(pipe, select.POLLIN, on_stall)
            continue
        if not count:
            raise EOFError
        rest = rest[count:]


def _wait(pipe: Connection, events: int, on_stall: OnStall) -> int:
    """Wait a short while for any of these events, and return those that came."""
    poller = select.poll()
    poller.register(pipe, events)
    if not (ready := poller.poll(_STALL_MILLISECONDS)):
        on_stall()
    return ready[0][1] if ready else 0
