"""Groups by surprise: the blocks of a two-mode graph, with the evidence for each."""

from typing import Any

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.subgraphs import new_names
from qcmine.grouping.finder import GRACE_SECONDS, Finder, Found, covered_by
from qcmine.grouping.replay import Replay
from qcmine.job import SurpriseJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.surprise.search import Block, Settings, SurpriseSearch


class BySurprise(Finder[SurpriseJob]):
    version = SurpriseSearch.METHOD

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        job, events, stop = self.job, self.graph.events, self.options.stop
        window = events.window if events else None
        settings = Settings(job.model.gamma, job.min_sizes, job.overlap, job.top, window)
        threads = self.options.schedule.worker_count
        search = SurpriseSearch(self.graph, settings, threads, stop.poll_after(GRACE_SECONDS))
        outcomes = self.grow_all(search, replay, watcher)
        try:
            blocks = search.choose(outcomes, stop.poll_after(GRACE_SECONDS))
        except StopRequested:
            return self._found(search.choose_quickly(outcomes), complete=False)
        return self._found(blocks, complete=len(outcomes) == search.batches)

    def none_found(self) -> Found:
        return self._found([], complete=False)

    def _found(self, blocks: list[Block], *, complete: bool) -> Found:
        groups = [np.concatenate((block.left, block.right)) for block in blocks]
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
