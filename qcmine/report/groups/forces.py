"""Move discs until the forces on them balance.

All discs repel each other in proportion to their areas, and gravity draws them to the origin.
Alone, those two would spread them evenly over an ellipse. Springs gather the linked ones,
communities draw together, and discs that overlap push each other away. Far discs are taken
together, in a binary tree, as in the method of Barnes and Hut.

A point is a complex number. Kernels cannot call `math.sqrt`, so they use the power 0.5.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, OffsetRows, Offsets
from qcmine.jit import inline, kernel

Points: TypeAlias = NDArray[np.complex128]

_HOMING = 0.25  # how much more of its own area a community covers
_PULL = 2.0  # of a disc's springs, against the repulsion of a neighbour of its size
_FAR = 1.6  # discs are taken together from this many times the radius that holds them


class Springs(NamedTuple):
    ends: OffsetRows  # [spring, 2]
    weights: Floats


class Discs(NamedTuple):
    radii: Floats
    homes: Offsets  # the community of each
    springs: Springs
    aspect: float  # the ellipse's width over its height
    fill: float  # the share of the ellipse that the discs would cover, without springs
    homing: float  # from 0 to 1: how far a community's centre takes over from outer springs


class _Tree(NamedTuple):
    """Node 1 is the root, node n has children 2n and 2n + 1, and the second half is the leaves."""

    centres: Points
    areas: Floats  # over π
    radii: Floats  # of a circle around the centre that holds the node's discs


class _Forces(NamedTuple):
    """What acts on the leaves, apart from each other. Arrays are indexed by node."""

    springs: Springs
    homes: Offsets
    homing: float
    gravity_x: float
    gravity_y: float
    pulls: Points
    stiffness: Floats
    home_moments: Points  # [community]: the sum of its discs' centres, each times its area
    home_areas: Floats


def relax(points: Points, discs: Discs, steps: int) -> float:
    """Move the points. Return the least ratio of two discs' distance to the sum of their radii."""
    order = _tree_order(points)
    leaves = (1 << (len(points) - 1).bit_length()) + np.argsort(order)

    def by_node(values: NDArray[Any]) -> NDArray[Any]:
        nodes = np.zeros(2 * leaves.min(), values.dtype)
        nodes[leaves] = values
        return nodes

    tree = _Tree(by_node(points), by_node(discs.radii**2), by_node(discs.radii))
    homing, home_areas = _HOMING * discs.homing, np.bincount(discs.homes, discs.radii**2)
    gravity = 2 * (discs.fill - homing / 2) / (1 + discs.aspect)
    ends, weights = discs.springs
    is_within = np.equal(*discs.homes[ends].T)
    if is_within.any():
        weights = np.where(is_within, weights, weights * (1 - discs.homing))
    else:  # each disc is a whole community, and these weak springs alone must arrange them
        weights = weights * (home_areas.sum() / weights.sum())
    forces = _Forces(
        Springs(leaves[ends], weights),
        by_node(discs.homes),
        homing,
        float(gravity),
        float(gravity * discs.aspect),
        np.zeros_like(tree.centres),
        np.zeros_like(tree.areas),
        np.zeros_like(home_areas, np.complex128),
        home_areas.astype(np.float64),
    )
    clearance = _relax(tree, forces, steps)
    points[:] = tree.centres[leaves]
    return clearance


def _tree_order(points: Points) -> Offsets:
    """An order in which the leaves below each node lie close together: that of a k-d tree."""
    order = places = np.arange(len(points))
    for height in range((len(points) - 1).bit_length(), 1, -1):
        across = (points.imag if height % 2 else points.real)[order]
        order = order[np.lexsort((across, places >> height))]
    return order


@kernel
def _relax(tree: _Tree, forces: _Forces, steps: int) -> float:
    """At first discs may pass through each other. The last steps only part those that overlap."""
    clearance = math.inf
    for step in range(steps + 1):
        heat = max(1 - 1.2 * step / steps, 0.0)
        _sum_up(tree)
        _pull_inwards(tree, forces)
        _pull_springs(tree, forces)
        for leaf in range(len(tree.areas) // 2, len(tree.areas)):
            if not tree.areas[leaf]:
                break
            push, parting, least = _push(tree, leaf)
            if step < steps:
                rate = heat * heat / (1 + forces.stiffness[leaf])
                tree.centres[leaf] += (push + forces.pulls[leaf]) * rate + parting * (1 - heat)
            else:
                clearance = min(clearance, least)
    return clearance


@inline
def _length(offset: complex) -> float:
    return float((offset.real * offset.real + offset.imag * offset.imag) ** 0.5)


@inline
def _sum_up(tree: _Tree) -> None:
    for node in range(len(tree.areas) // 2 - 1, 0, -1):
        left, right = 2 * node, 2 * node + 1
        tree.areas[node] = tree.areas[left] + tree.areas[right]
        share = tree.areas[right] / tree.areas[node] if tree.areas[right] else 0.0
        across = tree.centres[right] - tree.centres[left]
        tree.centres[node] = tree.centres[left] + share * across
        tree.radii[node] = tree.radii[left] + share * _length(across)
        if share:
            reach = tree.radii[right] + (1 - share) * _length(across)
            tree.radii[node] = max(tree.radii[node], reach)


@inline
def _pull_inwards(tree: _Tree, forces: _Forces) -> None:
    """To the origin, and to the centre of the disc's community."""
    leaves = range(len(tree.areas) // 2, len(tree.areas))
    forces.home_moments[:] = 0
    for leaf in leaves:
        forces.home_moments[forces.homes[leaf]] += tree.centres[leaf] * tree.areas[leaf]
    for leaf in leaves:
        here, home = tree.centres[leaf], forces.homes[leaf]
        homeward = forces.home_moments[home] * (1 / forces.home_areas[home]) - here
        outward = complex(forces.gravity_x * here.real, forces.gravity_y * here.imag)
        forces.pulls[leaf], forces.stiffness[leaf] = forces.homing * homeward - outward, 0


@inline
def _pull_springs(tree: _Tree, forces: _Forces) -> None:
    """A spring's pull levels off as it stretches, so that a long one does not fold the map."""
    springs, pulls, stiffness = forces.springs, forces.pulls, forces.stiffness
    for spring, weight in enumerate(springs.weights):
        first, second = springs.ends[spring, 0], springs.ends[spring, 1]
        across = tree.centres[second] - tree.centres[first]
        rest, length = tree.radii[first] + tree.radii[second], _length(across)
        if length > rest:
            rate = _PULL * weight * (rest / length) ** 0.5
            pull = across * (rate * (length - rest) / length)
            pulls[first] += pull * (1 / tree.areas[first])
            pulls[second] -= pull * (1 / tree.areas[second])
            stiffness[first] += rate / tree.areas[first]
            stiffness[second] += rate / tree.areas[second]


@inline
def _push(tree: _Tree, leaf: int) -> tuple[complex, complex, float]:
    """The repulsion on a disc, the move that would part it from others, and its clearance."""
    push, parting, clearance = 0j, 0j, math.inf
    node = 1
    while node:
        if tree.areas[node] and node != leaf:
            away = tree.centres[leaf] - tree.centres[node]
            squared = away.real * away.real + away.imag * away.imag
            near = _FAR * tree.radii[node] + tree.radii[leaf]
            if squared > near * near:
                push += away * (tree.areas[node] / squared)
            elif 2 * node < len(tree.areas):
                node *= 2
                continue
            else:
                away = away if squared else complex(1e-6 * (leaf - node))
                length, touching = _length(away), tree.radii[node] + tree.radii[leaf]
                push += away * (tree.areas[node] / (length * max(length, touching)))
                share = tree.areas[node] / (tree.areas[node] + tree.areas[leaf])
                parting += away * (share * max(touching - length, 0.0) / length)
                clearance = min(clearance, length / touching)
        while node & 1:
            node >>= 1
        node += node > 0
    return push, parting, clearance
