"""Groups by cohesion: grow sets from batches of seeds, and then choose among them."""

import contextlib

from qcmine.arrays import Ints
from qcmine.cohesion.search import CohesionSearch
from qcmine.grouping.method import GRACE_SECONDS, Found, Grouping, table_of
from qcmine.grouping.replay import Replay
from qcmine.job import CohesionJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.sched.threads import in_order


class ByCohesion(Grouping[CohesionJob]):
    version = CohesionSearch.METHOD

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        stop, threads = self.options.stop, self.options.schedule.worker_count
        search = CohesionSearch(self.graph, self.job, threads, stop.poll_after(GRACE_SECONDS))
        outcomes: list[Ints] = []
        with contextlib.suppress(StopRequested):
            while (outcome := replay.recorded()) is not None:
                outcomes.append(outcome)
            batches = range(len(outcomes), search.batches)
            for outcome in in_order(search.grow, batches, threads if threads > 1 else 0):
                outcomes.append(replay.record(outcome))
                watcher.grouping(0, done=len(outcomes) / search.batches)
                stop.poll()
        complete = len(outcomes) == search.batches
        try:
            groups = search.choose(outcomes, self.job.overlap, stop.poll_after(GRACE_SECONDS))
        except StopRequested:
            groups, complete = search.choose_quickly(outcomes, self.job.overlap), False
        poll = stop.poll_after(GRACE_SECONDS)
        cohesion = search.cohesion_of(groups, poll).tolist()
        return Found(groups, table_of(self.graph, groups, cohesion, poll=poll), complete)
