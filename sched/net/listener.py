"""The coordinator's socket: it admits peers that have the token, and detects lost ones.

A lease belongs to one TCP connection, so no message is lost or repeated within a lease. A peer that
comes back on another connection has no lease until it sends HELLO again.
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
from qcmine.sched.net.transport import HEARTBEATS_PER_LEASE, Transport, milliseconds

HANDSHAKE_SECONDS = 5.0  # a connection that has not shown the token by then is closed
_CLOSE_SECONDS = 1.0
_LEAST_SECONDS = 1.0  # of listening, so that even the shortest job is seen by a peer that waits
_MANY_FILES = 1 << 16


class Connected(NamedTuple):
    connection: bytes
    id: str  # the same when that peer comes back
    name: str


class Received(NamedTuple):
    connection: bytes
    message: bytes


class Disconnected(NamedTuple):
    connection: bytes


Event: TypeAlias = Connected | Received | Disconnected


@dataclass
class _Session:
    id: str
    missed_heartbeats: int = 0
    reassembler: frames.Reassembler = field(default_factory=frames.Reassembler)

    @property
    def has_expired(self) -> bool:
        return self.missed_heartbeats >= HEARTBEATS_PER_LEASE


class Listener(Transport[Event]):
    """Raises OSError if it cannot listen. Leaving its context without an error ends the job."""

    def __init__(self, address: Address, token: bytes) -> None:
        keys, place = keys_of(token), address.resolved()
        _allow_many_files()
        super().__init__(zmq.ROUTER)
        self._sessions: dict[bytes, _Session] = {}
        self._has_ended = False
        self._admitted: bytes = z85.decode(keys.peer.public)
        self._zap_socket = self._context.socket(zmq.REP)
        self._zap_socket.bind("inproc://zeromq.zap.01")
        self._readers[self._zap_socket] = self._authenticate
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
                self._wait_for_peers_to_leave()
        finally:
            self.close()

    def send(self, connection: bytes, message: bytes) -> None:
        for frame in frames.pieces(message):
            self._call_soon(self._send, connection, frame)

    def refuse(self, connection: bytes, reason: str) -> None:
        self._call_soon(self._refuse, connection, reason)

    def end(self) -> None:
        """Tell every peer, now or whenever it comes, that the job is over."""
        self._has_ended = True
        self._call_soon(self._heartbeat)

    def _wait_for_peers_to_leave(self) -> None:
        """Peers disconnect once they get END. Closing the socket sooner might drop that frame."""
        time.sleep(max(0, self._opened + _LEAST_SECONDS - time.monotonic()))
        deadline = time.monotonic() + _CLOSE_SECONDS
        while self._sessions and time.monotonic() < deadline:
            time.sleep(0.005)
            self._call_soon(self._heartbeat)

    def _authenticate(self) -> None:
        """Answer a request of ZeroMQ's authentication protocol, ZAP (its RFC 27)."""
        version, request, _, _, _, mechanism, *keys = self._zap_socket.recv_multipart()
        is_ours = mechanism == b"CURVE" and hmac.compare_digest(b"".join(keys), self._admitted)
        self._zap_socket.send_multipart(
            [version, request, b"200" if is_ours else b"400", b"", b"", b""]
        )

    def _read(self) -> None:
        connection, frame, *_ = self._socket.recv_multipart()
        session = self._sessions.get(connection)
        if session is None and frame[:1] == frames.HELLO:
            self._on_hello(connection, frame[1:].decode(errors="replace"))
        elif self._has_ended:
            self._send(connection, frames.END)
        elif session is None or session.has_expired:
            self._forget(connection)
            self._send(connection, frames.NO_LEASE)
        else:
            session.missed_heartbeats = 0
            try:
                if (message := session.reassembler.add(frame)) is not None:
                    self._inbox.put(Received(connection, message))
            except ValueError as error:
                self._refuse(connection, str(error))

    def _on_hello(self, connection: bytes, hello: str) -> None:
        version, id_, name, *_ = *hello[:400].split("\n"), "", ""
        if version != frames.VERSION:
            self._refuse(connection, f"it speaks {frames.VERSION}, and this peer {version}")
            return
        for former in [known for known, session in self._sessions.items() if session.id == id_]:
            self._forget(former)
        self._sessions[connection] = _Session(id_)
        self._inbox.put(Connected(connection, id_, name))
        self._send(connection, frames.END if self._has_ended else frames.WELCOME)

    def _heartbeat(self) -> None:
        """Expired peers get heartbeats too, so that one that was only frozen still gets END."""
        for connection, session in list(self._sessions.items()):
            session.missed_heartbeats += 1
            if session.missed_heartbeats == HEARTBEATS_PER_LEASE:
                self._inbox.put(Disconnected(connection))
            self._send(connection, frames.END if self._has_ended else frames.HEARTBEAT)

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
        session = self._sessions.pop(connection, None)
        if session and not session.has_expired:
            self._inbox.put(Disconnected(connection))


def _allow_many_files() -> None:
    """Raise the limit on open files: each connection takes one, even before authentication."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = _MANY_FILES if hard == resource.RLIM_INFINITY else hard
    if 0 <= soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
