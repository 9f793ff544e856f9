"""Find the pairs of rows whose correlation lies in a range, without holding all the correlations.

The upper triangle of the matrix is cut into square blocks. For each block, a matrix product in
single precision estimates the correlations, with a bound on its error. Only the pairs that may lie
in the range are then computed in double precision, by `coefficients.py`. So the estimates decide
how long it takes, and never what is found.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Floats, Offsets
from qcmine.building.coefficients import Standardized, correlate_pairs, rank_rows, standardize
from qcmine.memory.resources import affordable, in_parallel, thread_count
from qcmine.memory.scratch import allocate, keep_freed_memory, slices

Singles = NDArray[np.float32]
Block = tuple[slice, slice]  # the rows on each side

# A coefficient is rounded to this many decimals, and one that misses a threshold by less than the
# last of them meets it. Rounding errors are far smaller, so a true 0.8 or 1 is never lost.
_DECIMALS = 12
_TOLERANCE = 10.0**-_DECIMALS
_BLOCK_ROWS = 768  # enough for the product to run at full speed, and its result stays in the cache
_BYTES_A_PAIR = 96  # of a block in which every pair is an edge
_BYTES_A_VALUE = 32  # of the rows of a block, on both of its sides


class Pairs(NamedTuple):
    """Pair i is the row `firsts[i]` and the later row `seconds[i]`."""

    firsts: Offsets
    seconds: Offsets
    coefficients: Floats
    samples: Offsets  # the number of columns in which both rows have a value


class Correlations:
    """The correlations between the rows of `values`, which are overwritten. NaN is missing."""

    def __init__(self, values: Floats, method: str, absolute: bool) -> None:
        height, self._width = values.shape
        self._are_ranks, self._absolute = method == "spearman", absolute
        unit = allocate(values.shape, np.float64)
        self._rows = Standardized(values, unit, np.zeros(height, np.int64), np.zeros(height))
        for part in slices(height, _BYTES_A_VALUE * self._width):
            if self._are_ranks:
                rank_rows(values[part], np.argsort(values[part], axis=1))
            else:
                _scale_down(values[part])
            standardize(self._rows, part)
        self.are_constant = self._rows.lengths == 0  # so is a row with fewer than two values
        # A bound on the error of a product of two vectors of length 1, in single precision.
        self._error = (self._width + 4) * float(np.finfo(np.float32).eps)

    def between(self, least: float, greatest: float) -> Iterator[Pairs]:
        """The pairs whose coefficient, or its absolute value, lies in this range."""
        low, high = max(least, -2) - _TOLERANCE, min(greatest, 2) + _TOLERANCE

        def search(block: Block) -> Pairs:
            estimates, errors = self._estimate(block)
            may_be_in = estimates >= low - errors
            if high < 1:
                may_be_in &= estimates <= high + errors
            pairs = self._compute(block, np.flatnonzero(may_be_in))
            compared = self._compared(pairs.coefficients)
            kept = (compared >= low) & (compared <= high)
            weights = np.clip(compared[kept].round(_DECIMALS), least, greatest)
            if self._absolute:
                weights = np.copysign(weights, pairs.coefficients[kept])
            weights += 0.0  # turns -0.0 into 0.0
            return Pairs(pairs.firsts[kept], pairs.seconds[kept], weights, pairs.samples[kept])

        return in_parallel(search, self._blocks(), "correlating")

    def count_at_least(self, thresholds: Sequence[float]) -> list[int]:
        """For each threshold, the number of pairs that `between(threshold, 1)` gives."""

        def count(block: Block) -> list[int]:
            estimates, errors = self._estimate(block)
            unsure = np.zeros(estimates.shape, np.bool_)
            for threshold in thresholds:
                unsure |= np.abs(estimates - threshold) <= errors
            computed = self._compared(self._compute(block, np.flatnonzero(unsure)).coefficients)
            estimates[unsure] = np.nan
            return [
                int(np.count_nonzero(estimates > t) + np.count_nonzero(computed >= t - _TOLERANCE))
                for t in thresholds
            ]

        counts = in_parallel(count, self._blocks(), "correlating")
        return list(map(sum, zip(*counts, strict=True)))

    def _compared(self, coefficients: Floats) -> Floats:
        return np.abs(coefficients) if self._absolute else coefficients

    def _blocks(self) -> list[Block]:
        keep_freed_memory()
        at_once = thread_count() + 2  # one waits, and one is with the caller
        wanted = _BLOCK_ROWS * (_BLOCK_ROWS * _BYTES_A_PAIR + self._width * _BYTES_A_VALUE)
        share = affordable(at_once * wanted) / (at_once * wanted)
        # The pairs shrink with the square of the rows, and the values only in proportion.
        is_wide = self._width * _BYTES_A_VALUE > _BLOCK_ROWS * _BYTES_A_PAIR * math.sqrt(share)
        step = max(int(_BLOCK_ROWS * (share if is_wide else math.sqrt(share))), 1)
        height = len(self.are_constant)
        parts = [slice(first, min(first + step, height)) for first in range(0, height, step)]
        return [(one, other) for place, one in enumerate(parts) for other in parts[place:]]

    def _compute(self, block: Block, places: Offsets) -> Pairs:
        """The pairs at these places of the flattened block."""
        one, other = block
        rows, columns = np.divmod(places, other.stop - other.start)
        ends = rows + one.start, columns + other.start
        return Pairs(*ends, *correlate_pairs(self._rows, self._are_ranks, *ends))

    def _estimate(self, block: Block) -> tuple[Singles, Singles | float]:
        """The block's coefficients and a bound on their errors. NaN marks what is not a pair."""
        one, other = block
        units = [self._rows.unit[side].astype(np.float32) for side in block]
        estimates: Singles = units[0] @ units[1].T
        errors: Singles | float = self._error
        if any((self._rows.counts[side] < self._width).any() for side in block):
            errors = self._allow_for_missing(block, units, estimates)
        if self._absolute:
            np.abs(estimates, out=estimates)
        estimates[self.are_constant[one]] = np.nan
        estimates[:, self.are_constant[other]] = np.nan
        if one == other:
            estimates[np.tri(len(estimates), dtype=np.bool_)] = np.nan
        return estimates, errors

    def _allow_for_missing(self, block: Block, units: list[Singles], estimates: Singles) -> Singles:
        """Turn the products into correlations on each pair's common columns, and bound the errors.

        On those columns a row no longer has a mean of 0 and a length of 1. Further products, with
        the other row's mask of values, give its sum and its sum of squares there. The covariance
        and the variances are then wrong by at most 3 times `_error` each. So the coefficient is
        wrong by at most 6 times that over the smaller variance, and 8 allows for the last steps.
        """
        masks = [(~np.isnan(self._rows.values[side])).astype(np.float32) for side in block]
        samples = masks[0] @ masks[1].T
        estimates[samples < 2] = np.nan
        np.maximum(samples, 1, out=samples)
        sums = units[0] @ masks[1].T, masks[0] @ units[1].T
        squares = units[0] ** 2 @ masks[1].T, masks[0] @ units[1].T ** 2
        variances = [
            np.maximum(square - total * total / samples, self._error / 8)
            for square, total in zip(squares, sums, strict=True)
        ]
        estimates -= sums[0] * sums[1] / samples
        estimates /= np.sqrt(variances[0] * variances[1])
        np.clip(estimates, -1, 1, out=estimates)
        errors: Singles = 8 * self._error / np.minimum(*variances)
        if self._are_ranks:
            for side, shape, variance in zip(block, ((-1, 1), (1, -1)), variances, strict=True):
                counts = self._rows.counts[side].astype(np.float32).reshape(shape)
                lengths = self._rows.lengths[side].astype(np.float32).reshape(shape)
                least = np.maximum(variance - 3 * self._error, self._error**2)
                errors += _shift_of_ranks(counts - samples, samples, lengths * np.sqrt(least))
        return errors


def _shift_of_ranks(removed: Singles, samples: Singles, length: Singles) -> Singles:
    """A bound on how much a coefficient changes when one row is ranked again on fewer columns.

    Without k of its values, each other rank falls by 0 to k. Apart from a common shift, that moves
    the row by at most k / 2 in each column. The distance that it moves, over its `length`, bounds
    the sine s of the angle by which it turns, and a unit vector then moves by at most s + s³.
    """
    sine = np.minimum(removed / 2 * np.sqrt(samples) / np.maximum(length, 1e-6), 1)
    return np.asarray(sine + sine * sine * sine)


def _scale_down(values: Floats) -> None:
    """Bring each row's greatest magnitude near 1, so that no square overflows or vanishes.

    The factor is a power of two, which changes no digit.
    """
    greatest = np.fmax.reduce(np.abs(values), axis=1, keepdims=True, initial=0)
    np.ldexp(values, -np.frexp(greatest)[1], out=values)
