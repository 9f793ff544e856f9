"""Find the vertices that a task needs, pulling rows in a few rounds.

A set belongs to its earliest member, the root. The root's *first hop* is its later neighbours.
Keeping a vertex too many is always sound. `Reach` says why each one that is left out may be.
"""

from collections.abc import Generator

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cluster.pulling.rows import HeldRows, Rows, earlier_rows, later_rows, span
from qcmine.jit import inline, kernel
from qcmine.jit.bits import widen
from qcmine.sched.rows import Request
from qcmine.search.reach import Reach
from qcmine.search.tasks import sets_of, vertices_of


def around_roots(held: HeldRows, roots: Ints, reach: Reach) -> Generator[Request, None, Ints]:
    """The vertices, ascending. A root that can have no result may be missing."""
    if not len(roots):
        return roots
    if reach.hops is None:
        return np.arange(roots[0], held.table.vertex_count, dtype=np.int32)
    if reach.shared is None:
        return (yield from _ball(held, roots, reach.hops))

    yield from held.pull(later_rows(roots))
    if reach.shared > 2:
        yield from held.pull(later_rows(_listed_in(held, later_rows(roots))))
    near, ends = _first_hops(held, roots, reach.degree, reach.shared - 2)
    if reach.hops == 1:
        alive = near[ends[:-1]]
        rows = earlier_rows(alive[alive > reach.core_start])
        yield from held.pull(rows)
        return _distinct(near, _listed_in(held, rows, reach.core_start))

    vertices = _distinct(near)
    yield from held.pull(_both_rows(vertices))
    table, (touched, far) = held.table, np.empty((2, held.size + 1), np.int32)
    limits = (reach.core_start, reach.shared, reach.extending)
    with held.opened() as opened:
        count = _second_hops(opened, near, ends, limits, table.tallies, table.marks, touched, far)
    return _distinct(vertices, far[:count])


def around_node(held: HeldRows, task: Ints, reach: Reach) -> Generator[Request, None, Ints]:
    """The vertices that a node needs, ascending."""
    if not reach.needs_common:
        return np.sort(vertices_of(task))
    rows = _both_rows(sets_of(task)[0]).reshape(-1, 2)
    shortest = rows[held.table.lengths(rows).sum(axis=1).argmin()]  # it lists all common neighbours
    yield from held.pull(shortest)
    return _distinct(vertices_of(task), _listed_in(held, shortest))


def _ball(held: HeldRows, roots: Ints, hops: int) -> Generator[Request, None, Ints]:
    """The vertices within so many hops, on paths through no vertex before the first root."""
    vertices = frontier = roots
    while hops and len(frontier):
        rows = _both_rows(frontier)
        yield from held.pull(rows)
        frontier = np.setdiff1d(_listed_in(held, rows, int(roots[0])), vertices, True)
        vertices, hops = np.concatenate((vertices, frontier)), hops - 1
    return np.sort(vertices)


def _both_rows(vertices: Ints) -> Offsets:
    return np.column_stack((earlier_rows(vertices), later_rows(vertices))).ravel()


def _listed_in(held: HeldRows, numbers: Offsets, core_start: int = 0) -> Ints:
    """The vertices from `core_start` up that these rows list, ascending."""
    listed = np.empty(held.size + 1, np.int32)
    with held.opened() as rows:
        count = _list_rows(rows, numbers, core_start, held.table.marks, listed)
    return np.sort(listed[:count])


def _distinct(*parts: Ints) -> Ints:
    """As `np.unique`, which is several times slower."""
    vertices = np.sort(np.concatenate(parts))
    distinct: Ints = vertices[np.diff(vertices, prepend=-1) != 0]
    return distinct


def _first_hops(held: HeldRows, roots: Ints, degree: int, common: int) -> tuple[Ints, Offsets]:
    """Each root that may have a result and then its peeled first hop, and where those lists end."""
    near = np.empty(len(roots) + held.table.lengths(later_rows(roots)).sum(), np.int32)
    ends = np.zeros(len(roots) + 1, np.int64)
    with held.opened() as rows:
        count = _peel_first_hops(rows, roots, degree, common, held.table.tallies, near, ends)
    return near[: ends[count]], ends[: count + 1]


@inline
def _unmark(marks: Ints, vertices: Ints) -> None:
    for v in vertices:
        marks[v] = 0


@kernel
def _list_rows(rows: Rows, numbers: Offsets, core_start: int, marks: Ints, listed: Ints) -> int:
    count = 0
    for number in numbers:
        for v in rows.values[span(rows, number)]:
            if v >= core_start:
                listed[count] = v
                count += marks[v] == 0
                marks[v] = 1
    _unmark(marks, listed[:count])
    return count


@kernel
def _peel_first_hops(
    rows: Rows, roots: Ints, degree: int, common: int, tallies: Ints, near: Ints, ends: Offsets
) -> int:
    alive = 0
    for root in roots:
        near[ends[alive]], hop, count = root, near[ends[alive] + 1 :], 0
        for v in rows.values[span(rows, 2 * root + 1)]:
            hop[count] = v
            count += 1
        before = 2 * count if common > 0 else count
        while count >= degree and 8 * count < 7 * before:  # while a round drops many
            before, count = count, _keep_well_joined(rows, hop[:count], common, tallies)
        if count >= degree:
            ends[alive + 1] = ends[alive] + 1 + count
            alive += 1
    return alive


@inline
def _keep_well_joined(rows: Rows, hop: Ints, common: int, tallies: Ints) -> int:
    """Keep those with `common` neighbours in the hop. A tally is 1 more than that count."""
    for v in hop:
        tallies[v] = 1
    kept = 0
    for v in hop:  # ascending, so the earlier neighbours of v have added to its tally
        tally, tallies[v] = widen(tallies[v]), 0
        for u in rows.values[span(rows, 2 * v + 1)]:
            is_inside = tallies[u] != 0
            tallies[u] += is_inside
            tally += is_inside
        hop[kept] = v
        kept += int(tally > common)
    return kept


@kernel
def _second_hops(
    rows: Rows,
    near: Ints,
    ends: Offsets,
    limits: tuple[int, int, int],
    tallies: Ints,
    marks: Ints,
    touched: Ints,
    far: Ints,
) -> int:
    """List the vertices that have enough neighbours in any one root's list."""
    (core_start, shared, extending), count = limits, 0
    for i in range(len(ends) - 1):
        root, seen = near[ends[i]], 0
        for v in near[ends[i] : ends[i + 1]]:
            for half in range(2):
                for u in rows.values[span(rows, 2 * v + half)]:
                    touched[seen] = u
                    seen += tallies[u] == 0
                    tallies[u] += 1
        for u in touched[:seen]:
            if (
                tallies[u] >= (shared if u > root else extending)
                and u >= core_start
                and not marks[u]
            ):
                far[count], marks[u] = u, 1
                count += 1
            tallies[u] = 0
    _unmark(marks, far[:count])
    return count
