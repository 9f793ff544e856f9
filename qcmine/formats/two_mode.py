"""Decide whether the graph being read is two-mode, give it its sides, and project it if asked.

A graph has sides in one of three ways:

- The user says so. Then the sides are kept apart: a label in both columns names two vertices.
- The reader declares them. The labels and the numbering are the same as if it had not.
- No label turns out to be in both columns, which changes nothing else either.
"""

from collections.abc import Mapping

import numpy as np

from qcmine.arrays import Ints
from qcmine.building.sides import Marks, split
from qcmine.formats.context import OneModeNote, ReadContext
from qcmine.formats.tables.sides import name_two_kinds, warn_of_merged_sides
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.graph.build import Numbering
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.sides import Reason, Sides, vertex_joined_to_own_side
from qcmine.graph.subgraphs import new_names
from qcmine.wording import option, shown

BIPARTITE = OneModeNote("The graph is bipartite: its sides are called L1, L2, ... and R1, R2, ...")
SHARED = "shared"  # the name of a projection's weights
OF_A_MATRIX = ("rows", "columns")
_UNNAMED = ("left", "right")


class SideFinder:
    """Collects the evidence for the sides while the edges are read."""

    def __init__(self, context: ReadContext) -> None:
        self.are_apart = context.options.is_two_mode  # if so, a label may name two vertices
        self.has_columns = False  # a caller sets this for pairs whose columns have no names
        self.has_prefixes = False
        self._context = context
        self._marks = Marks()
        self._declared_names: tuple[str, str] | None = None
        self._is_one_mode = self._has_unordered_ends = False
        self._watched = self._next_check = 0  # in edges

    def declare(
        self, left: Ints, right: Ints, vertex_count: int, names: tuple[str, str] | None
    ) -> None:
        self._declared_names = names or _UNNAMED
        self._marks.add(left, right, vertex_count)

    def watch(self, sources: Ints, targets: Ints, vertex_count: int, are_ordered: bool) -> None:
        """Most one-mode graphs show that in their first block, and cost nothing afterwards."""
        has_columns = self.has_columns or bool(self._context.columns)
        if self._declared_names or self._is_one_mode or not (has_columns or self.are_apart):
            return
        self._marks.add(sources, targets, vertex_count)
        self._has_unordered_ends |= not (are_ordered or has_columns)
        self._watched += len(sources)
        if not self.are_apart and self._watched >= self._next_check:
            self._is_one_mode, self._next_check = self._marks.overlap(), 2 * self._watched

    def found_in(self, graph: Graph, numbering: Numbering) -> Sides | None:
        """The sides of a graph that was built without regard to them, if it has any."""
        if not (self._declared_names or self._watched):
            return None
        if not self._is_one_mode:
            self._marks.finish(graph.vertex_count)
        if self._is_one_mode or self._marks.overlap():
            if name_two_kinds(*self._names()):
                warn_of_merged_sides(*self._names(), self._context)
            return None
        is_left = np.empty(graph.vertex_count, np.bool_)
        is_left[numbering.sources] = self._marks.left
        if not self._declared_names:
            return Sides(is_left, self._names(), Reason.LABELS)
        if is_left.all() or vertex_joined_to_own_side(graph.rows, is_left) is not None:
            return None
        return Sides(is_left, self._names(), Reason.FORMAT, has_prefixes=self.has_prefixes)

    def renamed(self, ids: Labels, names: Mapping[str, str]) -> tuple[Labels, Ints]:
        """For sides that are apart: the distinct labels, sorted, and the label of each vertex.

        A vertex is called by its name, or else by its id without the reader's prefix.
        """
        self._marks.finish(len(ids))
        labels = ids.without_first_letter() if self.has_prefixes else ids
        if names:
            named = [names.get(id_) or label for id_, label in zip(ids, labels, strict=True)]
            sides = (np.flatnonzero(side) for side in (self._marks.left, self._marks.right))
            if all(len({named[vertex] for vertex in side}) == len(side) for side in sides):
                labels = Labels.of(named)
            else:
                self._context.note("Some vertices share a label, so all are called by their ids.")
        vocabulary = Vocabulary()
        numbers = vocabulary.number(Cells(labels.text, labels.starts[:-1], labels.starts[1:]))
        labels, order = vocabulary.finish()
        return labels, new_names(order, len(order))[numbers]

    def apart(self, labels: Labels, label_of: Ints) -> tuple[Numbering, Sides]:
        """Number the vertices of both sides. A reader's vertex v has the label `label_of[v]`."""
        context = self._context
        self._marks.finish(len(label_of))
        numbering, is_left, shared = split(labels, label_of, self._marks)
        if shared is not None and self._has_unordered_ends:
            raise context.error(
                f"the edges have no direction, and {shown(shared)} is at either end of some, so the"
                " two sides cannot be told",
                "Give the edges as a table, with one side in each column",
            )
        if BIPARTITE in context.notes:
            context.notes.remove(BIPARTITE)
        reason = Reason.OPTION if context.options.is_two_mode else Reason.FORMAT
        return numbering, Sides(is_left, self._names(), reason, shared)

    def check(self, graph: Graph, sides: Sides) -> None:
        """Refuse sides that the user asked for, if the reader declared them wrongly."""
        if not self._declared_names:
            return
        if (vertex := vertex_joined_to_own_side(graph.rows, sides.is_left)) is not None:
            asked = option("project" if self._context.options.project else "two_mode")
            raise self._context.error(
                f"{shown(graph.labels[vertex])} has an edge to a vertex of its own side",
                f"Remove such edges, or leave out {asked}",
            )

    def _names(self) -> tuple[str, str]:
        if len(set(self._context.columns)) != 2:
            return self._declared_names or _UNNAMED
        left, right = (
            f"column {name}" if name.isdigit() else name for name in self._context.columns
        )
        return left, right


def projected(
    graph: Graph, context: ReadContext, weighted: bool
) -> tuple[Graph, tuple[float, float] | None]:
    """The projection that the options ask for, and the range of its weights."""
    from qcmine.building.events import timeline_of
    from qcmine.building.projection import Counter, project
    from qcmine.building.shared import SharedItems
    from qcmine.building.window import SharedInWindow

    assert graph.sides
    options, sides = context.options, graph.sides
    is_left = options.project == "left"
    members = np.flatnonzero(sides.is_left == is_left).astype(np.int32)
    counter: Counter
    if graph.events is None:
        counter, when = SharedItems(graph.rows, members, options.weight_range), ""
    else:
        count, when = graph.vertex_count, f" within {options.window:.10g} s"
        timeline = timeline_of(graph.events, is_left, count)
        counter = SharedInWindow(
            timeline, graph.events.window, members, count, options.weight_range
        )
    graph, weight_range = project(graph, members, counter, weighted)
    kept, other = map(shown, sides.names if is_left else reversed(sides.names))
    context.weight_column = SHARED
    context.note(
        f"The graph was projected onto the side {kept}. An edge's weight is the number of {other}"
        f" vertices that its ends share{when}."
    )
    if not graph.edge_count:
        enough = (
            f"as many of {other} as {options.bounds} asks" if options.bounds else f"any of {other}"
        )
        context.warn(f"The projection has no edge: no two vertices of {kept} share {enough}{when}.")
    return graph, weight_range
