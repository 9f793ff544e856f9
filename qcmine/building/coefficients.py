"""The correlation of two rows, in double precision.

Each sum is taken in one fixed order, and each formula is symmetric in the two rows. So a result
depends on nothing but the two rows: not on the block, the thread or the BLAS library. NaN is a
missing value, and a pair is compared on the columns in which both rows have a value.
"""

import math
from typing import NamedTuple

import numpy as np

from qcmine.arrays import FloatRows, Floats, OffsetRows, Offsets
from qcmine.jit import inline, kernel, routine


class Standardized(NamedTuple):
    values: FloatRows  # shape (rows, columns); ranks, for Spearman's coefficient
    unit: FloatRows  # the same rows with a mean of 0 and a length of 1, and 0 for a missing value
    counts: Offsets  # of the values that each row has
    lengths: Floats  # of the rows once their mean is 0. It is 0 for a constant row.


class _Sums(NamedTuple):
    """For each pair of rows. Its coefficient is `products / sqrt(squares)`."""

    products: Floats
    squares: Floats  # the product of the two rows' sums of squares
    samples: Offsets


@kernel
def rank_rows(values: FloatRows, order: OffsetRows) -> None:
    """Replace the values by their ranks from 1. Ties share the mean of their ranks.

    `order` sorts each row, with the missing values last.
    """
    for row in range(len(values)):
        line, places, first = values[row], order[row], 0
        while first < len(line) and not math.isnan(line[places[first]]):
            end = first + 1
            while end < len(line) and line[places[end]] == line[places[first]]:
                end += 1
            for tied in range(first, end):
                line[places[tied]] = (first + 1 + end) / 2
            first = end


def standardize(rows: Standardized, part: slice) -> None:
    """Fill in the other arrays from the values of these rows. They must be zero to begin with."""
    _center(rows, part.start, part.stop)
    lengths = np.sqrt(rows.lengths[part], out=rows.lengths[part])
    rows.unit[part] /= np.where(lengths > 0, lengths, 1)[:, None]


def correlate_pairs(
    rows: Standardized, are_ranks: bool, firsts: Offsets, seconds: Offsets
) -> tuple[Floats, Offsets]:
    """The coefficient of each pair, and the number of columns that it was computed from.

    It is NaN if either row is constant on those columns.
    """
    sums = _Sums(np.empty(len(firsts)), np.ones(len(firsts)), np.empty(len(firsts), np.int64))
    work = np.empty((3, 2 * rows.values.shape[1] + 1))
    _sum_pairs(rows, are_ranks, firsts, seconds, work, sums)
    return sums.products / np.sqrt(sums.squares), sums.samples


@kernel
def _center(rows: Standardized, first: int, end: int) -> None:
    """As `standardize`, but leave the rows unscaled and their lengths squared."""
    for row in range(first, end):
        line, unit = rows.values[row], rows.unit[row]
        rows.counts[row], mean, varies = _common_mean(line, line)
        if varies:
            squares = 0.0
            for column in range(len(line)):
                if not math.isnan(line[column]):
                    unit[column] = line[column] - mean
                    squares += unit[column] * unit[column]
            rows.lengths[row] = squares


@kernel
def _sum_pairs(
    rows: Standardized,
    are_ranks: bool,
    firsts: Offsets,
    seconds: Offsets,
    work: FloatRows,
    out: _Sums,
) -> None:
    width = rows.values.shape[1]
    for pair in range(len(firsts)):
        u, v = firsts[pair], seconds[pair]
        if rows.counts[u] == width and rows.counts[v] == width:
            varies = rows.lengths[u] > 0 and rows.lengths[v] > 0
            out.products[pair] = _dot(rows.unit[u], rows.unit[v]) if varies else np.nan
            out.samples[pair] = width
            continue
        one, other = rows.values[u], rows.values[v]
        if are_ranks:
            _rank_again(one, other, work[2], work[0])
            _rank_again(other, one, work[2], work[1])
            one, other = work[0][:width], work[1][:width]
        out.products[pair], out.squares[pair], out.samples[pair] = _common_sums(one, other)


@inline
def _dot(one: Floats, other: Floats) -> float:
    """Four sums are kept, so that an addition need not wait for the last one."""
    a = b = c = d = 0.0
    whole = len(one) - len(one) % 4
    for at in range(0, whole, 4):
        a += one[np.uint64(at)] * other[np.uint64(at)]
        b += one[np.uint64(at + 1)] * other[np.uint64(at + 1)]
        c += one[np.uint64(at + 2)] * other[np.uint64(at + 2)]
        d += one[np.uint64(at + 3)] * other[np.uint64(at + 3)]
    for at in range(whole, len(one)):
        a += one[at] * other[at]
    return (a + b) + (c + d)


@routine
def _common_mean(line: Floats, other: Floats) -> tuple[int, float, bool]:
    """The number of columns that both rows have, the first row's mean there, and if it varies."""
    count, total, least, greatest = 0, 0.0, np.inf, -np.inf
    for column in range(len(line)):
        value = line[column]
        if not math.isnan(value + other[column]):
            count, total = count + 1, total + value
            least, greatest = min(least, value), max(greatest, value)
    return count, total / max(count, 1), least < greatest


@routine
def _common_sums(one: Floats, other: Floats) -> tuple[float, float, int]:
    count, mean, varies = _common_mean(one, other)
    _, other_mean, other_varies = _common_mean(other, one)
    if not (varies and other_varies):
        return np.nan, 1.0, count
    products = squares = other_squares = 0.0
    for column in range(len(one)):
        x, y = one[column] - mean, other[column] - other_mean
        if not math.isnan(x + y):
            products += x * y
            squares += x * x
            other_squares += y * y
    return products, squares * other_squares, count


@routine
def _rank_again(ranks: Floats, other: Floats, tally: Floats, out: Floats) -> None:
    """Rank a row among the columns that both rows have.

    Twice a rank is a whole number, so this is a counting sort.
    """
    tally[:] = 0.0
    for column in range(len(ranks)):
        if not math.isnan(ranks[column] + other[column]):
            tally[int(2 * ranks[column])] += 1
    below = 0.0
    for place in range(len(tally)):
        ties = tally[place]
        tally[place], below = below + (ties + 1) / 2, below + ties
    for column in range(len(ranks)):
        is_common = not math.isnan(ranks[column] + other[column])
        out[column] = tally[int(2 * ranks[column])] if is_common else np.nan
