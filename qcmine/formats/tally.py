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
        self._light = self._light_loops = self._asymmetry = 0

    @property
    def light(self) -> int:
        """How many edges a threshold dropped. The two cells of a symmetric matrix are one edge."""
        if not self.is_matrix:
            return self._light
        return (self._light - self._light_loops) // (1 if self._asymmetry else 2)

    def add(self, sources: Ints, targets: Ints, weights: Floats | None, kept: Mask | None) -> None:
        if weights is not None:
            self._widen_range(weights[(sources != targets) & np.isfinite(weights)])
            if kept is not None:
                light = ~kept & ~np.isnan(weights)
                self._light += int(np.count_nonzero(light))
                if self.is_matrix:
                    self._add_light_cells(sources[light], targets[light])
        if len(self.first_edges) < FIRST_EDGES:
            shown = np.flatnonzero((sources != targets) & (True if kept is None else kept))
            for place in shown[: 2 * FIRST_EDGES]:
                edge = int(sources[place]), int(targets[place])
                if edge not in self.first_edges and edge[::-1] not in self.first_edges:
                    self.first_edges.append(edge)
            del self.first_edges[FIRST_EDGES:]

    def add_unseen(self, count: int) -> None:
        """Count light edges whose weights were never computed. So the range is not known."""
        self._light += count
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
        self._light_loops += int(np.count_nonzero(rows == columns))
        low, high = (f(rows, columns).astype(np.uint64) for f in (np.minimum, np.maximum))
        hashes = (low << np.uint64(32) | high) * _MIX
        hashes ^= hashes >> np.uint64(32)
        above, below = int(hashes[rows < columns].sum()), int(hashes[rows > columns].sum())
        self._asymmetry = (self._asymmetry + above - below) % 2**64
