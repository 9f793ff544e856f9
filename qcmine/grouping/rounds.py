"""Run the search for a heaviest set in rounds, so that its course does not depend on the workers.

A round is a fixed number of tasks, each of a fixed amount of work. All their outcomes are in before
the next round is planned.
"""

import contextlib
import functools
from collections.abc import Callable, Sequence
from typing import Self

import numpy as np

from qcmine.arrays import Ints, Offsets, pack, unpack
from qcmine.grouping.replay import Replay
from qcmine.running.options import RunOptions
from qcmine.sched.engine import Engine
from qcmine.sched.tasks import AppSpec, Piece, as_tasks
from qcmine.search.heaviest import app
from qcmine.search.heaviest.searcher import Query, Scanned, Searched, Searcher

TASKS = 32
_INLINE_WORK = 100_000  # less than this is not worth a trip to the workers
_MOST_WORK = 2_000_000  # of one task
_ITEMS_A_TASK = 64


class Rounds:
    def __init__(
        self, spec: AppSpec, options: RunOptions, replay: Replay, tick: Callable[[], None]
    ) -> None:
        self._spec, self._options, self._replay, self._tick = spec, options, replay, tick
        self._searcher = Searcher(spec.arrays)
        self._stack = contextlib.ExitStack()
        self.used = self._searcher.used

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._stack.close()

    def scan(self, query: Query, roots: Ints, *, inline: bool) -> tuple[list[Scanned], Ints]:
        """Scan some of the roots, for about the query's work. Also returns those that are left."""
        if inline:
            scanned = self._searcher.scan(query._replace(limit=_INLINE_WORK), roots)
            return [scanned], roots[scanned.begun :]
        hands = [roots[i::TASKS] for i in range(min(TASKS, len(roots)))]
        outcomes = self._run(query, None, [[hand] for hand in hands])
        scans = [app.scanned_in(outcome, query.size) for outcome in outcomes]
        left = [hand[each.begun :] for hand, each in zip(hands, scans, strict=True)]
        return scans, np.concatenate(left)

    def search(
        self, query: Query, items: list[Ints], best: Offsets, *, inline: bool
    ) -> list[Searched]:
        """Search some of the last items, and put in their place what is left of them."""
        tasks = 1 if inline else min(TASKS, len(items))
        taken = items[: -tasks * _ITEMS_A_TASK - 1 : -1]
        del items[-len(taken) :]
        hands = [taken[i::tasks] for i in range(tasks)]
        if inline:
            searches = [self._searcher.search(query._replace(limit=_INLINE_WORK), taken, best)]
        else:
            searches = list(map(app.searched_in, self._run(query, best, hands)))
        for hand, each in zip(hands, searches, strict=True):
            items += hand[each.begun :][::-1]
        for each in searches:
            items += each.nodes
        return searches

    @functools.cached_property
    def _engine(self) -> Engine:
        return self._stack.enter_context(self._options.engine(self._spec, lambda: None))

    def _run(self, query: Query, best: Offsets | None, hands: Sequence[list[Ints]]) -> list[Ints]:
        def compute() -> Ints:
            each = query._replace(limit=min(query.limit // TASKS + 1, _MOST_WORK))
            used, engine, outcomes = app.used_bits(self.used), self._engine, dict[int, Ints]()
            tasks = (app.task_for(i, each, used, best, hand) for i, hand in enumerate(hands))
            engine.submit(as_tasks([Piece(task, 0, 0.0) for task in tasks]))
            while not engine.policy.done:
                for report in engine.poll():
                    outcomes.update(app.outcomes_in(report.results))
                self._tick()
            return pack([outcomes[i] for i in range(len(hands))])

        return unpack(self._replay.outcome(compute))
