"""A peer's connection to the coordinator. Each connection has one lease."""

import os
import socket
import time
from collections.abc import Callable
from typing import Self

import zmq

from qcmine.sched.net import frames
from qcmine.sched.net.address import Address
from qcmine.sched.net.keys import keys_of
from qcmine.sched.net.transport import HEARTBEATS_PER_LEASE, Transport, milliseconds

_ATTEMPT_SECONDS = 4.0  # under the listener's limit, or a slow handshake would seem rejected
_PAUSE_SECONDS = 0.25
_MOST_REJECTIONS = 6  # a single one may only mean that the coordinator was ending

_ID = os.urandom(8).hex()


class JobEndedError(Exception):
    """The job is over."""


class LeaseLostError(Exception):
    """The connection or its lease is lost. The peer may try to connect again."""


class RefusedError(Exception):
    """The token is right, but the coordinator refuses this peer. The message says why."""


class AuthenticationError(Exception):
    """The other end closed the connection during the handshake, as CURVE does for a wrong token."""


class NoAnswerError(Exception):
    """No coordinator answered in time."""


def connect(address: Address, token: Callable[[], bytes], wait: float) -> "Connection":
    """Try to connect for `wait` seconds, and at least once. Each attempt reads the token again."""
    deadline, rejections = time.monotonic() + wait, 0
    while True:
        try:
            return Connection(address.resolved(), token())
        except AuthenticationError:
            rejections += 1
            if rejections == _MOST_REJECTIONS:
                raise
        except (LeaseLostError, socket.gaierror) as error:
            rejections = 0
            if time.monotonic() >= deadline:
                raise NoAnswerError(error.args[-1]) from None
        time.sleep(_PAUSE_SECONDS)


class Connection(Transport[bytes]):
    """The constructor and `receive` raise the errors above, or ValueError for a malformed frame."""

    def __init__(self, address: Address, token: bytes) -> None:
        keys = keys_of(token)
        super().__init__(zmq.DEALER)
        self._reassembler, self._missed_heartbeats = frames.Reassembler(), 0
        dealer = self._socket
        dealer.curve_publickey, dealer.curve_secretkey = keys.peer
        dealer.curve_serverkey, dealer.ipv6 = keys.coordinator.public, address.is_ipv6
        watched = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        self._monitor = dealer.get_monitor_socket(watched)
        self._readers[self._monitor] = self._on_disconnect
        try:
            dealer.connect(f"tcp://{address}")
            self._handshake()
        except BaseException:
            self.close()
            raise
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def send(self, message: bytes) -> None:
        for frame in frames.pieces(message):
            self._call_soon(self._send, frame)

    def _handshake(self) -> None:
        hello = "\n".join([frames.VERSION, _ID, f"{socket.gethostname()}:{os.getpid()}"])
        self._send(frames.HELLO + hello.encode(errors="replace"))
        if not self._monitor.poll(milliseconds(_ATTEMPT_SECONDS)):
            raise LeaseLostError("nothing answers")
        # This is how zmq_socket_monitor gives an event.
        event = memoryview(self._monitor.recv_multipart()[0])[:2].cast("H")[0]
        if event == zmq.EVENT_DISCONNECTED:
            raise AuthenticationError
        if not self._socket.poll(milliseconds(_ATTEMPT_SECONDS)):
            raise LeaseLostError("it does not answer")
        self._read()

    def _read(self) -> None:
        frame, self._missed_heartbeats = self._socket.recv(), 0
        match frame[:1]:
            case frames.WELCOME:
                return
            case frames.END:
                raise JobEndedError
            case frames.NO_LEASE:
                raise LeaseLostError("its lease has expired")
            case frames.REFUSED:
                raise RefusedError(frame[1:400].decode(errors="replace"))
        if (message := self._reassembler.add(frame)) is not None:
            self._inbox.put(message)

    def _on_disconnect(self) -> None:
        while self._socket.poll(50):  # its last frame may say that the job is over
            self._read()
        raise LeaseLostError("the connection was closed")

    def _heartbeat(self) -> None:
        self._missed_heartbeats += 1
        if self._missed_heartbeats >= HEARTBEATS_PER_LEASE:
            raise LeaseLostError("it has gone silent")
        self._send(frames.HEARTBEAT)

    def _send(self, frame: bytes) -> None:
        try:
            self._socket.send(frame, zmq.DONTWAIT)
        except zmq.Again:  # ZeroMQ has given up on the connection
            self._on_disconnect()

    def _run(self) -> None:
        super()._run()
        # Disconnect now, and not once the main thread has finished compiling.
        self._context.destroy(linger=0)
