"""How much the values of two columns look like the ends of edges, in the points of `ranking`."""

from collections import Counter

import numpy as np

from qcmine.formats.tables.columns import MANY_ROWS, MANY_VALUES, Column, Pair

Rows = list[tuple[str, str]]  # the two cells of each row that has both


def _ramp(value: float, low: float, high: float) -> float:
    return min(max((value - low) / (high - low), 0), 1)


def sharing(pair: Pair, rows: Rows) -> float:
    """Two ends draw on one set of labels, but are seldom equal in a row."""
    one, other = (column.counts.keys() for column in pair)
    common, every = len(one & other), len(one | other)
    if not common or not rows:
        return 0
    if len(rows) >= MANY_VALUES and all(c.rises and not c.never_repeats for c in pair):
        return 0  # any two counters share their numbers
    loops = sum(source == target for source, target in rows) / len(rows)
    if any(column.has_small_integers or column.has_fractions for column in pair):
        points = 7 * _ramp(common / every, 0.2, 0.7) * _ramp(every, 2, 12)
        points *= 0.6 if loops else 1
    else:
        points = 5 + 4 * _ramp(common / min(len(one), len(other)), 0, 0.3)
    return points * (1 - _ramp(loops, 0.1, 0.6))


def likeness(pair: Pair) -> float:
    """In the first rows of a large graph no label may recur, but they all look alike."""
    one, other = pair
    if one.has_kinds or other.has_kinds or one.cells == other.cells:
        return 0
    return 2 if one.pattern is not None and one.pattern == other.pattern else 0


def same_range(pair: Pair) -> float:
    """In the first rows of a large graph few numbers recur, but both ends cover one range."""
    if any(len(column.counts) < MANY_VALUES or column.rises for column in pair):
        return 0
    lows, highs = (sorted(bound(column.numbers) for column in pair) for bound in (min, max))
    return 6 * _ramp((highs[0] - lows[1]) / (highs[1] - lows[0]), 0.6, 0.9)


def sorted_rows(pair: Pair) -> float:
    """A sorted list of edges has each source in one run of rows, in which the targets rise."""
    return 7 * (_is_sorted_by(*pair) or _is_sorted_by(*pair[::-1]))


def _is_sorted_by(source: Column, target: Column) -> bool:
    if not source.comes_in_runs or len(source.numbers) != len(target.numbers):
        return False
    stays, rises = np.diff(source.numbers) == 0, np.diff(target.numbers) > 0
    if stays.sum() < 3 * MANY_ROWS:
        return False
    # An index or a time rises from one run to the next too.
    return bool(rises[stays].mean() > 0.95 and rises[~stays].mean() < 0.6)


def simplicity(rows: Rows) -> float:
    """Two unrelated columns give loops and repeated pairs by chance. Most graphs have none."""
    if not rows:
        return 0
    sources, targets = (Counter(side) for side in zip(*rows, strict=True))

    def ties(counts: "Counter[str] | Counter[tuple[str, str]]") -> int:
        return sum(count * (count - 1) // 2 for count in counts.values())

    expected = sum(count * targets[label] for label, count in sources.items()) / len(rows)
    expected += ties(sources) * ties(targets) / max(len(rows) * (len(rows) - 1) // 2, 1)
    found = sum(source == target for source, target in rows) + ties(Counter(rows))
    return min(max(expected - 3 * found, 0), 6)


def one_to_one(rows: Rows) -> float:
    """Two columns that repeat together are a name and its id."""
    distinct = set(rows)
    if len(distinct) < 2 or any(
        len(set(side)) < 0.9 * len(distinct) for side in zip(*distinct, strict=True)
    ):
        return 0
    return min(2 * (len(rows) - len(distinct)), 4)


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
