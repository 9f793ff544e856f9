"""From groups to families. The groups are the first modules, and each then follows its members."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets, ranges
from qcmine.cohesion.network import Network, Sums
from qcmine.cohesion.sets import concatenated, listed, with_sizes
from qcmine.cohesion.strengths import network_of
from qcmine.families.modules import OUTSIDE, modules_of
from qcmine.graph.csr import Graph
from qcmine.sched.polling import Poll, never_stop, slices_by_cost


class Families(NamedTuple):
    members: list[Ints]  # ascending. Families are in the order of their first groups.
    family_of: Offsets  # by group: an index into `members`


NO_FAMILIES = Families([], np.empty(0, np.int64))


def families_in(network: Network, groups: Sequence[Ints], poll: Poll = never_stop) -> Families:
    """A family is a module that is the home of a group, with all the members of its groups."""
    members, group_at = _flattened(groups)
    family_of, family_of_vertex = _assigned(network, members, group_at, poll)
    inside = np.flatnonzero(family_of_vertex >= 0).astype(np.int32)
    family_at = np.append(family_of[group_at], family_of_vertex[inside])
    return Families(_gathered(family_at, np.append(members, inside)), family_of)


def families_among(
    graph: Graph, covered: Ints, groups: Sequence[Ints], threads: int, poll: Poll = never_stop
) -> Families:
    """Each family is the union of its groups. Only the edges among their members are read."""
    members, group_at = _flattened(groups)
    network = network_of(graph.induced(covered, poll), threads, poll)
    family_of, _ = _assigned(
        network, covered.searchsorted(members).astype(np.int32), group_at, poll
    )
    return Families(_gathered(family_of[group_at], members), family_of)


def _flattened(groups: Sequence[Ints]) -> tuple[Ints, Offsets]:
    """The members of all groups, and beside each the number of its group."""
    return concatenated(groups), np.repeat(np.arange(len(groups)), list(map(len, groups)))


def _assigned(
    network: Network, members: Ints, group_at: Offsets, poll: Poll
) -> tuple[Offsets, Offsets]:
    """The family of each group, and that of each vertex's module, or -1."""
    module_of = modules_of(network, _first_modules(network, members, group_at, poll), poll)
    poll()
    homes = _homes(group_at, module_of[members], network.totals[members])
    poll()
    in_order = homes[np.sort(np.unique(homes, return_index=True)[1])]
    family_of_module = np.full(module_of.max() + 1, -1)
    family_of_module[in_order] = np.arange(len(in_order))
    return family_of_module[homes], family_of_module[module_of]


def _first_modules(network: Network, members: Ints, group_at: Offsets, poll: Poll) -> Ints:
    """A vertex starts with the first group that holds it, or alone if it only touches a group.

    The others take no part, so a large graph with few groups costs little.
    """
    starts, count = network.starts, len(network.totals)
    first_group = np.arange(count) + len(members)
    np.minimum.at(first_group, members, group_at)
    is_near = first_group < len(members)
    covered = np.flatnonzero(is_near)
    degrees = starts[covered + 1] - starts[covered]
    for part in slices_by_cost(degrees, poll):
        is_near[network.neighbours[ranges(starts[covered[part]], degrees[part])]] = True
    numbers = np.cumsum(np.bincount(first_group[is_near]) > 0)  # from 1, with no gaps
    modules = np.full(count, OUTSIDE, np.int32)
    modules[is_near] = numbers[first_group[is_near]]
    return modules


def _homes(group_at: Offsets, module_at: Ints, totals: Sums) -> Ints:
    """For each group, the module that has most of the strength at its members."""
    pairs, places = np.unique(group_at << 32 | module_at, return_inverse=True)
    strongest_first = pairs[np.lexsort((-np.bincount(places, totals), pairs >> 32))]
    is_first = np.diff(strongest_first >> 32, prepend=-1) > 0
    return strongest_first[is_first].astype(np.int32)


def _gathered(family_at: Offsets, vertices: Ints) -> list[Ints]:
    """The distinct vertices of each family, given the family beside each vertex."""
    pairs = np.sort(family_at << 32 | vertices)
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return listed(with_sizes(np.bincount(pairs >> 32), pairs.astype(np.int32)))
