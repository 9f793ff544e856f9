"""Where each group's disc goes. No chance is used, and no two discs overlap.

The groups of each family are laid out alone, and the family then counts as one disc that holds them
all. Each connected component is laid out alone, by forces, from coarse to fine. The components then
go in rows, largest first, and the groups without links go in rows below them.
"""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats, Offsets
from qcmine.report.groups.coarsen import communities, merged, small_sets
from qcmine.report.groups.forces import Discs, Points, Springs, relax
from qcmine.report.groups.links import Link, Links

_ASPECT = 1.45  # the width over the height that is aimed for
_TITLED_ASPECT = 1.1  # a narrower map is printed with larger titles
_MARGIN = 0.8  # around each disc, whose radius is the root of its size
_FAMILY_MARGIN = 0.9  # around a family, for the edge of its region
_TITLE_MARGIN = 1.6  # around a linked disc that has a title
# Unlinked discs that have titles take one or two cells of a grid, for two lines of text.
_CELL_WIDTH, _CELL_HEIGHT, _CELL_LETTERS = 23.5, 5.7, 25
_LOOSE, _TIGHT = 0.42, 0.7  # the share of its area that a map's discs fill, and a family's
_ISLANDS_FROM = 80  # discs in a component, if the folder has no families
_ISLANDS_OF_FAMILIES_FROM = 300  # from afar, so many families would be an even texture
_CHAIN_WEIGHT = 0.01  # far below that of a link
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


def lay_out(
    sizes: Offsets, links: Links, families: Offsets | None, title_lengths: Offsets
) -> Layout:
    """Room is left for titles of these lengths. Closely linked groups may form islands."""
    has_title = title_lengths > 0
    whole_aspect = _TITLED_ASPECT if has_title.any() else _ASPECT
    parents = np.arange(len(sizes))
    if families is not None:
        parents = np.unique(families, return_inverse=True)[1]
    kin = _sets_of(parents)
    is_alone = (np.array(links.totals) == 0) & (np.bincount(parents)[parents] == 1)
    radii = np.sqrt(sizes) + _MARGIN + _TITLE_MARGIN * (has_title & ~is_alone)
    springs = _springs(links.drawn, radii)
    offsets, outer_radii = _within_families(kin, radii, springs)
    radii += _FAMILY_MARGIN * (np.bincount(parents)[parents] > 1)

    components = _joined(links.components, parents)
    components.sort(key=lambda discs: -(outer_radii[discs] ** 2).sum())
    share = (outer_radii[components[0]] ** 2).sum() / (outer_radii**2).sum()
    # The less of the map the first component is, the flatter it must be to span its width.
    aspects = [min(whole_aspect / share, 2.0)] + [_ASPECT] * (len(components) - 1)
    islands_from = _ISLANDS_FROM if families is None else _ISLANDS_OF_FAMILIES_FROM
    centres = np.zeros(len(kin), np.complex128)
    parts = _split(merged(springs, parents), components, len(kin))
    for discs, own, aspect in zip(components, parts, aspects, strict=True):
        homing = max(1 - islands_from / len(discs), 0.0)
        fill = _LOOSE if families is None or homing else _TIGHT
        centres[discs] = _component(outer_radii[discs], own, aspect, fill, homing)
    points = centres[parents] + _turned(offsets, centres, parents, springs)

    linked, unlinked = list[_Block](), list[_Block]()
    for discs in components:
        groups = [group for disc in discs for group in kin[disc]]
        block = _block(groups, points[groups], radii[groups])
        if len(groups) > 1:
            linked.append(block)
        else:
            unlinked.append(_with_title(block, title_lengths[groups[0]]))
    unlinked.sort(key=lambda block: (not has_title[block.groups[0]], -block.width))
    return _stack(linked, unlinked, radii, whole_aspect)


def _sets_of(owners: Offsets) -> list[list[int]]:
    """The items of each owner, when those are numbered from 0."""
    sets: list[list[int]] = [[] for _ in range(owners.max() + 1)]
    for item, owner in enumerate(owners.tolist()):
        sets[owner].append(item)
    return sets


def _within_families(
    kin: list[list[int]], radii: Floats, springs: Springs
) -> tuple[Points, Floats]:
    """Each group's place from its family's centre, and the radius that holds each family."""
    offsets, outer_radii = np.zeros(len(radii), np.complex128), radii[[own[0] for own in kin]]
    # The links that are drawn may not hold a family together, so weak springs do.
    chain = np.array([pair for own in kin for pair in pairwise(own)], np.int64).reshape(-1, 2)
    weights = np.concatenate((springs.weights, np.full(len(chain), _CHAIN_WEIGHT)))
    parts = _split(Springs(np.concatenate((springs.ends, chain)), weights), kin, len(radii))
    for family, (groups, own) in enumerate(zip(kin, parts, strict=True)):
        if len(groups) > 1:
            points = _component(radii[groups], own, 1.0, _TIGHT, 0.0)
            block = _block(groups, points, radii[groups])
            offsets[groups] = block.points - complex(block.width, block.height) / 2
            outer_radii[family] = (abs(offsets[groups]) + radii[groups]).max() + _FAMILY_MARGIN
    return offsets, outer_radii


def _joined(components: list[list[int]], parents: Offsets) -> list[list[int]]:
    """The components of families, given those of their groups."""
    owners = np.arange(parents.max() + 1)
    for groups in components:
        if len(joining := np.unique(owners[parents[groups]])) > 1:
            owners[np.isin(owners, joining)] = joining[0]
    return _sets_of(np.unique(owners, return_inverse=True)[1])


def _turned(offsets: Points, centres: Points, parents: Offsets, springs: Springs) -> Points:
    """Each family turns about its centre so that its links to other families are shortest."""
    moments = np.zeros(len(centres), np.complex128)
    for near, far in (springs.ends.T, springs.ends.T[::-1]):
        towards = centres[parents[far]] - centres[parents[near]]
        np.add.at(moments, parents[near], springs.weights * towards * offsets[near].conj())
    turned: Points = offsets * np.exp(1j * np.angle(moments))[parents]
    return turned


def _springs(links: list[Link], radii: Floats) -> Springs:
    """Each disc shares out its area among its links, by their strengths. Weak ones pull less."""
    ends = np.array([(link.group, link.other) for link in links], np.int64).reshape(-1, 2)
    strengths = np.array([link.strength for link in links])
    totals = np.bincount(ends.ravel(), np.repeat(strengths, 2))
    shares = strengths[:, None] / totals[ends] * radii[ends] ** 2
    return Springs(ends, np.sqrt(np.minimum(strengths, 1) * shares.prod(axis=1)))


def _split(springs: Springs, components: list[list[int]], count: int) -> list[Springs]:
    """The springs within each component, between places in it."""
    owners, places = np.zeros((2, count), np.int64)
    for owner, groups in enumerate(components):
        owners[groups], places[groups] = owner, range(len(groups))
    within = np.flatnonzero(np.equal(*owners[springs.ends].T))
    order = within[np.argsort(owners[springs.ends[within, 0]], kind="stable")]
    cuts = np.searchsorted(owners[springs.ends[order, 0]], range(1, len(components)))
    return [Springs(places[springs.ends[i]], springs.weights[i]) for i in np.split(order, cuts)]


def _component(
    radii: Floats, springs: Springs, aspect: float, fill: float, homing: float
) -> Points:
    """The centres of its discs."""
    if len(radii) <= 2:
        return _side_by_side(radii)
    discs = Discs(radii, communities(len(radii), springs), springs, aspect, fill, homing)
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


def _with_title(block: _Block, length: int) -> _Block:
    if not length:
        return block
    cells = round(block.width / _CELL_WIDTH) + min(math.ceil(length / _CELL_LETTERS), 2)
    height = max(block.height, _CELL_HEIGHT)
    points = block.points + 0.5j * (height - block.height)
    return _Block(block.groups, points, cells * _CELL_WIDTH, height)


def _stack(linked: list[_Block], unlinked: list[_Block], radii: Floats, aspect: float) -> Layout:
    gap = 3 * _MARGIN
    area = sum((block.width + gap) * (block.height + gap) for block in linked)
    area += sum(block.width * block.height for block in unlinked)
    width = max(math.sqrt(area * aspect), *(block.width for block in linked + unlinked))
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
        blocks = linked + unlinked
        width = max((points[each.groups[0]] - each.points[0]).real + each.width for each in blocks)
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
