"""The base of both ends of a connection: a ZeroMQ socket, and a thread that serves it.

The main thread may read, compile or filter for minutes. This thread sends heartbeats meanwhile.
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
# Each end measures silence in its own heartbeats, so time that it spent frozen does not count.
HEARTBEATS_PER_LEASE = 40

Socket: TypeAlias = "zmq.Socket[bytes]"
Event = TypeVar("Event")


class Transport(ABC, Generic[Event]):
    """Once it is started, only its thread may touch a socket."""

    def __init__(self, kind: int) -> None:
        self._context = zmq.Context()
        self._socket: Socket = self._context.socket(kind)
        self._socket.maxmsgsize = frames.FRAME_BYTES
        self._socket.sndhwm = 0  # never drop or block: the protocol bounds what is on its way
        self._readers: dict[Any, Callable[[], None]] = {self._socket: self._read}
        self._inbox: queue.SimpleQueue[Event | Exception] = queue.SimpleQueue()
        self._calls: deque[Callable[[], None]] = deque()
        self._wake_sender, self._wake_receiver = socket.socketpair()
        self._wake_sender.setblocking(False)
        self._heartbeat_seconds = LEASE_SECONDS / HEARTBEATS_PER_LEASE
        self._is_open = True
        self._thread = threading.Thread(target=self._run, daemon=True)

    def receive(self, timeout: float) -> list[Event]:
        """Return the new events, waiting up to `timeout` seconds if there are none."""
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
            self._call_soon(self._stop)
            self._thread.join()
        self._context.destroy(linger=0)
        self._wake_sender.close()
        self._wake_receiver.close()

    @abstractmethod
    def _read(self) -> None:
        """Take one frame from the socket."""

    @abstractmethod
    def _heartbeat(self) -> None: ...

    def _call_soon(self, function: Callable[..., None], *arguments: object) -> None:
        """Have the socket's thread call this function."""
        self._calls.append(functools.partial(function, *arguments))
        with contextlib.suppress(BlockingIOError):
            self._wake_sender.send(b".")

    def _stop(self) -> None:
        self._is_open = False

    def _run_calls(self) -> None:
        self._wake_receiver.recv(1 << 16)
        while self._calls:
            self._calls.popleft()()

    def _run(self) -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGTERM})
        self._readers[self._wake_receiver.fileno()] = self._run_calls
        poller, last_heartbeat = zmq.Poller(), time.monotonic()
        for source in self._readers:
            poller.register(source, zmq.POLLIN)
        try:
            while self._is_open:
                for source, _ in poller.poll(milliseconds(self._heartbeat_seconds / 4)):
                    self._readers[source]()
                if time.monotonic() - last_heartbeat >= self._heartbeat_seconds:
                    last_heartbeat = max(
                        last_heartbeat, time.monotonic() - 2 * self._heartbeat_seconds
                    )
                    last_heartbeat += self._heartbeat_seconds
                    self._heartbeat()
        except Exception as error:
            self._inbox.put(error)


def milliseconds(seconds: float) -> int:
    return max(0, round(1000 * seconds))
