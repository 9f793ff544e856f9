"""What became of each group in another graph. It takes plain data, and needs no folder."""

import functools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from qcmine.comparison.blocks import largest_block
from qcmine.comparison.largest import Largest, largest_in
from qcmine.comparison.masks import as_graph, component
from qcmine.comparison.stored import KEPT, LOST, NOT_MEASURED, WEAKENED, Fate
from qcmine.graph.csr import Graph
from qcmine.job.models import Model
from qcmine.results.network import labels_of
from qcmine.results.sides import RightLabel, split_sides
from qcmine.running.source import require_one_mode
from qcmine.sched.polling import Poll, never_stop

_MOST, _HALF = Fraction(3, 4), Fraction(1, 2)
_SMALLEST_GROUP = 3  # two members are dense if they share one edge, which says nothing of a group
_ROWS_CACHED = 4096  # the results of `mine` have the same members again and again


def fates_in(
    graph: Graph, name: str, groups: Iterable[Sequence[str]], model: Model, poll: Poll = never_stop
) -> Iterator[Fate]:
    """A group is its labels, with each right one of a block as a `RightLabel`."""
    other = _OtherGraph(graph, model.is_two_mode)
    measure = _measure_block if model.is_two_mode else _measure_set
    for number, labels in enumerate(groups, 1):
        poll()
        present, density, kept, verdict = measure(other, labels, model, poll)
        yield Fate(number, name, present, density, kept.size, verdict, len(labels), kept.proved)


class _Measured(NamedTuple):
    present: int
    density: float | None
    kept: Largest
    verdict: str


class _OtherGraph:
    def __init__(self, graph: Graph, for_blocks: bool) -> None:
        if not for_blocks:
            require_one_mode(graph)
        labels = labels_of(graph, sided=for_blocks)
        self._vertices = {label: vertex for vertex, label in enumerate(labels)}
        if for_blocks and len(set(map(str, labels))) == len(labels):
            # A label names one vertex, whichever column of this graph's file it is in.
            for side in (str, RightLabel):
                self._vertices |= {side(label): vertex for vertex, label in enumerate(labels)}
        self._around = functools.lru_cache(_ROWS_CACHED)(lambda v: set(graph.around(v).tolist()))

    def present(self, labels: Iterable[str]) -> list[int]:
        return [self._vertices[label] for label in labels if label in self._vertices]

    def rows(self, some: list[int], others: list[int], first_bit: int = 0) -> list[int]:
        """For each of some vertices, a mask of its neighbours among the others."""
        bits = {vertex: 1 << place for place, vertex in enumerate(others, first_bit)}
        among = set(others)
        return [sum(map(bits.__getitem__, among & self._around(vertex))) for vertex in some]


def _measure_set(other: _OtherGraph, labels: Sequence[str], model: Model, poll: Poll) -> _Measured:
    members = other.present(labels)
    rows, present = other.rows(members, members), len(members)
    degrees, everyone = list(map(int.bit_count, rows)), (1 << present) - 1
    if min(degrees, default=0) >= model.need(present) and (
        component(rows, everyone, everyone) == everyone
    ):
        kept = Largest(present, True)
    else:
        kept = largest_in(as_graph(rows), model, poll)

    def reaches(count: int, share: Fraction, whole: int) -> bool:
        return count >= share * whole and count >= min(_SMALLEST_GROUP, len(labels))

    if not reaches(present, _HALF, len(labels)):
        verdict = NOT_MEASURED
    elif reaches(kept.size, _MOST, present):
        verdict = KEPT
    else:
        verdict = WEAKENED if reaches(kept.size, _HALF, present) else LOST
    density = sum(degrees) / (present * (present - 1)) if present > 1 else None
    return _Measured(present, density, kept, verdict)


def _measure_block(
    other: _OtherGraph, labels: Sequence[str], model: Model, poll: Poll
) -> _Measured:
    """The shares hold for each side, or one vertex and its neighbours would pass for the block."""
    sides = list(split_sides(labels).values())
    left, right = present = list(map(other.present, sides))
    rows = other.rows(left, right, len(left)) + other.rows(right, left)

    def largest_with(share: Fraction) -> Largest:
        on_left, on_right = (max(math.ceil(share * len(side)), 1) for side in present)
        return largest_block(rows, len(left), model, (on_left, on_right), poll)

    most, half = largest_with(_MOST), largest_with(_HALF)
    kept = Largest(max(most.size, half.size), half.proved and (most.proved or most.size > 0))
    if any(len(there) < _HALF * len(side) for there, side in zip(present, sides, strict=True)):
        verdict = NOT_MEASURED
    else:
        verdict = KEPT if most.size else WEAKENED if half.size else LOST
    pairs = len(left) * len(right)
    density = sum(map(int.bit_count, rows)) / (2 * pairs) if pairs else None
    return _Measured(len(rows), density, kept, verdict)
