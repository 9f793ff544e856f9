"""What the page is told of each block: its matrix, and when its right vertices were touched."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Offsets
from qcmine.graph.events import SECOND, Events
from qcmine.report.shapes import adjacent, packed
from qcmine.results.stored_edges import StoredEdges

_MOST_CELLS = 4_000_000  # in a matrix that is drawn
_STEPS = 100  # along an axis of time
_WINDOWS_AROUND = 2  # that a close view shows before a burst's window, and after it


class Evidence:
    """Call `of` for each block in turn, from the first."""

    def __init__(self, edges: StoredEdges) -> None:
        self._graph, self._bursts = edges.graph, edges.bursts()
        self._windows_used = 0
        # Each left vertex's row in the present block, or -1. The last item is for vertex -1.
        self._rows = np.full(edges.graph.vertex_count + 1, -1)

    def timing(self) -> dict[str, Any] | None:
        if not self._bursts:
            return None
        window = self._bursts.events.window / SECOND
        return {"window": window, "steps": _STEPS, "windowsAround": _WINDOWS_AROUND}

    def of(self, members: list[int], left_size: int) -> dict[str, Any]:
        """An edge counts if it is within its right vertex's window, or if there are no windows."""
        left, right = members[:left_size], members[left_size:]
        counting = touching = adjacent(right, left, self._graph)
        data: dict[str, Any] = {}
        if self._bursts:
            starts = self._bursts.window_starts[self._windows_used :][: len(right)]
            self._windows_used += len(right)
            counting = np.zeros_like(touching)
            self._rows[left] = range(left_size)
            data["times"] = self._times(self._bursts.events, right, starts, counting)
            self._rows[left] = -1
        data["inside"] = [*counting.sum(axis=0).tolist(), *counting.sum(axis=1).tolist()]
        if touching.size <= _MOST_CELLS:
            data["cells"] = packed(counting)
            if (untimely := touching & ~counting).any():
                data["untimely"] = packed(untimely)
        return data

    def _times(
        self, events: Events, right: list[int], starts: Offsets, counting: NDArray[np.bool_]
    ) -> dict[str, Any]:
        """Each right vertex's touches, over the whole period and close to its window.

        Those that are within the window are also marked in `counting`.
        """
        vertices = np.array(right, events.right.dtype)
        firsts, ends = (events.right.searchsorted(vertices, side) for side in ("left", "right"))
        earliest, latest = int(events.times[firsts].min()), int(events.times[ends - 1].max())
        unit = events.window or SECOND
        whole, close = [], []
        for cells, first, end, start in zip(counting, firsts, ends, starts.tolist(), strict=True):
            times, rows = events.times[first:end], self._rows[events.left[first:end]]
            is_member, since = rows >= 0, times - start
            cells[rows[is_member & (since >= 0) & (since <= events.window)]] = True
            whole.append(_tallied((times - earliest) / max(latest - earliest, 1), is_member))
            places = (since / unit + _WINDOWS_AROUND) / (2 * _WINDOWS_AROUND + 1)
            close.append(_tallied(places, is_member))
        return {
            "period": [earliest / SECOND, latest / SECOND],
            "starts": (starts / SECOND).tolist(),
            "whole": whole,
            "close": close,
        }


def _tallied(places: NDArray[np.floating[Any]], is_member: NDArray[np.bool_]) -> list[list[int]]:
    """For places from 0 to 1: each step that has touches, how many are members', and the rest."""
    is_shown = (places >= 0) & (places <= 1)
    codes = 2 * np.rint(places[is_shown] * _STEPS).astype(np.int64) + ~is_member[is_shown]
    counts = np.bincount(codes, minlength=2 * _STEPS + 2).reshape(-1, 2)
    steps = np.flatnonzero(counts.any(axis=1))
    tallies: list[list[int]] = np.column_stack((steps, counts[steps])).tolist()
    return tallies
