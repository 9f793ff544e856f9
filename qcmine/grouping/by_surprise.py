"""Groups by surprise: the blocks of a two-mode graph, with the evidence for each."""

from typing import Any

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.graph.csr import Graph
from qcmine.graph.subgraphs import new_names
from qcmine.grouping.around import Around
from qcmine.grouping.finder import GRACE_SECONDS, Finder, Found, Ranking, covered_by, grown_outcomes
from qcmine.grouping.replay import Replay
from qcmine.job.surprise import SurpriseJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.sched.polling import Poll
from qcmine.surprise.search import Block, Settings, SurpriseSearch


class BySurprise(Finder[SurpriseJob]):
    version = SurpriseSearch.METHOD

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        stop = self.options.stop
        search = self._search_of(self.graph, stop.poll_after(GRACE_SECONDS))
        outcomes = self.grow_all(search, replay, watcher)
        complete = len(outcomes) == search.batches
        try:
            blocks = search.choose(outcomes, stop.poll_after(GRACE_SECONDS))
        except StopRequested:
            blocks, complete = search.choose_quickly(outcomes), False
        scores = _scores_of(blocks)
        if self.around:
            blocks = [blocks[i] for i in self.around.are_in(map(_members_of, blocks))]
            try:
                blocks += self._further(search, self.around, blocks, outcomes)
            except StopRequested:
                complete = False
            blocks.sort(key=lambda block: -block.surprise)
            scores = scores if len(scores) else _scores_of(blocks)

        def first(count: int | None) -> Found:
            found = self._found(blocks[:count], complete=complete)
            return found._replace(ranking=Ranking(scores, first))

        return first(self.job.top)

    def scores_in(self, graph: Graph, threads: int, poll: Poll) -> Floats:
        search = self._search_of(graph, poll)
        return _scores_of(search.choose(list(grown_outcomes(search, threads, poll)), poll))

    def none_found(self) -> Found:
        return self._found([], complete=False)

    def _further(
        self, search: SurpriseSearch, around: Around, blocks: list[Block], outcomes: list[Ints]
    ) -> list[Block]:
        """For the vertices that these blocks leave out. Each must still be a surprise.

        With a limit on overlap they avoid these blocks, so that it holds in any order of the two.
        """
        covered = covered_by(list(map(_members_of, blocks)), self.graph)
        if not (waiting := set(np.setdiff1d(around.vertices, covered).tolist())):
            return []
        barred = set() if self.job.overlap is None else set(covered.tolist())
        further, poll = [], self.options.stop.poll_after(GRACE_SECONDS)
        for block in search.choose_around(around.vertices, outcomes, poll):
            members = _members_of(block).tolist()
            if not waiting.isdisjoint(members) and barred.isdisjoint(block.left.tolist()):
                further.append(block)
                waiting.difference_update(members)
        return further

    def _search_of(self, graph: Graph, poll: Poll) -> SurpriseSearch:
        job, window = self.job, graph.events.window if graph.events else None
        top = None if self.planned_shuffles or self.around else job.top  # these need all groups
        settings = Settings(job.model.gamma, job.min_sizes, job.overlap, top, window)
        return SurpriseSearch(graph, settings, poll)

    def _found(self, blocks: list[Block], *, complete: bool) -> Found:
        groups = list(map(_members_of, blocks))
        table: dict[str, list[Any]] = {
            "group": list(range(1, len(blocks) + 1)),
            "size": list(map(len, groups)),
            "left_size": [len(block.left) for block in blocks],
            "right_size": [len(block.right) for block in blocks],
            "density": [block.edges / (len(block.left) * len(block.right)) for block in blocks],
            "expected_density": [block.expected_density for block in blocks],
            "surprise": [block.surprise for block in blocks],
        }
        arrays = self._evidence(blocks, covered_by(groups, self.graph))
        return Found(groups, table, complete, arrays=arrays)

    def _evidence(self, blocks: list[Block], covered: Ints) -> dict[str, Any]:
        """What the subgraph of the groups cannot tell. docs/file-formats.md describes each."""
        arrays: dict[str, Any] = {"degrees": self.graph.degrees()[covered]}
        if events := self.graph.events:
            new_name = new_names(covered, self.graph.vertex_count)
            kept = np.flatnonzero(new_name[events.right] >= 0)
            arrays["event_left"] = new_name[events.left[kept]]
            arrays["event_right"] = new_name[events.right[kept]]
            arrays["event_times"] = events.times[kept]
            starts = [block.window_starts for block in blocks if block.window_starts is not None]
            arrays["window_starts"] = np.concatenate([np.empty(0, np.int64), *starts])
        return arrays


def _members_of(block: Block) -> Ints:
    return np.concatenate((block.left, block.right))


def _scores_of(blocks: list[Block]) -> Floats:
    return np.array([block.surprise for block in blocks], np.float64)
