"""What travels on a connection. A frame is one ZeroMQ message, and its first byte is its kind.

A message of `messages.py` goes in pieces, so that ZeroMQ can refuse any large frame, even before
authentication. A long message on a slow link then also shows that its sender is alive.
"""

from collections.abc import Iterator

import qcmine

VERSION = f"protocol 4 of qcmine {qcmine.__version__}"  # tasks mean what the release's kernels do

# These two must stay as they are in every version.
HELLO = b"H"  # from a peer: three lines, its version, its id and its name
REFUSED = b"R"  # to a peer, with the reason: it is not to come back

WELCOME = b"W"
HEARTBEAT = b"B"  # both ways, however busy the main thread is
MORE, LAST = b"M", b"L"  # the pieces of a message
NO_LEASE = b"S"  # to a peer: it has no lease, and must drop its work and connect again
END = b"E"  # to a peer: the job is over

PIECE_BYTES = 1 << 20
FRAME_BYTES = PIECE_BYTES + 1024  # with room for the kind, and for CURVE's own
MESSAGE_BYTES = 1 << 30


def pieces(message: bytes) -> Iterator[bytes]:
    for start in range(0, len(message), PIECE_BYTES):
        end = start + PIECE_BYTES
        yield (MORE if end < len(message) else LAST) + message[start:end]


class Reassembler:
    """Puts one connection's pieces together."""

    def __init__(self) -> None:
        self._bytes = bytearray()

    def add(self, frame: bytes) -> bytes | None:
        """The message, if this frame completes one. Raises ValueError."""
        if frame == HEARTBEAT:
            return None
        if frame[:1] not in (MORE, LAST):
            raise ValueError("a frame is of no known kind")
        if len(self._bytes) + len(frame) - 1 > MESSAGE_BYTES:
            raise ValueError(f"a message is over {MESSAGE_BYTES >> 20} MB")
        self._bytes += memoryview(frame)[1:]
        if frame[:1] == MORE:
            return None
        message, self._bytes = bytes(self._bytes), bytearray()
        return message
