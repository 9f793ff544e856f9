"""Test every group against every set.

A folder may have millions of results, so the pairs are never held all at once. A p-value depends
only on a pair's *table*: the sizes of the background, the set, the group and their intersection.
One pass counts the few distinct tables, which gives the q-values, and later passes list the pairs.
"""

import functools
from array import array
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from qcmine.annotation.statistics import benjamini_hochberg, upper_tails
from qcmine.annotation.stored import SIGNIFICANT, Enrichment
from qcmine.arrays import Floats, Offsets, ranges
from qcmine.results.sides import RightLabel
from qcmine.sched.polling import Poll, polled_slices

_STEPS_A_PAIR = 16  # so that the arrays for one slice of the groups take some tens of megabytes


class _Pairs(NamedTuple):
    """Groups and sets that share a member."""

    group: Offsets
    set: Offsets
    shared: Offsets
    drawn: Offsets  # the group's members in the background, on the set's side


class Tests:
    """In a two-mode graph, a set lies on one side, and only that side counts in its tests."""

    def __init__(
        self,
        groups: Iterable[Iterable[str]],
        sets: Mapping[str, Sequence[str]],
        background: Iterable[str],
        poll: Poll,
    ) -> None:
        """Each set must be a part of the background, and not empty."""
        number = {label: vertex for vertex, label in enumerate(background)}
        self._poll, self._names = poll, list(sets)
        self._is_right = np.array([isinstance(label, RightLabel) for label in number], np.int64)
        self._group_starts, self._members = _packed(groups, number, poll)
        set_starts, in_sets = _packed(sets.values(), number, poll)
        self._sizes, self._sides = np.diff(set_starts), self._is_right[in_sets[set_starts[:-1]]]
        # The sets of each vertex.
        self._sets = np.repeat(np.arange(len(sets)), self._sizes)[in_sets.argsort()]
        self._set_counts = np.bincount(in_sets, minlength=len(number))
        self._set_starts = self._set_counts.cumsum() - self._set_counts
        # Sets of one size on one side are alike to the test.
        self._kinds, self._kind = np.unique(2 * self._sizes + self._sides, return_inverse=True)
        self._radix = int(np.diff(self._group_starts).max(initial=0)) + 1
        self.count = (len(self._group_starts) - 1) * len(sets)
        self._tables, self._p_values, self._q_values = self._corrected()

    def grouped(self) -> Offsets:
        """The places in the background of the vertices that are in any group."""
        return np.flatnonzero(np.bincount(self._members))

    def rows(self) -> Iterator[Enrichment]:
        """The pairs that share a member: group by group, and then by p-value."""
        for pairs in self._pairs():
            p_values, q_values = self._values(pairs)
            order = np.lexsort((p_values, pairs.group))
            figures = (pairs.shared, self._sizes[pairs.set], p_values, q_values)
            yield from map(
                Enrichment,
                (pairs.group[order] + 1).tolist(),
                map(self._names.__getitem__, pairs.set[order].tolist()),
                *(column[order].tolist() for column in figures),
            )

    def titles(self) -> dict[int, str]:
        """For each group, the significant set that is most like it, by the Jaccard index.

        The lowest p-value would favour a vast set that has the whole group among many others.
        """
        titles = {}
        for pairs in self._pairs():
            p_values, q_values = self._values(pairs)
            jaccard = pairs.shared / (pairs.drawn + self._sizes[pairs.set] - pairs.shared)
            is_minor = 2 * pairs.shared < pairs.drawn  # it says little of the group as a whole
            order = np.lexsort((p_values, -jaccard, is_minor, pairs.group))
            order = order[((q_values <= SIGNIFICANT) & (pairs.shared > 1))[order]]
            best = order[np.diff(pairs.group[order], prepend=-1) > 0]
            for group, chosen in zip(pairs.group[best].tolist(), pairs.set[best], strict=True):
                titles[group + 1] = self._names[chosen]
        return titles

    def _pairs(self) -> Iterator[_Pairs]:
        starts, set_count = self._group_starts, len(self._names)
        work = np.append(0, (self._set_counts[self._members] + 1).cumsum())[starts]
        for part in polled_slices(_STEPS_A_PAIR * work, self._poll):
            bounds = starts[part.start : part.stop + 1]
            members = self._members[bounds[0] : bounds[-1]]
            owners = np.repeat(np.arange(len(bounds) - 1), np.diff(bounds))
            drawn = np.bincount(2 * owners + self._is_right[members], minlength=2 * len(bounds))
            counts = self._set_counts[members]
            met = self._sets[ranges(self._set_starts[members], counts)]
            keys, shared = np.unique(
                np.repeat(owners, counts) * set_count + met, return_counts=True
            )
            group, set_ = np.divmod(keys, set_count)
            yield _Pairs(group + part.start, set_, shared, drawn[2 * group + self._sides[set_]])

    def _tables_of(self, pairs: _Pairs) -> Offsets:
        """Each pair's table, as one number."""
        return (self._kind[pairs.set] * self._radix + pairs.drawn) * self._radix + pairs.shared

    def _corrected(self) -> tuple[Offsets, Floats, Floats]:
        """The distinct tables, ascending, with their p-values and q-values."""
        repeats = Counter[int]()
        for pairs in self._pairs():
            distinct, counts = np.unique(self._tables_of(pairs), return_counts=True)
            repeats.update(dict(zip(distinct.tolist(), counts.tolist(), strict=True)))
        totals, tails = np.bincount(self._is_right), functools.lru_cache(1)(upper_tails)

        def p_value(table: int) -> float:
            self._poll()
            rest, shared = divmod(table, self._radix)
            kind, drawn = divmod(rest, self._radix)
            size, side = divmod(int(self._kinds[kind]), 2)
            return float(tails(int(totals[side]), size, drawn)[shared])

        tables = sorted(repeats)
        p_values = np.array(list(map(p_value, tables)), np.float64)
        counts = np.array([repeats[table] for table in tables], np.int64)
        return np.array(tables), p_values, benjamini_hochberg(p_values, counts, self.count)

    def _values(self, pairs: _Pairs) -> tuple[Floats, Floats]:
        places = self._tables.searchsorted(self._tables_of(pairs))
        return self._p_values[places], self._q_values[places]


def _packed(
    sets: Iterable[Iterable[str]], number: Mapping[str, int], poll: Poll
) -> tuple[Offsets, Offsets]:
    """Where each set starts, and the numbers of all their members that have one."""
    starts, members = array("q", [0]), array("i")
    for labels in sets:
        poll()
        members.extend([number[label] for label in labels if label in number])
        starts.append(len(members))
    return np.asarray(starts), np.asarray(members)
