"""Weigh a pair by how often it is listed, or by the sum of its listed weights.

Both are rules for `graph.build`, so they share its threads and its use of the disk. The thresholds
apply to the totals. With `mutual` they apply to the total of each direction, and an edge weighs as
much as its two directions together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Floats, Ints, Offsets
from qcmine.graph.merging import Arcs, Merged, concatenated, in_both_directions, sorted_arcs
from qcmine.jit import kernel

# Three digits hold a float's 53 bits with room to spare, and 2**32 of them add up within an int64.
_DIGITS, _DIGIT_BITS = 3, 30
_PARSING_ERROR = 4 * np.finfo(np.float64).eps  # the most that a float differs from its decimal


@dataclass(frozen=True)
class _Totals:
    mutual: bool
    weighted: bool
    weight_range: tuple[float, float]

    def _with_direction_if_needed(self, keys: Offsets) -> Offsets:
        return keys if self.mutual else np.bitwise_and(keys, ~1, out=keys)

    def _kept(self, keys: Offsets, totals: Floats | Ints) -> Merged:
        """The arcs that stay, given the total of each distinct key."""
        span = (float(np.fmin.reduce(totals)), float(np.fmax.reduce(totals))) if len(keys) else ()
        (least, greatest), one_way = self.weight_range, 0
        is_kept = None
        if self.weight_range != (-math.inf, math.inf):
            is_kept = (totals >= least) & (totals <= greatest)
        if self.mutual:
            firsts = in_both_directions(keys)
            one_way = len(keys) - 2 * len(firsts)
            keys, totals = keys[firsts], np.add(totals[firsts], totals[firsts + 1], dtype=float)
            is_kept = None if is_kept is None else is_kept[firsts] & is_kept[firsts + 1]
        chosen = slice(None) if is_kept is None else np.flatnonzero(is_kept)
        weights = np.asarray(totals[chosen], np.float64) if self.weighted else np.empty(0)
        kept = Arcs(keys[chosen], weights)
        return Merged(kept, one_way, len(keys) - len(kept.keys), span)


class Count(_Totals):
    run_type = np.int32

    def run(self, keys: Offsets, weights: Floats) -> Arcs:
        return _counted(self._with_direction_if_needed(keys))

    def merge(self, parts: Sequence[Arcs]) -> Merged:
        """Keys sort much faster alone. So each first counts once, and then gets what it lacks."""
        if len(parts) == 1:
            return self._kept(parts[0].keys, parts[0].weights)
        keys, runs, _ = _counted(np.concatenate([np.empty(0, np.int64), *(p.keys for p in parts)]))
        totals = runs.astype(np.float64)
        for part in parts:
            _add_further_counts(part.keys, part.weights, keys, totals)
        return self._kept(keys, totals)


@dataclass(frozen=True)
class Sum(_Totals):
    """A run keeps every listing, since partial sums would depend on the order of the lines."""

    absolute: bool  # add the weights without their signs
    run_type = np.float64

    def run(self, keys: Offsets, weights: Floats) -> Arcs:
        weights = np.abs(weights) if self.absolute else weights
        return sorted_arcs(self._with_direction_if_needed(keys), weights)

    def merge(self, parts: Sequence[Arcs]) -> Merged:
        keys, weights, _ = parts[0] if len(parts) == 1 else sorted_arcs(*concatenated(parts))
        firsts = np.flatnonzero(np.diff(keys, prepend=-1))
        if len(firsts) == len(keys):
            return self._kept(keys, weights)
        with np.errstate(all="ignore"):
            sums, errors = _sums(weights, firsts)
            # As floats, 0.7 and 0.1 add up to less than 0.8. As they were typed, they meet it.
            for bound in filter(math.isfinite, (0, *self.weight_range)):
                sums[np.abs(sums - bound) < errors] = bound
        return self._kept(keys[firsts], sums)


def _sums(values: Floats, firsts: Offsets) -> tuple[Floats, Floats]:
    """The sum of each group of values, and how far it may be from the sum of their decimals.

    The order within a group changes no bit. Each value becomes a fixed-point number on the scale of
    its group's greatest, and the digits of those are added as integers.
    """
    lengths = np.diff(firsts, append=len(values))
    greatest = np.maximum.reduceat(np.abs(values), firsts)
    exponents = np.frexp(greatest)[1]
    rest, columns = np.ldexp(values, -exponents.repeat(lengths)), []
    for _ in range(_DIGITS):
        rest *= 2.0**_DIGIT_BITS
        digits = np.rint(rest)
        rest -= digits
        columns.append(np.add.reduceat(digits.astype(np.int64), firsts))
    sums = np.zeros(len(firsts))
    for column in reversed(columns):
        sums = (sums + column) / 2.0**_DIGIT_BITS
    sums = np.ldexp(sums, exponents)
    if not (are_finite := np.isfinite(greatest)).all():
        sums = np.where(are_finite, sums, np.add.reduceat(values, firsts))
    return sums, _PARSING_ERROR * (lengths - 1) * greatest


def _counted(keys: Offsets) -> Arcs:
    """The distinct keys, and how often each occurs. This overwrites `keys`."""
    keys.sort()
    counts = np.empty(len(keys), np.int32)
    distinct = _count_equal(keys, counts)
    return Arcs(keys[:distinct], counts[:distinct])


@kernel
def _count_equal(keys: Offsets, counts: Ints) -> int:
    distinct, count, previous = 0, 0, -1
    for i in range(len(keys)):
        is_same, previous = keys[i] == previous, keys[i]
        distinct += not is_same
        count = count * is_same + 1
        keys[distinct - 1], counts[distinct - 1] = previous, count
    return distinct


@kernel
def _add_further_counts(some: Offsets, counts: Ints, keys: Offsets, totals: Floats) -> None:
    """Add all but one of each count to its key's total. Both lists of keys are ascending."""
    place = 0
    for i in range(len(some)):
        if counts[i] > 1:
            step = 1
            while place + step < len(keys) and keys[place + step] <= some[i]:
                place, step = place + step, 2 * step
            while step > 1:
                step >>= 1
                place += step * (keys[min(place + step, len(keys) - 1)] <= some[i])
                place = min(place, len(keys) - 1)
            totals[place] += counts[i] - 1
