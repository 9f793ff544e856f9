"""How much the values of two columns look like the ends of edges, on the scale of `points`."""

from collections import Counter

import numpy as np

from qcmine.formats.tables import points
from qcmine.formats.tables.columns import MANY_ROWS, MANY_VALUES, Column, Pair

Rows = list[tuple[str, str]]  # the two cells of each row that has both

# Between these two values, a piece of evidence grows from none of its points to all of them.
_SHARE_OF_NUMBERS_IN_BOTH = (0.2, 0.7)
_SHARE_OF_LABELS_IN_BOTH = (0, 0.3)
_DISTINCT_NUMBERS = (2, 12)
_OVERLAP_OF_RANGES = (0.6, 0.9)
_SHARE_OF_LOOPS = (0.1, 0.6)  # this one takes the points away

_DISCOUNT_FOR_LOOPS = 0.6  # among small numbers, even one loop hints at chance
_POINTS_PER_FAULT = 3  # lost for each loop or repeated pair
_POINTS_PER_REPEAT = 2  # of a name together with its id
_NEARLY_ALWAYS, _NO_MORE_THAN_CHANCE = 0.95, 0.6  # how often a column rises from row to row


def _ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0), 1)


def shared_labels(pair: Pair, rows: Rows) -> float:
    """Two ends draw on one set of labels, but are seldom equal in a row."""
    one, other = (column.counts.keys() for column in pair)
    common, every = len(one & other), len(one | other)
    if not common or not rows:
        return 0
    if len(rows) >= MANY_VALUES and all(c.rises and not c.never_repeats for c in pair):
        return 0  # any two counters share their numbers
    loops = sum(source == target for source, target in rows) / len(rows)
    if any(column.has_small_integers or column.has_fractions for column in pair):
        found = points.SHARED_NUMBERS * _ramp(common / every, *_SHARE_OF_NUMBERS_IN_BOTH)
        found *= _ramp(every, *_DISTINCT_NUMBERS)
        found *= _DISCOUNT_FOR_LOOPS if loops else 1
    else:
        degree = _ramp(common / min(len(one), len(other)), *_SHARE_OF_LABELS_IN_BOTH)
        found = points.SOME_SHARED_LABELS + points.MANY_SHARED_LABELS * degree
    return found * (1 - _ramp(loops, *_SHARE_OF_LOOPS))


def same_pattern(pair: Pair) -> float:
    """In the first rows of a large graph no label may recur, but they all look alike."""
    one, other = pair
    if one.has_few_values or other.has_few_values or one.cells == other.cells:
        return 0
    return points.SAME_PATTERN if one.pattern is not None and one.pattern == other.pattern else 0


def same_range(pair: Pair) -> float:
    """In the first rows of a large graph few numbers recur, but both ends cover one range."""
    if any(len(column.counts) < MANY_VALUES or column.rises for column in pair):
        return 0
    lows, highs = (sorted(bound(column.numbers) for column in pair) for bound in (min, max))
    overlap = (highs[0] - lows[1]) / (highs[1] - lows[0])
    return points.SAME_RANGE * _ramp(overlap, *_OVERLAP_OF_RANGES)


def sorted_by_source(pair: Pair) -> float:
    """A sorted list of edges has each source in one run of rows, in which the targets rise."""
    return points.SORTED_BY_SOURCE * (_is_sorted_by(*pair) or _is_sorted_by(*pair[::-1]))


def _is_sorted_by(source: Column, target: Column) -> bool:
    if not source.comes_in_runs or len(source.numbers) != len(target.numbers):
        return False
    stays, rises = np.diff(source.numbers) == 0, np.diff(target.numbers) > 0
    if stays.sum() < 3 * MANY_ROWS:
        return False
    # An index or a time rises from one run to the next too.
    return bool(
        rises[stays].mean() > _NEARLY_ALWAYS and rises[~stays].mean() < _NO_MORE_THAN_CHANCE
    )


def simple_graph(rows: Rows) -> float:
    """Two unrelated columns give loops and repeated pairs by chance. Most graphs have none."""
    if not rows:
        return 0
    sources, targets = (Counter(side) for side in zip(*rows, strict=True))

    def equal_pairs(counts: "Counter[str] | Counter[tuple[str, str]]") -> int:
        return sum(count * (count - 1) // 2 for count in counts.values())

    expected = sum(count * targets[label] for label, count in sources.items()) / len(rows)
    expected += (
        equal_pairs(sources) * equal_pairs(targets) / max(len(rows) * (len(rows) - 1) // 2, 1)
    )
    found = sum(source == target for source, target in rows) + equal_pairs(Counter(rows))
    return min(max(expected - _POINTS_PER_FAULT * found, 0), points.SIMPLE_GRAPH)


def one_to_one(rows: Rows) -> float:
    """Two columns that repeat together are a name and its id."""
    distinct = set(rows)
    if len(distinct) < 2 or any(
        len(set(side)) < 0.9 * len(distinct) for side in zip(*distinct, strict=True)
    ):
        return 0
    return min(_POINTS_PER_REPEAT * (len(rows) - len(distinct)), points.ONE_TO_ONE)


def is_tree(rows: Rows) -> bool:
    parents: dict[str, str] = {}

    def root(label: str) -> str:
        while parents.setdefault(label, label) != label:
            label = parents[label]
        return label

    for source, target in rows:
        one, other = root(source), root(target)
        if one == other:
            return False
        parents[one] = other
    return len(parents) == len(rows) + 1
