"""Figures on the edges as they were listed, for the account of how a file was read."""

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.formats.text.cells import Mask

FIRST_EDGES = 3
_FIRST_WEIGHTS = 10_000
_MIX = np.uint64(0x9E3779B97F4A7C15)


class Tally:
    def __init__(self) -> None:
        self.first_edges: list[tuple[int, int]] = []
        self.weight_range: tuple[float, float] | None = None  # before any threshold
        self.first_weights: Floats = np.zeros(0)  # likewise, without those of loops
        self.is_matrix = False  # if so, what is dropped is counted in pairs, not in cells
        self._light_pairs = self._light_cells = self._asymmetry = 0

    @property
    def light(self) -> int:
        """How many edges a threshold dropped. The two cells of a symmetric matrix are one edge."""
        return self._light_pairs + self._light_cells // (1 if self._asymmetry else 2)

    def take_totals(self, weight_range: tuple[float, float] | None, light: int) -> None:
        """Replace the figures on the rows' weights with those on the pairs' totals."""
        self.weight_range, self._light_pairs = weight_range, light

    def add(
        self,
        sources: Ints,
        targets: Ints,
        weights: Floats | None,
        kept: Mask | None,
        *,
        has_loops: bool = True,
    ) -> None:
        """Without `has_loops` the ends are of two sides, so equal numbers are no loop."""

        def are_edges() -> Mask:
            return sources != targets if has_loops else np.ones(len(sources), np.bool_)

        if weights is not None:
            self._widen_range(weights[are_edges() & np.isfinite(weights)])
            if kept is not None:
                light = ~kept & ~np.isnan(weights)
                if self.is_matrix and has_loops:
                    self._add_light_cells(sources[light], targets[light])
                else:
                    self._light_pairs += int(np.count_nonzero(light))
        if len(self.first_edges) < FIRST_EDGES:
            shown = np.flatnonzero(are_edges() & (True if kept is None else kept))
            for place in shown[: 2 * FIRST_EDGES]:
                edge = int(sources[place]), int(targets[place])
                is_reversed = has_loops and edge[::-1] in self.first_edges
                if edge not in self.first_edges and not is_reversed:
                    self.first_edges.append(edge)
            del self.first_edges[FIRST_EDGES:]

    def add_unseen(self, count: int) -> None:
        """Count light edges whose weights were never computed. So the range is not known."""
        self._light_pairs += count
        self.weight_range = None

    def _widen_range(self, weights: Floats) -> None:
        if len(weights):
            if room := _FIRST_WEIGHTS - len(self.first_weights):
                self.first_weights = np.append(self.first_weights, weights[:room])
            least, greatest = self.weight_range or (np.inf, -np.inf)
            self.weight_range = (
                float(weights.min(initial=least)),
                float(weights.max(initial=greatest)),
            )

    def _add_light_cells(self, rows: Ints, columns: Ints) -> None:
        """A hash of each pair is added above the diagonal and taken away below it."""
        self._light_cells += int(np.count_nonzero(rows != columns))
        low, high = (f(rows, columns).astype(np.uint64) for f in (np.minimum, np.maximum))
        hashes = (low << np.uint64(32) | high) * _MIX
        hashes ^= hashes >> np.uint64(32)
        above, below = int(hashes[rows < columns].sum()), int(hashes[rows > columns].sum())
        self._asymmetry = (self._asymmetry + above - below) % 2**64
