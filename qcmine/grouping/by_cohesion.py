"""Groups by cohesion: grow sets from batches of seeds, and then choose among them."""

import dataclasses

import numpy as np

from qcmine.arrays import Floats, Ints
from qcmine.cohesion.search import CohesionSearch
from qcmine.families.joining import Families, families_in
from qcmine.graph.csr import Graph
from qcmine.grouping.finder import GRACE_SECONDS, Finder, Found, Ranking, grown_outcomes, table_of
from qcmine.grouping.replay import Replay
from qcmine.job.groups import CohesionJob
from qcmine.messages import Watcher
from qcmine.running.stopping import StopRequested
from qcmine.sched.polling import Poll


class ByCohesion(Finder[CohesionJob]):
    version = CohesionSearch.METHOD

    def find(self, replay: Replay, watcher: Watcher) -> Found:
        stop, threads = self.options.stop, self.options.schedule.worker_count
        poll = self.poll_showing("Counting triangles", watcher)
        search = self._search_of(self.graph, threads, poll)
        self._network = search.network
        outcomes = self.grow_all(search, replay, watcher)
        complete, overlap = len(outcomes) == search.batches, self.job.overlap
        try:
            groups = search.choose(outcomes, overlap, stop.poll_after(GRACE_SECONDS))
        except StopRequested:
            groups, complete = search.choose_quickly(outcomes, overlap), False
        scores = all_scores = search.cohesion_of(groups, stop.poll_after(GRACE_SECONDS))
        if around := self.around:
            groups = [groups[i] for i in around.are_in(groups)]
            poll = stop.poll_after(GRACE_SECONDS)
            try:
                groups += search.further_around(around.vertices, groups, outcomes, overlap, poll)
            except StopRequested:
                complete = False
            scores = search.cohesion_of(groups, stop.poll_after(GRACE_SECONDS))
            order = np.argsort(-scores, kind="stable")
            groups, scores = [groups[i] for i in order], scores[order]
            all_scores = all_scores if len(all_scores) else scores

        def first(count: int | None) -> Found:
            some, poll = groups[:count], stop.poll_after(GRACE_SECONDS)
            table = table_of(self.graph, some, scores[:count].tolist(), poll=poll)
            return Found(some, table, complete, ranking=Ranking(all_scores, first))

        return first(self.job.top)

    def scores_in(self, graph: Graph, threads: int, poll: Poll) -> Floats:
        search = self._search_of(graph, threads, poll)
        groups = search.choose(grown_outcomes(search, threads, poll), self.job.overlap, poll)
        return search.cohesion_of(groups, poll)

    def families_of(self, groups: list[Ints], poll: Poll) -> Families:
        """All strengths are known, so a family also takes in vertices that are in no group."""
        return families_in(self._network, groups, poll)

    def _search_of(self, graph: Graph, threads: int, poll: Poll) -> CohesionSearch:
        return CohesionSearch(graph, dataclasses.replace(self.job, top=None), threads, poll)
