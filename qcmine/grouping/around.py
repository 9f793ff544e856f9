"""The vertices that a job's groups must be around."""

from collections.abc import Iterable, Sequence

import numpy as np

from qcmine.arrays import Ints
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.graph.labels import Labels
from qcmine.graph.walks import no_such_vertex
from qcmine.job.around import named
from qcmine.messages import Watcher


class Around:
    """A label that names a vertex on each side of a two-mode graph stands for both."""

    def __init__(self, asked: Sequence[str], labels: Labels) -> None:
        """Raises InputError if none of the labels that were asked for is in the graph."""
        wanted = set(asked)
        self._label_of = {v: label for v, label in enumerate(labels) if label in wanted}
        self.vertices: Ints = np.array(list(self._label_of), np.int32)
        self.not_in_graph = sorted(wanted.difference(self._label_of.values()))
        if not self._label_of:
            error = no_such_vertex(labels, asked[0])
            others = f"Nor has it {named(asked[1:], 3)}.\n" * (len(asked) > 1)
            raise InputError(error.message.replace("\n", f"\n{others}", 1))

    def are_in(self, groups: Iterable[Ints]) -> list[int]:
        """The indices of the groups that hold any of the vertices."""
        return [i for i, g in enumerate(groups) if not self._label_of.keys().isdisjoint(g.tolist())]

    def outside(self, covered: Ints) -> list[str]:
        """The labels of those that are in the graph, but not among these vertices."""
        inside = {self._label_of[v] for v in np.intersect1d(self.vertices, covered).tolist()}
        return sorted(set(self._label_of.values()) - inside)


def labels_listed_in(path: str, labels: Labels, watcher: Watcher) -> list[str]:
    """From a list of vertices, or a table with a column of them. Some may not be in the graph."""
    from qcmine.annotation.files import background_in
    from qcmine.annotation.matching import Lookup
    from qcmine.annotation.tables import Table

    lookup = Lookup(labels, {})
    table = Table.read(path, ReadOptions(), lookup, watcher)
    cells = table.rows[0] if len(table.rows) == 1 else background_in(table, lookup)
    return [label for cell in cells if cell for label in lookup(cell) or [cell]]
