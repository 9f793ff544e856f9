"""What the two ends of the wire share: a socket, and a thread that serves it.

The main thread may read, compile or filter for minutes. This one answers and beats meanwhile.
"""

import contextlib
import functools
import queue
import signal
import socket
import threading
import time
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable
from typing import Any, Generic, TypeAlias, TypeVar

import zmq

from qcmine.sched.net import frames

LEASE_SECONDS = 20.0  # of silence, after which each end takes the other for lost
# Silence is counted in one's own beats, so an end that was frozen itself blames nobody else.
BEATS_A_LEASE = 40

Socket: TypeAlias = "zmq.Socket[bytes]"
Event = TypeVar("Event")


class Wire(ABC, Generic[Event]):
    """Once it is started, only its thread may touch a socket."""

    def __init__(self, kind: int) -> None:
        self._context = zmq.Context()
        self._socket: Socket = self._context.socket(kind)
        self._socket.maxmsgsize = frames.FRAME_BYTES
        self._socket.sndhwm = 0  # never drop or block: the protocol bounds what is on its way
        self._readers: dict[Any, Callable[[], None]] = {self._socket: self._read}
        self._inbox: queue.SimpleQueue[Event | Exception] = queue.SimpleQueue()
        self._errands: deque[Callable[[], None]] = deque()
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)
        self._beat_seconds = LEASE_SECONDS / BEATS_A_LEASE
        self._is_open = True
        self._thread = threading.Thread(target=self._run, daemon=True)

    def receive(self, timeout: float) -> list[Event]:
        """What has come. If nothing has, wait up to so many seconds for it."""
        events: list[Event] = []
        with contextlib.suppress(queue.Empty):
            for _ in range(max(1, self._inbox.qsize())):
                event = self._inbox.get(timeout=timeout)
                if isinstance(event, Exception):
                    raise event
                events.append(event)
        return events

    def close(self) -> None:
        if self._thread.is_alive():
            self._later(self._stop)
            self._thread.join()
        self._context.destroy(linger=0)
        self._bell.close()
        self._ear.close()

    @abstractmethod
    def _read(self) -> None:
        """Take one frame from the socket."""

    @abstractmethod
    def _beat(self) -> None: ...

    def _later(self, errand: Callable[..., None], *arguments: object) -> None:
        """Have the thread do this."""
        self._errands.append(functools.partial(errand, *arguments))
        with contextlib.suppress(BlockingIOError):
            self._bell.send(b".")

    def _stop(self) -> None:
        self._is_open = False

    def _run_errands(self) -> None:
        self._ear.recv(1 << 16)
        while self._errands:
            self._errands.popleft()()

    def _run(self) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        self._readers[self._ear.fileno()] = self._run_errands
        poller, beaten = zmq.Poller(), time.monotonic()
        for source in self._readers:
            poller.register(source, zmq.POLLIN)
        try:
            while self._is_open:
                for source, _ in poller.poll(milliseconds(self._beat_seconds / 4)):
                    self._readers[source]()
                if time.monotonic() - beaten >= self._beat_seconds:
                    beaten = max(beaten, time.monotonic() - 2 * self._beat_seconds)
                    beaten += self._beat_seconds
                    self._beat()
        except Exception as error:
            self._inbox.put(error)


def milliseconds(seconds: float) -> int:
    return max(0, round(1000 * seconds))
