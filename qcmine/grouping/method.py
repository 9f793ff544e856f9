"""Run a job for groups: what the ways of finding them share."""

import contextlib
import dataclasses
import hashlib
from abc import abstractmethod
from collections import Counter
from collections.abc import Iterator
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from qcmine.arrays import Ints
from qcmine.formats.read import whole_graph
from qcmine.graph.csr import Graph
from qcmine.graph.measures import measure
from qcmine.grouping.replay import Replay
from qcmine.job import GroupsJob
from qcmine.job.base import GROUPS_FILE, TABLE_FILE
from qcmine.job.outcome import Start
from qcmine.messages import Watcher
from qcmine.results.groups import Table, table_text
from qcmine.results.lines import as_blocks
from qcmine.results.manifest import RunManifest
from qcmine.running.life import Findings, Method
from qcmine.running.options import RunOptions
from qcmine.running.output import Output
from qcmine.running.source import Source, manifest_for
from qcmine.running.stopping import StopRequested
from qcmine.running.timing import Clock
from qcmine.sched.polling import Poll, never_stop

# Each of the few phases before and after the search may go on for so long, though the run must
# stop. So a small graph always gives groups, and a large one stops within about a second.
GRACE_SECONDS = 0.25

JobType = TypeVar("JobType", bound=GroupsJob)


class Found(NamedTuple):
    groups: list[Ints]  # best first
    table: Table
    complete: bool
    unproved: int = 0  # how many are not proved to be the best that was left, if any can be
    unsettled_size: int = 0  # if the search gave up with no set to take, the size that may be left
    provisional: int = 0  # how many of the last groups a resumed run will search for again


class Grouping(Method, Generic[JobType]):
    version: ClassVar[int]  # raise it whenever the journal of an earlier release no longer fits
    graph: Graph

    def __init__(self, source: Source, job: JobType, options: RunOptions) -> None:
        super().__init__(options)
        self._source, self.job = source, job

    @abstractmethod
    def find(self, replay: Replay, watcher: Watcher) -> Found:
        """The groups of `self.graph`, or if the run must stop, the groups so far.

        Raises StopRequested if it must stop before it can give any.
        """

    def read(self) -> RunManifest:
        opened, origin = self._source()
        self.graph, run = whole_graph(opened), manifest_for(self.job, opened, origin)
        if self.graph.weights is not None:
            run.graph["weights_digest"] = hashlib.sha256(self.graph.weights.data).hexdigest()
        return run

    def prepare(self, run: RunManifest, earlier: RunManifest | None, clock: Clock) -> None:
        run.start = Start(method=self.version)

    @contextlib.contextmanager
    def search(self, run: RunManifest, output: Output, clock: Clock) -> Iterator[Findings]:
        self.options = dataclasses.replace(self.options, scratch=output.scratch)
        run.schedule = {"workers": self.options.schedule.worker_count}
        with clock.phase("search"):
            replay = Replay(self.options.stop, output.replay(run), output.record)
            try:
                found = self.find(replay, clock.watcher)
            except StopRequested:
                found = Found([], table_of(self.graph, [], []), complete=False)
        yield Findings(len(found.groups), found.complete, lambda: self._publish(found, run, output))

    def _publish(self, found: Found, run: RunManifest, output: Output) -> None:
        output.write_sets(run, GROUPS_FILE, as_blocks(found.groups), self.graph.labels)
        with output.writing(run, TABLE_FILE) as file:
            file.write(table_text(found.table).encode())
        is_covered = np.zeros(self.graph.vertex_count, np.bool_)
        is_covered[np.concatenate([np.empty(0, np.int32), *found.groups])] = True
        output.write_graph(run, self.graph, np.flatnonzero(is_covered).astype(np.int32))
        run.results, run.complete = len(found.groups), found.complete
        run.sizes = dict(sorted(Counter(map(len, found.groups)).items(), reverse=True))
        run.state = "finished" if found.complete else "searching"
        run.groups = {
            "covered": int(is_covered.sum()),
            "unproved": found.unproved,
            "unsettled_size": found.unsettled_size,
            "provisional": found.provisional,
        }


def table_of(
    graph: Graph,
    groups: list[Ints],
    cohesion: list[float],
    bounds: list[int] | None = None,
    poll: Poll = never_stop,
) -> Table:
    """The figures of groups in a one-mode graph. A stopped run may lack the last ones' cohesion."""
    sizes, (edges, least, weight) = np.array(list(map(len, groups))), measure(graph, groups, poll)
    empty = [None] * len(groups)
    return {
        "group": list(range(1, len(groups) + 1)),
        "size": sizes.tolist(),
        "density": np.where(sizes > 1, 2 * edges / np.maximum(sizes * (sizes - 1), 1), 1).tolist(),
        "least_degree": least.tolist(),
        "mean_weight": weight.tolist(),
        "cohesion": [*cohesion, *empty[len(cohesion) :]],
        "proved_largest": (sizes == (bounds or -1)).tolist(),
        "at_most": bounds or empty,
    }
