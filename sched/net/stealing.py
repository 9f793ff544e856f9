"""Plan work stealing: which hosts give up big tasks, and which get them.

Tasks move through the coordinator's own queue, which is that of the host called HOME. A host's
fair share is its part of all queued tasks, in proportion to its workers. Levelling moves each host
towards its fair share.
"""

import math
from collections.abc import Hashable, Mapping
from typing import NamedTuple, TypeAlias

HOME = "coordinator"
PLAN_SECONDS = 1.0
MOST_MOVED = 256  # the tasks that one host gives or gets at a time
_MOST_FOR_AN_IDLE_WORKER = 16


class Load(NamedTuple):
    workers: int
    surplus: int  # its queued tasks less its idle workers. Below zero, it is short of work.


Loads: TypeAlias = Mapping[Hashable, Load]
Counts: TypeAlias = dict[Hashable, int]


def grants(loads: Loads, *, levelling: bool) -> Counts:
    """How many of HOME's tasks go to each peer. Busy peers get some only if levelling."""
    spare, counts = loads[HOME].surplus, Counts()
    if spare <= 0:
        return counts
    peers = {host: load for host, load in loads.items() if host != HOME}
    short = [host for host, load in peers.items() if load.surplus < 0]
    for served, host in enumerate(short):
        fair = math.ceil(spare / (len(short) - served))
        counts[host] = min(-peers[host].surplus, fair, MOST_MOVED)
        spare -= counts[host]

    level = _level(loads)
    spare -= math.ceil(level * loads[HOME].workers)
    for host in peers if levelling else short:
        given = counts.get(host, 0)
        lacking = int(level * peers[host].workers) - peers[host].surplus - given
        extra = max(0, min(lacking, spare, MOST_MOVED - given))
        counts[host], spare = given + extra, spare - extra
    return {host: count for host, count in counts.items() if count}


def recalls_for_idle(loads: Loads, asked: Counts, *, splitting: bool) -> Counts:
    """How many tasks to recall from each host for idle workers, beyond those already `asked` for.

    The longest queues give first, half of their tasks each. If `splitting`, a host with an empty
    queue is asked to split its running tasks.
    """
    shortage = sum(map(_tasks_wanted, loads.values())) - sum(asked.values())
    counts = Counts()
    if shortage <= 0:
        return counts
    donors = [host for host, load in loads.items() if load.surplus >= 0 and host not in asked]
    for host in sorted(donors, key=lambda host: -loads[host].surplus):
        workers, surplus = loads[host]
        splits = min(shortage, workers) if splitting else 0
        if shortage > 0 and (count := min(max(math.ceil(surplus / 2), splits), MOST_MOVED)):
            counts[host] = count
            shortage -= count
    return counts


def recalls_for_levelling(loads: Loads) -> Counts:
    """How many tasks to recall from each peer that has more than its fair share."""
    level = _level(loads)
    excess = {host: load.surplus - math.ceil(level * load.workers) for host, load in loads.items()}
    return {host: min(n, MOST_MOVED) for host, n in excess.items() if n > 0 and host != HOME}


def _tasks_wanted(load: Load) -> int:
    """How many tasks to recall for a host: several for each idle worker, as most tasks end at once.

    With too few, its workers would split them into pieces that cost more to send than to run.
    """
    return max(0, -load.surplus) * min(load.workers, _MOST_FOR_AN_IDLE_WORKER)


def _level(loads: Loads) -> float:
    """The waiting tasks for each worker, on average."""
    workers = sum(load.workers for load in loads.values())
    return max(0, sum(load.surplus for load in loads.values())) / max(workers, 1)
