"""From groups to families. The groups are the first modules, and each then follows its members."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cohesion.sets import concatenated, listed, with_sizes
from qcmine.cohesion.strengths import Network, network_of
from qcmine.families.modules import modules_of
from qcmine.graph.csr import Graph
from qcmine.sched.polling import Poll, never_stop


class Families(NamedTuple):
    members: list[Ints]  # ascending. Families are in the order of their first groups.
    family_of: Offsets  # by group: an index into `members`


def families_in(network: Network, groups: Sequence[Ints], poll: Poll = never_stop) -> Families:
    """A family is a module that has a group, with all the members of its groups."""
    if not groups:
        return Families([], np.empty(0, np.int64))
    count, members = len(network.totals), concatenated(groups)
    group_at = np.repeat(np.arange(len(groups)), list(map(len, groups)))
    module_of = modules_of(network, _first_modules(count, members, group_at), poll)
    poll()
    homes = _homes(group_at, module_of[members], network.totals[members])
    in_order = homes[np.sort(np.unique(homes, return_index=True)[1])]
    family_of_module = np.full(count, -1)
    family_of_module[in_order] = np.arange(len(in_order))
    family_of, family_at = family_of_module[homes], family_of_module[module_of]
    poll()
    inside = np.flatnonzero(family_at >= 0)
    pairs = np.append(family_at[inside] << 32 | inside, family_of[group_at] << 32 | members)
    pairs.sort()
    pairs = pairs[np.diff(pairs, prepend=-1) > 0]
    return Families(listed(with_sizes(np.bincount(pairs >> 32), pairs.astype(np.int32))), family_of)


def families_among(
    graph: Graph, covered: Ints, groups: Sequence[Ints], threads: int, poll: Poll = never_stop
) -> Families:
    """Families by the edges among the `covered` vertices alone. Each is the union of its groups.

    So a few groups of a large graph cost little.
    """
    network = network_of(graph.induced(covered), threads, poll)
    renamed = [covered.searchsorted(group).astype(np.int32) for group in groups]
    return families_in(network, renamed, poll)


def _first_modules(count: int, members: Ints, group_at: Offsets) -> Ints:
    """A vertex starts with the first group that holds it, or else alone."""
    first_group = np.arange(count) + len(members)
    np.minimum.at(first_group, members, group_at)
    is_used = np.bincount(first_group) > 0
    return (np.cumsum(is_used, dtype=np.int32) - 1)[first_group]


def _homes(group_at: Offsets, module_at: Ints, totals: Offsets) -> Ints:
    """For each group, the module that has most of the strength at its members."""
    pairs, places = np.unique(group_at << 32 | module_at, return_inverse=True)
    strongest_first = pairs[np.lexsort((-np.bincount(places, totals), pairs >> 32))]
    is_first = np.diff(strongest_first >> 32, prepend=-1) > 0
    return strongest_first[is_first].astype(np.int32)
