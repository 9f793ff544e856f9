"""Nodes as arrays of vertices: the one that a task starts from, and those that it leaves open."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.sched.tasks import Arrays
from qcmine.search.cliques.sets import words_for
from qcmine.search.cliques.stack import END, FIRST, SETS, frame_size, layout_of


class Node(NamedTuple):
    members: Ints
    extension: Ints
    excluded: Ints

    def from_root(self, root: int) -> "Node":
        """What is left when the cliques with an earlier vertex of C are done. C must ascend."""
        done, left = np.split(self.extension, [self.extension.searchsorted(root)])
        return Node(self.members, left, np.concatenate((done, self.excluded)))


def common_neighbours(arrays: Arrays, members: Ints) -> Ints | None:
    """Ascending, or None if the members are no clique. A long row is searched, and not read."""
    starts, neighbours = arrays["starts"], arrays["neighbours"]
    rows = sorted((neighbours[starts[v] : starts[v + 1]] for v in members.tolist()), key=len)
    common: Ints = rows[0]
    for row in rows:
        if np.count_nonzero(_are_among(members, row)) < len(members) - 1:
            return None
        common = common[_are_among(common, row)]
    return common


def completed(arrays: Arrays, members: Ints, extension: Ints) -> Node | None:
    """The node of the maximal cliques between S and S ∪ C, or None if S is no clique.

    X is taken from the graph, because a task that the band search left in a journal lists only a
    part of it. Such a task's C may also have vertices that are not adjacent to all of S.
    """
    common = common_neighbours(arrays, members)
    if common is None:
        return None
    may_join = _are_among(common, np.sort(extension))
    return Node(members, common[may_join], common[~may_join])


def on_stack(arena: Offsets, columns: int, rows: int, level: int) -> Node:
    """The open node at this level of the stack."""
    words = words_for(columns)
    layout = layout_of(columns, rows, words)
    frame = arena[layout.frames + level * frame_size(words) :]
    sets = frame[SETS : SETS + 2 * words].astype("<i8").view(np.uint8)
    members, extension = np.unpackbits(sets, bitorder="little").reshape(2, -1)
    excluded = arena[layout.lists :][frame[FIRST] : frame[END]]
    vertices = arena[:rows].astype(np.int32)
    return Node(vertices[members.nonzero()], vertices[extension.nonzero()], vertices[excluded])


def _are_among(vertices: Ints, ascending: Ints) -> NDArray[np.bool_]:
    return ascending.searchsorted(vertices, "right") > ascending.searchsorted(vertices)
