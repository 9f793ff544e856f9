"""A worker's reports, through its pipe. The results are the bulk, so they go unpickled.

`Connection.recv` would allocate room for the whole rest of a message at each partial read.
"""

import contextlib
import os
import socket
from multiprocessing.connection import Connection
from typing import NamedTuple

import numpy as np

from qcmine.sched.tasks import NO_RESULTS, Report

_BUFFER_BYTES = 4 << 20  # asked for, so that a worker need not wait while the manager is busy


class _Head(NamedTuple):
    report: Report
    result_count: int


def widen(pipe: Connection) -> None:
    """The pipe is a socket, because it goes both ways."""
    with contextlib.suppress(OSError), socket.socket(fileno=os.dup(pipe.fileno())) as end:
        end.setblocking(True)  # a default timeout in the process would have changed that
        end.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, _BUFFER_BYTES)


def send_report(pipe: Connection, report: Report) -> None:
    pipe.send(_Head(report._replace(results=NO_RESULTS), len(report.results)))
    rest = report.results.view(np.uint8)
    while len(rest):
        rest = rest[os.write(pipe.fileno(), rest.data) :]


def receive(pipe: Connection) -> object:
    """A report, or whatever else was sent. Raises EOFError if the other end is gone."""
    message = pipe.recv()
    if not isinstance(message, _Head):
        return message
    results = np.empty(message.result_count, np.int32)
    rest = results.view(np.uint8)
    while len(rest):
        count = os.readv(pipe.fileno(), [rest.data])
        if not count:
            raise EOFError
        rest = rest[count:]
    return message.report._replace(results=results)
