"""The search by surprise: grow blocks from seeds in batches, and then choose among them."""

import contextlib
import functools
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.sched.polling import Poll, never_stop
from qcmine.surprise.blocks import Blocks, unpacked
from qcmine.surprise.bursts import bursts_of
from qcmine.surprise.choice import Chosen, Shrink, chosen
from qcmine.surprise.dominant import Dominant
from qcmine.surprise.growth import OPEN_TURNS, Rule, grown
from qcmine.surprise.network import network_of
from qcmine.surprise.seeds import seeds_among
from qcmine.surprise.turns import Growing

_EDGES_A_BATCH = 1 << 16  # in the rows of its vertices
# `choose_quickly` looks at so many cells, which takes under half a second.
_QUICK_CELLS, _CELLS_A_BLOCK = 3_000_000, 500


class Settings(NamedTuple):
    gamma: Fraction
    min_sizes: tuple[int, int]  # on the left and on the right
    overlap: Fraction | None  # the greatest share of a block's left members in earlier blocks
    top: int | None
    window: int | None  # in microseconds, ends included


class Block(NamedTuple):
    """With a window, only the touches within `right[i]`'s, from `window_starts[i]`, are edges."""

    left: Ints
    right: Ints
    window_starts: Offsets | None
    edges: int
    expected_density: float
    surprise: float


class SurpriseSearch:
    """A heuristic. Every block is a connected quasi-biclique, but a better one may exist."""

    METHOD = 6
    """Raised whenever stored outcomes of `grow` would no longer fit."""

    def __init__(self, graph: Graph, settings: Settings, poll: Poll = never_stop) -> None:
        assert graph.sides is not None
        self._settings, self._edge_count, self._bursts = settings, graph.edge_count, None
        if settings.window is None:
            self._network = network_of(graph.rows, graph.sides.is_left, poll)
        else:
            assert graph.events is not None
            events = graph.events._replace(window=settings.window)
            self._bursts = bursts_of(events, graph.sides.is_left, poll)
            self._network = self._bursts.network
        starts = self._network.starts
        self._rule = Rule.of(settings.gamma, settings.min_sizes, len(starts) - 1)
        cuts = np.unique(starts.searchsorted(range(0, starts[-1], _EDGES_A_BATCH))).tolist()
        self._vertex_ranges = list(pairwise([*cuts, len(starts) - 1]))
        self._idle: list[Growing] = []
        self.batches = len(self._vertex_ranges) + 1  # the first has the dominant blocks

    def grow(self, batch: int) -> Ints:
        """The blocks from one batch, packed for `choose`. Threads may call this at once."""
        if batch == 0:
            return self._dominant.blocks.packed()
        return self._grown_from(*self._vertex_ranges[batch - 1]).packed()

    def choose(self, outcomes: Iterable[Ints], poll: Poll = never_stop) -> list[Block]:
        """The blocks, best first, from the outcomes of the first batches, in their order."""
        return self._best_of(unpacked(outcomes), self._shrunk, poll)

    def choose_quickly(self, outcomes: Iterable[Ints]) -> list[Block]:
        """For a run that must stop now: choose among as many of the best as bounded work allows."""
        blocks = unpacked(outcomes)
        best = np.argsort(-blocks.surprises, kind="stable")
        costs = _CELLS_A_BLOCK + np.diff(blocks.starts).reshape(-1, 2).prod(1)[best]
        affordable = best[costs.cumsum() - costs < _QUICK_CELLS]
        return self._best_of(blocks.taken(affordable), lambda *_: blocks.first(0), never_stop)

    def choose_around(self, vertices: Ints, outcomes: Iterable[Ints], poll: Poll) -> list[Block]:
        """As `choose`, among the blocks that hold any of these vertices, or that grow from them.

        So a block is not left out for the sake of one that holds none of them.
        """
        network, parts = self._network, list(outcomes)
        is_asked = np.isin(network.origin, vertices)
        for v in np.flatnonzero(is_asked).tolist():
            poll()
            parts.append(self._grown_from(v, v + 1).packed())
        blocks = unpacked(parts)
        asked_before = np.append(0, is_asked[blocks.members].cumsum())[blocks.starts[::2]]
        return self.choose([blocks.taken(np.flatnonzero(np.diff(asked_before))).packed()], poll)

    @functools.cached_property
    def _dominant(self) -> Dominant:
        lefts = np.count_nonzero(self._network.is_left)
        lone = self._bursts.lone if self._bursts else np.zeros(lefts, np.int32)
        with self._workspace() as block:
            return Dominant(self._network, self._edge_count, lone, self._rule, block)

    def _grown_from(self, first: int, end: int) -> Blocks:
        """The blocks that grow from the seeds of this range of vertices."""
        dominant = self._dominant
        with self._workspace() as block:
            seeds = seeds_among(self._network, first, end, block.tally)
            blocks = grown(self._network, seeds, self._rule, block, OPEN_TURNS)
            return dominant.without_side_effects(blocks, block)

    @contextlib.contextmanager
    def _workspace(self) -> Iterator[Growing]:
        try:
            block = self._idle.pop()
        except IndexError:
            block = Growing.with_room(len(self._network.is_left))
        yield block
        self._idle.append(block)

    def _shrunk(self, left: Ints, right: Ints) -> Blocks:
        with self._workspace() as block:
            return grown(self._network, Blocks.of(left, right), self._rule, block, open_turns=0)

    def _best_of(self, blocks: Blocks, shrunk: Shrink, poll: Poll) -> list[Block]:
        best = chosen(self._network, blocks, self._settings.overlap, shrunk, poll)
        return list(map(self._in_graph, islice(best, self._settings.top)))

    def _in_graph(self, taken: Chosen) -> Block:
        block, edges, expected_edges = taken
        left, right, starts = np.sort(block.left), np.sort(block.right), None
        if self._bursts:
            starts, edges = self._bursts.starts_and_edges(left, right)
        expected = expected_edges / (len(left) * len(right))
        return Block(left, self._network.origin[right], starts, edges, expected, block.surprise)
