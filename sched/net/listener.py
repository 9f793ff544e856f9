"""The coordinator's end of the wire: it admits those who have the token, and notes who is lost.

A lease belongs to one TCP connection. So within a lease no message is lost or repeated, and a peer
that comes back on another connection is a stranger until it says hello again.
"""

import contextlib
import hmac
import resource
import time
from dataclasses import dataclass, field
from typing import NamedTuple, Self, TypeAlias

import zmq
from zmq.utils import z85

from qcmine.sched.net import frames
from qcmine.sched.net.address import Address
from qcmine.sched.net.keys import keys_of
from qcmine.sched.net.wire import BEATS_A_LEASE, Wire, milliseconds

HANDSHAKE_SECONDS = 5.0  # a connection that has not shown the token by then is closed
_PARTING_SECONDS = 1.0
_LEAST_SECONDS = 1.0  # of listening, so that even the shortest job is seen by a peer that waits
_MANY_FILES = 1 << 16


class Arrived(NamedTuple):
    connection: bytes
    id: str  # the same when that peer comes back
    name: str


class Said(NamedTuple):
    connection: bytes
    message: bytes


class Left(NamedTuple):
    connection: bytes


Event: TypeAlias = Arrived | Said | Left


@dataclass
class _Caller:
    id: str
    silent_beats: int = 0
    assembly: frames.Assembly = field(default_factory=frames.Assembly)

    @property
    def has_lapsed(self) -> bool:
        return self.silent_beats >= BEATS_A_LEASE


class Listener(Wire[Event]):
    """Raises OSError if it cannot listen there. If its context ends well, so does the job."""

    def __init__(self, address: Address, token: bytes) -> None:
        keys, place = keys_of(token), address.resolved()
        _allow_many_files()
        super().__init__(zmq.ROUTER)
        self._callers: dict[bytes, _Caller] = {}
        self._has_ended = False
        self._admitted: bytes = z85.decode(keys.peer.public)
        self._gate = self._context.socket(zmq.REP)
        self._gate.bind("inproc://zeromq.zap.01")
        self._readers[self._gate] = self._judge
        router = self._socket
        router.curve_server, router.curve_secretkey = True, keys.coordinator.secret
        router.zap_domain, router.handshake_ivl = b"qcmine", milliseconds(HANDSHAKE_SECONDS)
        router.router_mandatory, router.backlog, router.ipv6 = True, 4096, place.is_ipv6
        try:
            router.bind(f"tcp://{place}")
        except zmq.ZMQError as error:
            self.close()
            raise OSError(error.errno, zmq.strerror(error.errno or 0)) from None
        port = router.getsockopt_string(zmq.LAST_ENDPOINT).rpartition(":")[2]
        self.address = address._replace(port=int(port))
        self._opened = time.monotonic()
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, *exception: object) -> None:
        try:
            if kind is None:
                self.end()
                self._see_off()
        finally:
            self.close()

    def send(self, connection: bytes, message: bytes) -> None:
        for frame in frames.pieces(message):
            self._later(self._send, connection, frame)

    def refuse(self, connection: bytes, reason: str) -> None:
        self._later(self._refuse, connection, reason)

    def end(self) -> None:
        """Tell every peer, now or whenever it comes, that the job is over."""
        self._has_ended = True
        self._later(self._beat)

    def _see_off(self) -> None:
        """Peers hang up once they have heard. To close before that might lose them the news."""
        time.sleep(max(0, self._opened + _LEAST_SECONDS - time.monotonic()))
        deadline = time.monotonic() + _PARTING_SECONDS
        while self._callers and time.monotonic() < deadline:
            time.sleep(0.005)
            self._later(self._beat)

    def _judge(self) -> None:
        """Answer a request of ZeroMQ's authentication protocol, ZAP (its RFC 27)."""
        version, request, _, _, _, mechanism, *keys = self._gate.recv_multipart()
        is_ours = mechanism == b"CURVE" and hmac.compare_digest(b"".join(keys), self._admitted)
        self._gate.send_multipart([version, request, b"200" if is_ours else b"400", b"", b"", b""])

    def _read(self) -> None:
        connection, frame, *_ = self._socket.recv_multipart()
        caller = self._callers.get(connection)
        if caller is None and frame[:1] == frames.HELLO:
            self._greet(connection, frame[1:].decode(errors="replace"))
        elif self._has_ended:
            self._send(connection, frames.END)
        elif caller is None or caller.has_lapsed:
            self._forget(connection)
            self._send(connection, frames.STRANGER)
        else:
            caller.silent_beats = 0
            try:
                if (message := caller.assembly.add(frame)) is not None:
                    self._inbox.put(Said(connection, message))
            except ValueError as error:
                self._refuse(connection, str(error))

    def _greet(self, connection: bytes, hello: str) -> None:
        version, id_, name, *_ = *hello[:400].split("\n"), "", ""
        if version != frames.VERSION:
            self._refuse(connection, f"it speaks {frames.VERSION}, and this peer {version}")
            return
        for former in [known for known, caller in self._callers.items() if caller.id == id_]:
            self._forget(former)
        self._callers[connection] = _Caller(id_)
        self._inbox.put(Arrived(connection, id_, name))
        self._send(connection, frames.END if self._has_ended else frames.WELCOME)

    def _beat(self) -> None:
        """A lapsed peer is still sent to: if it was only frozen, it may wake after the end."""
        for connection, caller in list(self._callers.items()):
            caller.silent_beats += 1
            if caller.silent_beats == BEATS_A_LEASE:
                self._inbox.put(Left(connection))
            self._send(connection, frames.END if self._has_ended else frames.BEAT)

    def _refuse(self, connection: bytes, reason: str) -> None:
        self._forget(connection)
        self._send(connection, frames.REFUSED + reason.encode())

    def _send(self, connection: bytes, frame: bytes) -> None:
        try:
            self._socket.send_multipart([connection, frame])
        except zmq.ZMQError as error:
            if error.errno != zmq.EHOSTUNREACH:
                raise
            self._forget(connection)

    def _forget(self, connection: bytes) -> None:
        caller = self._callers.pop(connection, None)
        if caller and not caller.has_lapsed:
            self._inbox.put(Left(connection))


def _allow_many_files() -> None:
    """Each connection is an open file, even a stranger's, and the job must not run out of them."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MANY_FILES if hard == resource.RLIM_INFINITY else hard
    if 0 <= soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
