"""Rank the pairs of columns that could be the ends of the edges.

Each piece of evidence gives a pair some points, or costs it some. `points` lists how many.
"""

from itertools import combinations
from typing import NamedTuple

from qcmine.formats.tables import evidence, names, points
from qcmine.formats.tables.columns import MANY_ROWS, MANY_VALUES, Column, Pair
from qcmine.formats.tables.evidence import Rows

_CANDIDATES = 14  # the most columns that are paired up


class Candidate(NamedTuple):
    """One way to read a table."""

    ends: Pair
    total: float
    support: float  # the part of the total that comes from names and values, not from position
    cost: float  # the points lost because a column looks like something else

    @property
    def places(self) -> tuple[int, int]:
        return self.ends[0].place, self.ends[1].place


def rank_ends(columns: list[Column], is_space_separated: bool) -> list[Candidate]:
    """The readings that give different graphs, best first.

    Tools that number their rows seldom separate the columns by spaces, so that counts too.
    """
    if len(columns) == 2 and columns[0].name is None:
        return [Candidate((columns[0], columns[1]), 0, 0, 0)]
    table = _Table(columns, is_space_separated)
    ranked = sorted(map(table.candidate, table.pairs()), key=lambda found: -found.total)
    best = ranked[0]
    for other in ranked[1:]:
        # Prefer the columns of vertices to columns that give their categories. If a table has both
        # names and ids, take those that come first.
        is_earlier = other.places < best.places and _are_aliases(other.ends, best.ends)
        is_better = is_earlier or _is_finer(other.ends, best.ends)
        is_sound = (
            other.support > points.SOUND_SUPPORT and other.cost < best.cost + points.CLEAR_LEAD
        )
        if best.ends != table.named and is_sound and is_better:
            best = other._replace(total=best.total)
    others = [found for found in ranked if not _describes(found.ends, best.ends)]
    return [best, *others]


class _Table:
    def __init__(self, columns: list[Column], is_space_separated: bool) -> None:
        self.columns, self.is_space_separated = columns, is_space_separated
        self.names = [column.name or "" for column in columns]
        places = names.distinctive_ends(self.names)
        self.named = None if places is None else (columns[places[0]], columns[places[1]])
        self.times = [column for column in columns if self._holds_times(column)]
        self.filled = [c for c in columns if c.values] if len(columns) > 2 else columns
        self.plausible = [column for column in self.filled if not self._is_ruled_out(column)]
        first, second, *_ = self.plausible if len(self.plausible) > 1 else [*self.filled, *columns]
        self.first = (first, second) if first is not second else (columns[0], columns[1])

    def pairs(self) -> list[Pair]:
        ordered = sorted(self.filled, key=lambda column: column not in self.plausible)
        pairs = combinations(sorted(ordered[:_CANDIDATES], key=lambda column: column.place), 2)
        likely = [*filter(None, [self.named]), self.first, *pairs]
        return list({frozenset(pair): pair for pair in reversed(likely)}.values())[::-1]

    def candidate(self, pair: Pair) -> Candidate:
        rows = [row for row in zip(pair[0].cells, pair[1].cells, strict=True) if all(row)]
        are_labels = not any(column in self.times for column in pair)
        sharing = evidence.shared_labels(pair, rows) * are_labels
        values = max(sharing, evidence.same_pattern(pair))
        if are_labels and all(column.has_integers for column in pair):
            values = max(values, evidence.same_range(pair), evidence.sorted_by_source(pair))
        support = self._names(pair, sharing) + values + evidence.simple_graph(rows)
        costs = sum(self._cost(column, other, rows) for column, other in (pair, pair[::-1]))
        if pair[0].counts.keys().isdisjoint(pair[1].counts):
            costs += evidence.one_to_one(rows)
            costs += points.NUMBERS_AND_TEXT * (bool(pair[0].numbers) != bool(pair[1].numbers))
        is_unsupported = support < points.WEAK_SUPPORT and set(pair) != set(self.first)
        if is_unsupported and self._position(self.first) > points.FIRST:
            costs += points.NO_EVIDENCE
        return Candidate(pair, support + self._position(pair) - costs, support, costs)

    def _holds_times(self, column: Column) -> bool:
        """Long numbers are times only if no other column reaches them, as long ids would."""
        if column.rises_in_fixed_steps and self._have_ends_besides(column):
            return True
        if not column.has_clock_values:
            return column.has_dates
        least = min(column.numbers) / 3
        others = (other for other in self.columns if other is not column and other.has_integers)
        return all(max(other.numbers) < least for other in others)

    def _have_ends_besides(self, column: Column) -> bool:
        """Whether the next two columns share many labels, few of which are in this one."""
        if len(following := self.columns[column.place + 1 : column.place + 3]) < 2:
            return False
        own, one, other = (c.counts.keys() for c in (column, *following))
        shared = len(one & other)
        return (
            shared > max(2, min(len(one), len(other)) // 5) and 3 * len(own & one & other) < shared
        )

    def _is_ruled_out(self, column: Column) -> bool:
        return column.has_attribute_name or column.has_fractions or column in self.times

    def _position(self, pair: Pair) -> float:
        """The ends are mostly the first two columns that can be, above all before a weight."""
        if set(pair) != set(self.first):
            return points.ADJACENT * (abs(pair[0].place - pair[1].place) == 1)
        last = self.first[1].place
        later = [column for column in self.filled if column.place > last]
        starts_table = all(c in pair or c.has_attribute_name for c in self.filled if c.place < last)
        if not (starts_table and later and all(column.numbers for column in later)):
            return points.FIRST
        has_rivals = sum(column in self.plausible for column in later) > 1
        return points.FIRST_BEFORE_NUMBERS if has_rivals else points.FIRST_BEFORE_ONE_NUMBER

    def _names(self, pair: Pair, sharing: float) -> float:
        one, other = (column.name or "" for column in pair)
        if pair != self.named:
            if names.are_paired(one, other):
                is_series = one != other and names.is_in_series(other, self.names)
                return 0 if is_series else points.PAIRED_NAMES
            return points.VERTEX_WORDS * (names.is_column_word(one) and names.is_column_word(other))
        # In "drug, target, source", the source is where the row came from.
        last = max(column.place for column in pair)
        before = [c for c in self.plausible if c.place < last and c not in pair]
        has_rival = any(names.is_column_word(column.name or "") for column in before)
        if has_rival and not sharing and pair[0].has_few_values:
            return points.SOURCE_MAY_BE_DATABASE
        return points.AMBIGUOUS_NAMES if names.is_ambiguous_role(one) else points.USUAL_NAMES

    def _cost(self, column: Column, other: Column, rows: Rows) -> float:
        """How much the column looks like something other than an end."""
        is_named = self.named is not None and {column, other} == set(self.named)
        cost = points.EMPTY_CELLS * (len(other.values) - len(rows)) / max(len(other.values), 1)
        cost += points.OTHER_NAME * (column.has_attribute_name and not is_named)
        cost += points.FRACTIONS * column.has_fractions + points.TIMES * (column in self.times)
        cost += points.YEARS * (column.has_years and not other.has_years)
        is_shared = not column.counts.keys().isdisjoint(other.counts)
        if column.has_few_values and not column.numbers and not is_shared:
            if other.has_integers and len(column.counts) <= 2:
                cost += points.LINE_MARKS
            elif column.place < other.place:
                cost += points.FEW_WORDS_BEFORE
            else:
                cost += points.FEW_WORDS_AFTER
        if column.has_few_values and column.numbers and not column.comes_in_runs:
            cost += points.FEW_NUMBERS * (len(other.counts) > MANY_VALUES)
        if column.never_repeats and not (other.never_repeats and column.rises == other.rises):
            cost += self._index_cost(column, other, rows, is_shared)
        return cost

    def _index_cost(self, column: Column, other: Column, rows: Rows, is_shared: bool) -> float:
        """A column that never repeats is an index or an id, unless it lists a tree's children."""
        certainty = min(len(rows) / MANY_ROWS, 1)
        if not column.rises:
            if is_shared and not column.has_small_integers:
                return 0
            repeats = 1 - len(other.counts) / max(len(other.values), 1)
            return points.NEVER_REPEATS * repeats * certainty
        if not other.has_integers:
            return points.RISING_BESIDE_TEXT * (certainty if not column.counts_up else 1)
        numbers_rows = column.counts_up and column.place == 0 and column.numbers[0] in (0, 1)
        is_star = len(other.counts) == 1
        is_numbered_star = is_star and numbers_rows and not self.is_space_separated
        if certainty < 1 or (evidence.is_tree(rows) and not is_numbered_star):
            return 0
        may_be_index = column.counts_up and not self.is_space_separated
        return points.ROW_NUMBERS if may_be_index else points.RISING_BESIDE_INTEGERS


def _describes(pair: Pair, ends: Pair) -> bool:
    """Whether the columns of `pair` only describe the `ends`: their ids, say, or their classes."""
    if set(pair) & set(ends):
        return all(
            c in ends or any(_is_alias(c, end) for end in ends if end not in pair) for c in pair
        )
    return _are_determined_by(pair, ends) or _are_determined_by(pair[::-1], ends)


def _is_alias(column: Column, end: Column) -> bool:
    is_informative = not end.never_repeats and not end.has_few_values
    return (
        is_informative
        and _are_determined_by((column,), (end,))
        and _are_determined_by((end,), (column,))
    )


def _are_determined_by(columns: tuple[Column, ...], ends: tuple[Column, ...]) -> bool:
    """Whether labels recur in the `ends`, and each nearly always has the same value beside it."""
    both = [
        cells
        for column, end in zip(columns, ends, strict=True)
        for cells in zip(end.cells, column.cells, strict=True)
        if all(cells)
    ]
    labels = len({label for label, _ in both})
    return labels < len(both) and len(set(both)) - labels <= 0.1 * min(labels, len(both) - labels)


def _are_aliases(pair: Pair, other: Pair) -> bool:
    return (
        not set(pair) & set(other)
        and _are_determined_by(pair, other)
        and _are_determined_by(other, pair)
    )


def _is_finer(ends: Pair, pair: Pair) -> bool:
    def labels(columns: Pair) -> int:
        return len(columns[0].counts.keys() | columns[1].counts.keys())

    return (
        not set(pair) & set(ends)
        and labels(pair) < 0.7 * labels(ends)
        and _are_determined_by(pair, ends)
    )
