"""Nodes as listings, [|S|, |C|, |X|, *S, *C, *X]: those that a task starts from, and open ones."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Ints, Offsets
from qcmine.sched.tasks import Arrays
from qcmine.search.cliques.sets import words_for
from qcmine.search.cliques.stack import END, FIRST, SETS, frame_size, layout_of

_WIDEST_SEED = 256  # common neighbours


def listing_of(members: Ints, extension: Ints, excluded: Ints) -> Ints:
    counts = len(members), len(extension), len(excluded)
    return np.concatenate((counts, members, extension, excluded), dtype=np.int32)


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


def completed(arrays: Arrays, members: Ints, extension: Ints) -> Ints | None:
    """The node of the maximal cliques between S and S ∪ C, or None if S is no clique.

    X is taken from the graph, because a task that the band search left in a journal lists only a
    part of it. Such a task's C may also have vertices that are not adjacent to all of S.
    """
    common = common_neighbours(arrays, members)
    if common is None:
        return None
    may_join = _are_among(common, np.sort(extension))
    return listing_of(members, common[may_join], common[~may_join])


def around_seed(arrays: Arrays, members: Ints, floor: int, smallest: int) -> Iterator[Ints]:
    """Nodes for the maximal cliques of at least this size that hold the members.

    Vertices below `floor` are in none. Around a hub, one matrix would be wide and nearly empty, so
    each neighbour is a root of its own.
    """
    common = common_neighbours(arrays, members)
    if common is None:
        return
    common = common[common.searchsorted(floor) :]
    if len(common) <= _WIDEST_SEED:
        yield listing_of(members, common, common[:0])
        return
    starts, later, neighbours = arrays["starts"], arrays["later"], arrays["neighbours"]
    wanted = smallest - len(members) - 1
    for root in common[starts[common + 1] - later[common] >= wanted].tolist():
        row = neighbours[starts[root] : starts[root + 1]]
        near = row[_are_among(row, common)]
        first = near.searchsorted(root)
        if len(near) - first >= wanted:
            yield listing_of(np.append(members, root), near[first:], near[:first])


def on_stack(arena: Offsets, columns: int, rows: int, level: int) -> Ints:
    """The open node at this level of the stack."""
    words = words_for(columns)
    layout = layout_of(columns, rows, words)
    frame = arena[layout.frames + level * frame_size(words) :]
    sets = frame[SETS : SETS + 2 * words].astype("<i8").view(np.uint8)
    members, extension = np.unpackbits(sets, bitorder="little").reshape(2, -1)
    excluded = arena[layout.lists :][frame[FIRST] : frame[END]]
    vertices = arena[:rows].astype(np.int32)
    return listing_of(
        vertices[members.nonzero()], vertices[extension.nonzero()], vertices[excluded]
    )


def _are_among(vertices: Ints, ascending: Ints) -> NDArray[np.bool_]:
    return ascending.searchsorted(vertices, "right") > ascending.searchsorted(vertices)
