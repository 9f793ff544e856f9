"""Estimate the time that open tasks will take, by sampling their search trees.

This is Chen's heuristic sampling (1992), a stratified form of Knuth's. Nodes of the same shape
form a stratum, and one of them, chosen at random, stands for all. It is searched for a moment, and
what is left of it goes into further strata. Coarser strata would be cheaper, but far less steady.
"""

import random
import time
from collections.abc import Generator, Sequence

import numpy as np

from qcmine.arrays import Ints
from qcmine.sched.tasks import App
from qcmine.search.tasks import HEAD, is_range

_BUDGET = 2000  # for each node that is searched: some tens of nodes
_MOST_ROOTS = 400

Stratum = tuple[int, int]


def estimate_seconds(
    app: App, tasks: Sequence[Ints], chance: random.Random
) -> Generator[None, None, float]:
    """One worker's time for all these tasks. It yields often, so that the caller can pause it."""
    strata: dict[Stratum, tuple[Ints, float]] = {}

    def add(node: Ints, weight: float) -> None:
        stratum = _stratum_of(node)
        other, others = strata.get(stratum, (node, 0.0))
        is_chosen = chance.random() * (weight + others) < weight
        strata[stratum] = (node if is_chosen else other), weight + others

    def search(task: Ints, weight: float, budget: int) -> float:
        app.start(task)
        # A real run has a node's matrix already, so the first call, which builds it, is not timed.
        going = is_range(task) or app.advance(1)
        before = time.thread_time()
        going = going and app.advance(budget)
        seconds = time.thread_time() - before
        app.take_results()
        for piece in app.remainder() if going else ():
            add(piece.data, weight)
        return weight * seconds

    total = 0.0
    for task in tasks:
        if not is_range(task):
            add(task, 1.0)
    for root, weight in _sample_roots([task for task in tasks if is_range(task)], chance):
        total += search(root, weight, 1)
        yield
    while strata:
        total += search(*strata.pop(max(strata)), _BUDGET)
        yield
    return total


def _stratum_of(node: Ints) -> Stratum:
    """By how many vertices may be left out, and how many are wanted. Both fall down a tree."""
    members, extension = node[HEAD : HEAD + 2].tolist()
    wanted = max(int(node[0]) - members, 0)
    return max(extension - wanted, 0), wanted


def _sample_roots(ranges: list[Ints], chance: random.Random) -> list[tuple[Ints, float]]:
    """Evenly spaced roots, each as a range of its own, with the number that it stands for."""
    spacing = max(1.0, sum(int(task[HEAD + 1] - task[HEAD]) for task in ranges) / _MOST_ROOTS)
    sample = []
    for task in ranges:
        first, end = task[HEAD:].tolist()
        for root in np.arange(first + chance.random() * spacing, end, spacing).astype(int):
            sample.append((np.array([*task[:HEAD], root, root + 1], np.int32), spacing))
    return sample
