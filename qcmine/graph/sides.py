"""The two sides of a two-mode (bipartite) graph."""

import dataclasses
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.graph.labels import Labels
from qcmine.graph.subgraphs import Rows
from qcmine.jit import kernel
from qcmine.wording import option, shown


class Reason(StrEnum):
    """Why a graph is two-mode."""

    OPTION = "option"
    FORMAT = "format"  # the file or the object declares it, or is a cross table
    LABELS = "labels"  # no label is in both columns, which may be so by chance

    @property
    def explanation(self) -> str:
        """What follows "The graph is two-mode, as"."""
        return {
            Reason.OPTION: f"{option('two_mode', True)} or {option('window')} was given",
            Reason.FORMAT: "its format says so",
            Reason.LABELS: "no label is in both columns",
        }[self]


@dataclass(frozen=True, eq=False)
class Sides:
    """Every edge joins a left vertex to a right one.

    The vertices are in label order, as in any graph, so the two sides are interleaved. If a label
    names a vertex on each side, the left one comes first. A graph's digest leaves out its sides.
    """

    is_left: NDArray[np.bool_]  # for each vertex
    names: tuple[str, str]  # of the left side and the right one, such as their columns' names
    reason: Reason
    shared_label: str | None = None  # the first that names a vertex on each side, if any does
    has_prefixes: bool = False  # whether the reader put an L or an R before each label

    @property
    def counts(self) -> tuple[int, int]:
        left = int(np.count_nonzero(self.is_left))
        return left, len(self.is_left) - left

    def take(self, vertices: Ints) -> "Sides":
        """Those of the subgraph on these vertices."""
        return dataclasses.replace(self, is_left=self.is_left[vertices])

    def as_typed(self, labels: Labels) -> Labels:
        """The graph's labels as its file has them. Then a label may name a vertex on each side."""
        return labels.without_first_letter() if self.has_prefixes else labels


def require_sides(sides: Sides | None) -> Sides:
    if sides is None:
        raise InputError(
            "Blocks are found in a two-mode graph, and nothing shows that this is one.\n"
            f"If its two columns are two kinds of vertex, pass {option('two_mode', True)}."
        )
    return sides


def require_distinct_labels(sides: Sides | None) -> None:
    """Refuse a graph for any use that takes a label to name one vertex."""
    if sides and sides.shared_label is not None:
        raise InputError(
            f"The graph is two-mode, and {shown(sides.shared_label)} names a vertex on each side,"
            " so a set of labels would be ambiguous.\n"
            f"Pass {option('project', 'left')} or {option('project', 'right')} to work on one side."
        )


def vertex_joined_to_own_side(rows: Rows, is_left: NDArray[np.bool_]) -> int | None:
    """The first vertex with a neighbour on its own side, or None if these are true sides."""
    vertex = _first_joined_to_own_side(rows, is_left)
    return None if vertex < 0 else vertex


@kernel
def _first_joined_to_own_side(rows: Rows, is_left: NDArray[np.bool_]) -> int:
    for vertex in range(len(is_left)):
        for place in range(rows.starts[vertex], rows.starts[vertex + 1]):
            if is_left[rows.neighbours[place]] == is_left[vertex]:
                return vertex
    return -1
