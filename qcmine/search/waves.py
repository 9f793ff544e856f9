"""Search the roots beside a hub from the last ones back, in waves.

If members may miss each other, all the later neighbours of a hub may be in a root's matrix. For the
first of 100,000 such roots that is gigabytes. But they mostly have so many results that the last
few hundred roots give a top K all that it needs. So a *wave* of roots begins only when the one
before it has ended, and each wave sees twice as much of the hubs' rows.

A task carries its wave in its weight, so that a journal keeps it. The order changes no result.
"""

import numpy as np

from qcmine.sched.tasks import Arrays, Piece, Task
from qcmine.search.bands.tallies import HUB_DEGREE
from qcmine.search.rows import core_start
from qcmine.search.steps import Step
from qcmine.search.tasks import RANGE_WEIGHT, first_pieces

_MOST_WAVES = 32  # as a row's length is an int32


def wave_starts(arrays: Arrays, step: Step) -> list[int]:
    """The first root of each wave. They fall, and the last is 0."""
    first, starts, seen = core_start(arrays, step.smallest), list[int](), HUB_DEGREE
    ends, lengths = arrays["starts"][first + 1 :], np.diff(arrays["starts"][first:])
    while (is_longer := lengths > seen).any():
        ends, lengths = ends[is_longer], lengths[is_longer]
        starts.append(int(arrays["neighbours"][ends - seen].max()))
        seen *= 2
    return [start for start in starts if start > first] + [0]


def pieces_in_waves(
    step: Step, ranges: list[tuple[int, int]], starts: list[int], workers: int
) -> list[Piece]:
    """These ranges of roots, wave by wave. Each wave is cut up to suit so many workers."""
    pieces, total = list[Piece](), sum(end - first for first, end in ranges)
    for wave, (start, stop) in enumerate(zip(starts, [RANGE_WEIGHT, *starts], strict=False)):
        parts = [(max(first, start), min(end, stop)) for first, end in ranges]
        parts = [(first, end) for first, end in parts if first < end]
        count = sum(end - first for first, end in parts)
        for first, end in parts:
            for piece in first_pieces(step, first, end, workers, (end - first) / count):
                pieces.append(Piece(piece.data, RANGE_WEIGHT - wave, piece.portion * count / total))
    return pieces


def first_wave(tasks: list[Task]) -> tuple[list[Task], list[Task]]:
    """The tasks to run now, and those that must wait for them."""
    first = min(map(_wave_of, tasks), default=0)
    return [t for t in tasks if _wave_of(t) == first], [t for t in tasks if _wave_of(t) > first]


def _wave_of(task: Task) -> int:
    """A task that is no first range of roots has begun already, and belongs to the first wave."""
    wave = RANGE_WEIGHT - task.weight
    return wave if wave < _MOST_WAVES else 0
