"""Decide whether a peer pulls rows, and make the pool of one that does."""

import functools
from collections.abc import Callable
from multiprocessing.sharedctypes import RawArray

import numpy as np

from qcmine.cluster.pulling.app import ROW_STARTS, PullingApp, PullingSettings
from qcmine.cluster.pulling.rows import EDGES, row_starts
from qcmine.cluster.pulling.subgraph import no_edges
from qcmine.memory import available_memory, require_memory
from qcmine.sched.local import LocalPool
from qcmine.sched.net.cache import RowCache
from qcmine.sched.net.caching_pool import CachingPool
from qcmine.sched.net.offer import Description
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Arrays
from qcmine.search.registry import checked_spec, reach_of
from qcmine.search.spawning import to_suit

_VALUE_BYTES = 4
COPIES = 2  # of the arrays: the manager's, and the one that its workers share
_BYTES_A_VERTEX, _WORKER_BYTES_A_VERTEX = 48, 16  # besides the arrays that are fetched
# The values that a batch of roots may pull. A smaller batch costs more in messages than in rows.
_LEAST_BATCH_VALUES, _MOST_BATCH_VALUES = 1 << 18, 1 << 20


def has_room(description: Description, limit: int | None) -> bool:
    """Whether the whole graph is within the limit, and fits in free memory."""
    size = description.size
    return (limit is None or size <= limit) and COPIES * size <= available_memory()


def cache_size(description: Description, limit: int | None, workers: int) -> int:
    """In bytes. Raises RunError if there is no room even for the arrays of the vertices."""
    size, free = description.size, available_memory()
    _, vertices = description.layout.get("starts", ("", 0))
    edge_bytes = _VALUE_BYTES * description.layout.get(EDGES, ("", 0))[1]
    per_vertex = _BYTES_A_VERTEX + _WORKER_BYTES_A_VERTEX * workers
    fixed = COPIES * (size - edge_bytes) + per_vertex * vertices
    require_memory(fixed, "for the vertices of this job's graph")
    spare = max(
        (free - fixed) // 2, _VALUE_BYTES * _LEAST_BATCH_VALUES
    )  # tasks need the other half
    return min(edge_bytes, spare, edge_bytes if limit is None else limit)


def caching_pool(
    description: Description,
    arrays: Arrays,
    schedule: Schedule,
    size: int,
    send: Callable[[bytes], None],
) -> CachingPool:
    """Workers with a cache of so many bytes.

    `arrays` are all the job's but the neighbours. Raises ValueError unless they are those of a job.
    """
    kind, length = description.layout.get(EDGES, ("", 0))
    reach = reach_of(description.app)
    if not reach or kind != "<i4" or "starts" not in arrays:
        raise ValueError("the job's arrays do not fit together")
    starts = row_starts(arrays, length)
    blank = {
        name: a for name, a in no_edges(len(starts) // 2).items() if name in description.layout
    }
    make, _ = to_suit(schedule, checked_spec(description.app, {**arrays, **blank}))

    cache = RawArray("i", max(size // _VALUE_BYTES, 1))
    share = len(cache) // (4 * schedule.worker_count)
    most_values = min(max(share, _LEAST_BATCH_VALUES), _MOST_BATCH_VALUES)
    settings = PullingSettings(make, reach, "later" in arrays, cache, most_values)
    others = {name: array for name, array in arrays.items() if name not in blank}
    spec = AppSpec(functools.partial(PullingApp, settings), {**others, ROW_STARTS: starts})
    rows = RowCache(starts, np.frombuffer(cache, np.int32))
    return CachingPool(LocalPool(spec, schedule, None), rows, send)
