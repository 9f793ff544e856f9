"""The search for γ = 0, where all that is asked of a set is that it be connected."""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.jit import kernel
from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import NO_RESULTS, AppSpec, Arrays, Piece
from qcmine.search.checks import is_graph_with
from qcmine.search.description import Description
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step


class ComponentSearch:
    """One step of one task. A reduced graph with seeds is their component already."""

    gives_only_maximal = True

    def __init__(self, reduced: ReducedGraph, job: Job, poll: Poll) -> None:
        arrays: Arrays = {"starts": reduced.graph.starts, "neighbours": reduced.graph.neighbours}
        self.spec = AppSpec(ComponentApp, arrays)

    def step_from(self, largest: int, smallest: int, *, cautious: bool) -> Step:
        return Step(smallest, largest)

    def pieces(self, step: Step, workers: int) -> list[Piece]:
        return [Piece(np.array([step.smallest], np.int32), 0, 1.0)]


class ComponentApp:
    def __init__(self, arrays: Arrays) -> None:
        self._starts, self._neighbours = arrays["starts"], arrays["neighbours"]
        self._smallest, self._results = 0, NO_RESULTS

    def accepts(self, data: Ints) -> bool:
        return len(data) == 1

    def start(self, data: Ints) -> None:
        self._smallest = int(data[0])

    def advance(self, budget: int) -> bool:
        seen = np.zeros(len(self._starts) - 1, np.int32)
        records = np.empty(2 * len(seen), np.int32)
        end = _components(self._starts, self._neighbours, self._smallest, seen, records)
        self._results = records[:end]
        return False

    def remainder(self) -> list[Piece]:
        return []  # it is never asked between `start` and `advance`

    def split(self) -> list[Piece]:
        return []

    def take_results(self) -> Ints:
        results, self._results = self._results, NO_RESULTS
        return results


DESCRIPTION = Description(ComponentSearch, ComponentApp, is_graph_with)


@kernel
def _components(starts: Offsets, neighbours: Ints, smallest: int, seen: Ints, records: Ints) -> int:
    """Each record is its own breadth-first queue."""
    head = 0
    for first in range(len(seen)):
        if seen[first]:
            continue
        seen[first], records[head + 1] = 1, first
        done, end = head + 1, head + 2
        while done < end:
            for u in neighbours[starts[records[done]] : starts[records[done] + 1]]:
                if not seen[u]:
                    seen[u], records[end] = 1, u
                    end += 1
            done += 1
        records[head] = end - head - 1
        if records[head] >= smallest:
            head = end
    return head
