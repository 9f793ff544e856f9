"""The times at which the vertices of a two-mode graph met."""

from typing import NamedTuple

from qcmine.arrays import Ints, Offsets

SECOND = 1_000_000  # times are whole microseconds
LATEST = 2**61  # no time is so far from 1970, so the difference of two cannot overflow


def in_microseconds(seconds: float) -> int:
    """A length of time, to compare with the difference of two times."""
    return round(min(seconds * SECOND, 2 * LATEST))


class Events(NamedTuple):
    """In event i, the vertex `left[i]` touched the vertex `right[i]` at `times[i]`.

    Each row of the log is an event, so an edge may have many. They are sorted by their right
    vertex, then by time, then by their left vertex. So the order of the rows does not show.
    """

    left: Ints
    right: Ints
    times: Offsets  # microseconds since 1970 in UTC. A time without a zone is taken as UTC.
    window: int  # two events count as one burst if they are at most this far apart
