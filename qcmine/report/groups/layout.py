"""Where each group's disc goes. No chance is used, and no two discs overlap.

Each connected component is laid out alone, by forces, from coarse to fine. The components then go
in rows, largest first, and the groups without links go in rows below them.
"""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Offsets
from qcmine.report.groups.coarsen import communities, merged, small_sets
from qcmine.report.groups.forces import Discs, Points, Springs, relax
from qcmine.report.groups.links import Link, Links

_ASPECT = 1.45  # the width over the height that is aimed for
_MARGIN = 0.8  # around each disc, whose radius is the root of its size
_ISLANDS_FROM = 80  # discs in a component
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


class Layout(NamedTuple):
    points: Points
    width: float
    height: float
    unlinked_from: float | None  # the height at which those groups start


class _Block(NamedTuple):
    groups: list[int]
    points: Points  # from its top left corner
    width: float
    height: float


def lay_out(sizes: Offsets, links: Links) -> Layout:
    radii = np.sqrt(sizes) + _MARGIN
    components = sorted(links.components, key=lambda groups: -(radii[groups] ** 2).sum())
    share = (radii[components[0]] ** 2).sum() / (radii**2).sum()
    # The less of the map the first component is, the flatter it must be to span its width.
    aspects = [min(_ASPECT / share, 2.0)] + [_ASPECT] * (len(components) - 1)
    linked, unlinked = list[_Block](), list[_Block]()
    parts = _split(_springs(links.drawn, radii), components, len(sizes))
    for groups, springs, aspect in zip(components, parts, aspects, strict=True):
        block = _block(groups, _component(radii[groups], springs, aspect), radii[groups])
        (linked if len(groups) > 1 else unlinked).append(block)
    return _stack(linked, unlinked, radii)


def _springs(links: list[Link], radii: Floats) -> Springs:
    """Each disc shares out its area among its links, by their strengths. Weak ones pull less."""
    ends = np.array([(link.group, link.other) for link in links], np.int64).reshape(-1, 2)
    strengths = np.array([link.strength for link in links])
    totals = np.bincount(ends.ravel(), np.repeat(strengths, 2))
    shares = strengths[:, None] / totals[ends] * radii[ends] ** 2
    return Springs(ends, np.sqrt(np.minimum(strengths, 1) * shares.prod(axis=1)))


def _split(springs: Springs, components: list[list[int]], count: int) -> list[Springs]:
    """The springs of each component, between places in it."""
    owners, places = np.zeros((2, count), np.int64)
    for owner, groups in enumerate(components):
        owners[groups], places[groups] = owner, range(len(groups))
    order = np.argsort(owners[springs.ends[:, 0]], kind="stable")
    cuts = np.searchsorted(owners[springs.ends[order, 0]], range(1, len(components)))
    return [Springs(places[springs.ends[i]], springs.weights[i]) for i in np.split(order, cuts)]


def _component(radii: Floats, springs: Springs, aspect: float) -> Points:
    """The centres of its discs. The larger it is, the more its communities must stand apart."""
    if len(radii) <= 2:
        return _side_by_side(radii)
    homing = max(1 - _ISLANDS_FROM / len(radii), 0.0)
    discs = Discs(radii, communities(len(radii), springs), springs, aspect, homing)
    points = _arrange(discs)
    clearance = relax(points, discs, 60)
    # The margins may overlap a little. If they do by more, everything is spread out.
    return points / min(clearance / (1 - _MARGIN / 2 / radii.max()), 1.0)


def _side_by_side(radii: Floats) -> Points:
    return np.array([0, radii.sum() + _MARGIN][: len(radii)], np.complex128)


def _arrange(discs: Discs) -> Points:
    """Merge closely linked discs, arrange the merged ones, and start each disc near its own."""
    radii, homes, springs = discs.radii, discs.homes, discs.springs
    if len(radii) <= 2:
        return _side_by_side(radii)
    is_within = np.equal(*homes[springs.ends].T)
    usable = is_within | ~is_within.any()  # communities merge only once each is one disc
    parents = small_sets(radii, Springs(springs.ends[usable], springs.weights[usable]))
    coarse = discs._replace(
        radii=np.sqrt(np.bincount(parents, radii**2)),
        homes=homes[np.unique(parents, return_index=True)[1]],
        springs=merged(springs, parents),
    )
    around = np.exp(1j * _GOLDEN_ANGLE * np.arange(len(radii))) * (coarse.radii[parents] - radii)
    points: Points = _arrange(coarse)[parents] + around
    points -= np.average(points, weights=radii**2)
    relax(points, discs, 90)
    return points


def _block(groups: list[int], points: Points, radii: Floats) -> _Block:
    corner = complex((points.real - radii).min(), (points.imag - radii).min())
    points = points - corner
    return _Block(groups, points, (points.real + radii).max(), (points.imag + radii).max())


def _stack(linked: list[_Block], unlinked: list[_Block], radii: Floats) -> Layout:
    gap = 3 * _MARGIN
    area = sum((block.width + gap) * (block.height + gap) for block in linked)
    area += sum(block.width * block.height for block in unlinked)
    width = max(math.sqrt(area * _ASPECT), *(block.width for block in linked + unlinked))
    points, top, bottom = np.zeros(len(radii), np.complex128), 0.0, 0.0
    placed: list[int] = []
    for row in _rows(linked, width, gap):
        used = sum(block.width + gap for block in row) - gap
        if placed:  # a short row fits into the empty corner beside the discs above it
            is_above = (points.real - radii)[placed] < used + gap
            top = (points.imag + radii)[placed][is_above].max(initial=top) + gap
            top = max(top, bottom - max(block.height for block in row))
        bottom = _place(row, 0 if placed else (width - used) / 2, top, gap, points)
        placed += (group for block in row for group in block.groups)
    unlinked_from = bottom + gap if linked and unlinked else None
    if unlinked_from:
        bottom = unlinked_from + width / 36  # room for a heading
    for row in _rows(unlinked, width, 0):
        bottom = _place(row, 0, bottom, 0, points)
    if not (linked and unlinked):  # no heading needs the full width
        points -= (points.real - radii).min()
        width = (points.real + radii).max()
    return Layout(points, width, bottom, unlinked_from)


def _rows(blocks: list[_Block], width: float, gap: float) -> list[list[_Block]]:
    rows, used = list[list[_Block]](), math.inf
    for block in blocks:
        if used + block.width > width:
            rows.append([])
            used = 0
        rows[-1].append(block)
        used += block.width + gap
    return rows


def _place(row: list[_Block], left: float, top: float, gap: float, points: Points) -> float:
    """Return the height at which the row ends."""
    height = max(block.height for block in row)
    for block in row:
        points[block.groups] = block.points + complex(left, top + (height - block.height) / 2)
        left += block.width + gap
    return top + height
