"""Give groups their q-values, by running the same search on shuffled copies of the graph.

The journal gets the scores of each copy's groups, after the outcomes of the search itself.
"""

import contextlib
import contextvars
import functools
import math
import threading
from collections.abc import Generator
from typing import Any

import numpy as np

from qcmine.arrays import Floats
from qcmine.chance.rates import needs_more_copies, q_values
from qcmine.chance.shuffle import Shuffler
from qcmine.grouping.finder import Finder, Found
from qcmine.grouping.replay import Replay
from qcmine.job.groups import GroupsJob
from qcmine.job.trust import TRUSTED
from qcmine.memory.resources import available_memory
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.sched.threads import OrderedPool

_ENOUGH_COPIES = math.ceil(1 / TRUSTED)  # for a lone group that beats them all to be trusted
_BYTES_AN_EDGE = 200  # to make a copy and search it, generously


def with_q_values(found: Found, finder: Finder[Any], replay: Replay, watcher: Watcher) -> Found:
    """Also applies the job's `fdr`. If the run must stop, the groups stay as they are."""
    job: GroupsJob = finder.job
    planned = finder.planned_shuffles
    assert found.ranking is not None
    real, decoys = found.ranking.scores, list[Floats]()
    if not len(real):
        return found._replace(table=found.table | {"q_value": []})
    try:
        decoys += _decoys(finder, range(planned), replay, watcher)
        if job.shuffles is None and needs_more_copies(real, decoys, TRUSTED):
            further = _decoys(finder, range(planned, _ENOUGH_COPIES), replay, watcher)
            with contextlib.closing(further):
                while needs_more_copies(real, decoys, TRUSTED):
                    decoys.append(next(further))
        values = q_values(np.array(found.table[job.by]), real, decoys)
        kept = int(np.count_nonzero(values <= float(job.fdr or 1)))  # q-values only rise
        fewer = found.ranking.first(kept) if kept < len(values) else found
    except StopRequested:
        return found._replace(complete=False, trust={"shuffles": 0, "awaits_shuffles": 1})
    trust = {
        "shuffles": len(decoys),
        "trusted": int(np.count_nonzero(values[:kept] <= TRUSTED)),
        "dropped": len(values) - kept,
        "needs_shuffles": int(needs_more_copies(real, decoys, float(job.fdr or TRUSTED))),
    }
    return fewer._replace(table=fewer.table | {"q_value": values[:kept].tolist()}, trust=trust)


def _decoys(
    finder: Finder[Any], seeds: range, replay: Replay, watcher: Watcher
) -> Generator[Floats, None, None]:
    """The scores of the groups in each of these copies, from the journal as far as it goes."""
    while seeds and (recorded := replay.recorded()) is not None:
        seeds = seeds[1:]
        yield recorded.copy().view(np.float64)
    if not seeds:
        return
    watcher.shuffling(seeds.start, seeds.stop)
    with contextlib.closing(_searched(finder, seeds)) as searched:
        for seed, scores in zip(seeds, searched, strict=True):
            replay.record(scores.view(np.int32))
            watcher.shuffling(seed + 1, seeds.stop)
            yield scores


def _searched(finder: Finder[Any], seeds: range) -> Generator[Floats, None, None]:
    """Several copies are searched at once if memory allows, and they share the workers."""
    graph, workers = finder.graph, finder.options.schedule.worker_count
    room = available_memory() // (_BYTES_AN_EDGE * finder.size)
    at_once = max(min(workers, len(seeds), room), 1)
    is_abandoned = threading.Event()

    def poll() -> None:
        if is_abandoned.is_set():
            raise StopRequested
        finder.options.stop.poll()

    def search(seed: int) -> Floats:
        threads = workers // at_once
        return finder.scores_in(shuffler.shuffled(seed, poll), threads if threads > 1 else 0, poll)

    shuffler = Shuffler(graph, keep_sides=finder.job.model.is_two_mode, poll=poll)
    with OrderedPool[Floats](at_once if at_once > 1 else 0, in_caller=0, waiting=1) as pool:
        try:
            for seed in seeds:  # each in this thread's context, which has the limit on memory
                yield from pool.start(
                    functools.partial(contextvars.copy_context().run, search, seed)
                )
            yield from pool.finish()
        finally:
            is_abandoned.set()
