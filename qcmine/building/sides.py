"""Find which side each listed vertex is on, and make two vertices of a label that is on both."""

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, with_room
from qcmine.graph.build import Numbering
from qcmine.graph.labels import Labels
from qcmine.memory import require_memory

_BYTES_TO_SPLIT = 40  # for each label


class Marks:
    """Which vertices, by a reader's numbers, have been seen on the left, and which on the right."""

    def __init__(self) -> None:
        self.left, self.right = np.zeros(0, np.bool_), np.zeros(0, np.bool_)

    def add(self, left: Ints, right: Ints, vertex_count: int) -> None:
        self.left = with_room(self.left, vertex_count)
        self.right = with_room(self.right, vertex_count)
        self.left[left] = self.right[right] = True

    def finish(self, vertex_count: int) -> None:
        """A vertex that was seen on neither side has no edge, and counts as left."""
        self.right = with_room(self.right, vertex_count)[:vertex_count]
        self.left = with_room(self.left, vertex_count)[:vertex_count] | ~self.right

    def overlap(self) -> bool:
        return bool((self.left & self.right).any())


def split(
    labels: Labels, label_of: Ints, marks: Marks
) -> tuple[Numbering, NDArray[np.bool_], str | None]:
    """Give each label a vertex on each side on which it is marked.

    `labels` are sorted and distinct, and a reader's vertex v has the label `label_of[v]`. A vertex
    that is marked on both sides is left as a source, and right as a target. Return the numbering,
    which of the new vertices are left, and the first label that is on both sides.
    """
    require_memory(_BYTES_TO_SPLIT * len(labels), f"for the sides of {len(labels):,} vertices")
    is_used = np.zeros((len(labels), 2), np.bool_)
    is_used[label_of[marks.left], 0] = is_used[label_of[marks.right], 1] = True
    numbers = (is_used.cumsum(dtype=np.int32) - 1).reshape(-1, 2)
    on_left, on_right = numbers[label_of, 0], numbers[label_of, 1]
    used, are_shared = np.flatnonzero(is_used), is_used[:, 0] & is_used[:, 1]
    numbering = Numbering(
        labels.take((used >> 1).astype(np.int32)),
        sources=np.where(marks.left, on_left, on_right),
        targets=np.where(marks.right, on_right, on_left),
    )
    return numbering, used & 1 == 0, labels[int(are_shared.argmax())] if are_shared.any() else None
