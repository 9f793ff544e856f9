"""Whether a set lies inside another.

A set that holds it holds its rarest member. So the sets are grouped by that member, and each group
is compared only with the larger sets that hold it, which are a bitmap for each vertex.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Offsets
from qcmine.verify.sets import Fault, Sets, groups, spans

_MOST_HOLDERS, _MOST_SETS = 8192, 2048  # compared at once


def nested(sets: Sets, sound: NDArray[np.bool_], vertex_count: int) -> Iterator[Fault]:
    """Among them is the first line that lies in a sound one: a wrong line condemns no other."""
    filled = np.flatnonzero(sets.sizes)
    if not len(filled):
        return
    larger = np.flatnonzero(sound & (sets.sizes > sets.sizes[filled].min()))
    places, owners = spans(sets.starts, larger)
    members = sets.members[places]
    holders = larger[owners[np.argsort(members, kind="stable")]]
    frequency = np.bincount(members, minlength=vertex_count)
    starts = np.concatenate(([0], np.cumsum(frequency)))

    for of_size in groups(sets.sizes[filled], filled):
        rows = sets.rows(of_size)
        rarest = rows[np.arange(len(rows)), frequency.astype(np.int32)[rows].argmin(axis=1)]
        for group in groups(rarest, np.arange(len(rows))):
            vertex = rarest[group[0]]
            outer = holders[starts[vertex] : starts[vertex + 1]]
            outer = outer[sets.sizes[outer] > rows.shape[1]]
            for start in range(0, len(outer), _MOST_HOLDERS):
                yield from _inside(sets, of_size[group], outer[start : start + _MOST_HOLDERS])


def _inside(sets: Sets, inner: Offsets, outer: Offsets) -> Iterator[Fault]:
    rows = sets.rows(inner)
    vertices = np.unique(rows)
    places, owners = spans(sets.starts, outer)
    members = sets.members[places]
    kept = np.isin(members, vertices)
    holds = np.zeros((len(vertices), len(outer)), np.bool_)
    holds[np.searchsorted(vertices, members[kept]), owners[kept]] = True
    bitmaps = np.packbits(holds, axis=1)
    for start in range(0, len(rows), _MOST_SETS):
        columns = np.searchsorted(vertices, rows[start : start + _MOST_SETS]).T
        common = bitmaps[columns[0]]
        for column in columns[1:]:
            common &= bitmaps[column]
        for i in np.flatnonzero(common.any(axis=1))[:1]:
            holder = outer[np.unpackbits(common[i]).argmax()]
            yield Fault(int(inner[start + i]) + 1, "it lies inside", int(holder) + 1)
