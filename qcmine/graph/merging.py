"""Make one arc of those that are listed for the same pair. `arcs.py` describes their keys."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import DTypeLike, NDArray

from qcmine.arrays import Floats, Offsets
from qcmine.jit import kernel


class Arcs(NamedTuple):
    keys: Offsets  # ascending
    weights: NDArray[Any]  # beside them; empty if there are none
    duplicates: int = 0  # arcs that were dropped since another had the same key, direction included


class Merged(NamedTuple):
    """The arcs of the graph in one range of keys, and counts of the arcs that were dropped."""

    arcs: Arcs
    one_way: int = 0
    light: int = 0  # by a threshold on the merged weights
    weight_range: tuple[float, ...] = ()  # of the merged weights, before that threshold


class Rule(Protocol):
    """What becomes of a pair that is listed several times. Any thread may call the methods."""

    @property
    def mutual(self) -> bool:
        """Whether only the pairs that are listed in both directions are kept."""

    @property
    def weighted(self) -> bool:
        """Whether the graph gets weights."""

    @property
    def run_type(self) -> DTypeLike | None:
        """The type of the weights in a run, if it has any. Floats are the listed weights."""

    def run(self, keys: Offsets, weights: Floats) -> Arcs:
        """Sort the arcs of one batch, in place if that suits."""

    def merge(self, parts: Sequence[Arcs]) -> Merged:
        """Merge the parts of all runs that lie in one range of keys."""


@dataclass(frozen=True)
class KeepGreatest:
    """A pair keeps its greatest weight, without its sign."""

    mutual: bool = False
    weighted: bool = False

    @property
    def run_type(self) -> DTypeLike | None:
        return np.float64 if self.weighted else None

    def run(self, keys: Offsets, weights: Floats) -> Arcs:
        keys, weights, _ = sorted_arcs(keys, np.abs(weights, out=weights))
        count, duplicates = _drop_repeats(keys, weights, int(not self.mutual))
        return Arcs(keys[:count], weights[:count], duplicates)

    def merge(self, parts: Sequence[Arcs]) -> Merged:
        arcs = parts[0] if len(parts) == 1 else self.run(*concatenated(parts))
        if not self.mutual:
            return Merged(arcs)
        firsts, weights = in_both_directions(arcs.keys), arcs.weights
        if len(weights):
            weights = np.maximum(weights[firsts], weights[firsts + 1])
        kept = Arcs(arcs.keys[firsts], weights, arcs.duplicates)
        return Merged(kept, one_way=len(arcs.keys) - 2 * len(firsts))


def concatenated(parts: Sequence[Arcs]) -> tuple[Offsets, Floats]:
    keys = np.concatenate([np.empty(0, np.int64), *(part.keys for part in parts)])
    return keys, np.concatenate([np.empty(0), *(part.weights for part in parts)])


def sorted_arcs(keys: Offsets, weights: Floats) -> Arcs:
    if len(weights):
        order = keys.argsort()
        return Arcs(keys[order], weights[order])
    keys.sort()
    return Arcs(keys, weights)


def in_both_directions(keys: Offsets) -> Offsets:
    """The places of those distinct keys that are followed by the other direction of their pair."""
    return np.flatnonzero(keys[:-1] == keys[1:] ^ 1)


@kernel
def _drop_repeats(keys: Offsets, weights: Floats, ignored_bits: int) -> tuple[int, int]:
    """Move one of each key to the front, with its greatest weight.

    Return how many there are, and how many of the others were equal in all their bits.
    """
    count, duplicates, previous = 0, 0, -1
    for i in range(len(keys)):
        difference, previous = keys[i] ^ previous, keys[i]
        is_new = difference >> ignored_bits != 0
        count += is_new
        duplicates += difference == 0
        keys[count - 1] = previous
        if len(weights) and (is_new or weights[i] > weights[count - 1]):
            weights[count - 1] = weights[i]
    return count, duplicates
