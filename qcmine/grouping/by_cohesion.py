"""Groups by cohesion: grow sets from batches of seeds, and then choose among them."""

from qcmine.arrays import Ints
from qcmine.cohesion.search import CohesionSearch
from qcmine.families.joining import Families, families_in
from qcmine.grouping.finder import GRACE_SECONDS, Finder, Found, table_of
from qcmine.grouping.replay import Replay
from qcmine.job import CohesionJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.sched.polling import Poll


class ByCohesion(Finder[CohesionJob]):
    version = CohesionSearch.METHOD

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        stop, threads = self.options.stop, self.options.schedule.worker_count
        search = CohesionSearch(self.graph, self.job, threads, stop.poll_after(GRACE_SECONDS))
        self._network = search.network
        outcomes = self.grow_all(search, replay, watcher)
        complete = len(outcomes) == search.batches
        try:
            groups = search.choose(outcomes, self.job.overlap, stop.poll_after(GRACE_SECONDS))
        except StopRequested:
            groups, complete = search.choose_quickly(outcomes, self.job.overlap), False
        poll = stop.poll_after(GRACE_SECONDS)
        cohesion = search.cohesion_of(groups, poll).tolist()
        return Found(groups, table_of(self.graph, groups, cohesion, poll=poll), complete)

    def families_of(self, groups: list[Ints], poll: Poll) -> Families:
        """All strengths are known, so a family also takes in vertices that are in no group."""
        return families_in(self._network, groups, poll)
