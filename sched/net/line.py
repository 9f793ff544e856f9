"""A peer's end of the wire: one connection to the coordinator, and so one lease."""

import os
import socket
import time
from collections.abc import Callable
from typing import Self

import zmq

from qcmine.sched.net import frames
from qcmine.sched.net.address import Address
from qcmine.sched.net.keys import keys_of
from qcmine.sched.net.wire import BEATS_A_LEASE, Wire, milliseconds

_ATTEMPT_SECONDS = 4.0  # less than a listener allows, so that a slow handshake is no rebuff
_PAUSE_SECONDS = 0.25
_MOST_REBUFFS = 6  # a single one may only mean that the coordinator was ending

_ID = os.urandom(8).hex()


class EndedError(Exception):
    """The job is over."""


class CutError(Exception):
    """The lease is lost. The coordinator may yet be there, or come back."""


class RefusedError(Exception):
    """The coordinator knows the token, but will not have this peer, and says why."""


class RebuffedError(Exception):
    """Something listens, but hangs up on this token. CURVE never says why."""


class UnansweredError(Exception):
    """No coordinator answered in time."""


def dial(address: Address, token: Callable[[], bytes], wait: float) -> "Line":
    """Try for so many seconds, and at least once. The token is asked for anew at each attempt."""
    deadline, rebuffs = time.monotonic() + wait, 0
    while True:
        try:
            return Line(address.resolved(), token())
        except RebuffedError:
            rebuffs += 1
            if rebuffs == _MOST_REBUFFS:
                raise
        except (CutError, socket.gaierror) as error:
            rebuffs = 0
            if time.monotonic() >= deadline:
                raise UnansweredError(error.args[-1]) from None
        time.sleep(_PAUSE_SECONDS)


class Line(Wire[bytes]):
    """Making one, and `receive`, raise the errors above, or ValueError for a malformed frame."""

    def __init__(self, address: Address, token: bytes) -> None:
        keys = keys_of(token)
        super().__init__(zmq.DEALER)
        self._assembly, self._silent_beats = frames.Assembly(), 0
        dealer = self._socket
        dealer.curve_publickey, dealer.curve_secretkey = keys.peer
        dealer.curve_serverkey, dealer.ipv6 = keys.coordinator.public, address.is_ipv6
        watched = zmq.EVENT_HANDSHAKE_SUCCEEDED | zmq.EVENT_DISCONNECTED
        self._monitor = dealer.get_monitor_socket(watched)
        self._readers[self._monitor] = self._hang_up
        try:
            dealer.connect(f"tcp://{address}")
            self._introduce()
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
            self._later(self._send, frame)

    def _introduce(self) -> None:
        hello = "\n".join([frames.VERSION, _ID, f"{socket.gethostname()}:{os.getpid()}"])
        self._send(frames.HELLO + hello.encode(errors="replace"))
        if not self._monitor.poll(milliseconds(_ATTEMPT_SECONDS)):
            raise CutError("nothing answers")
        # This is how zmq_socket_monitor gives an event.
        event = memoryview(self._monitor.recv_multipart()[0])[:2].cast("H")[0]
        if event == zmq.EVENT_DISCONNECTED:
            raise RebuffedError
        if not self._socket.poll(milliseconds(_ATTEMPT_SECONDS)):
            raise CutError("it does not answer")
        self._read()

    def _read(self) -> None:
        frame, self._silent_beats = self._socket.recv(), 0
        match frame[:1]:
            case frames.WELCOME:
                return
            case frames.END:
                raise EndedError
            case frames.STRANGER:
                raise CutError("its lease has lapsed")
            case frames.REFUSED:
                raise RefusedError(frame[1:400].decode(errors="replace"))
        if (message := self._assembly.add(frame)) is not None:
            self._inbox.put(message)

    def _hang_up(self) -> None:
        while self._socket.poll(50):  # its last word may have been that the job is over
            self._read()
        raise CutError("the connection was closed")

    def _beat(self) -> None:
        self._silent_beats += 1
        if self._silent_beats >= BEATS_A_LEASE:
            raise CutError("it has gone silent")
        self._send(frames.BEAT)

    def _send(self, frame: bytes) -> None:
        try:
            self._socket.send(frame, zmq.DONTWAIT)
        except zmq.Again:  # ZeroMQ has given up on the connection
            self._hang_up()

    def _run(self) -> None:
        super()._run()
        # Hang up now, and not once the main thread has finished compiling.
        self._context.destroy(linger=0)
