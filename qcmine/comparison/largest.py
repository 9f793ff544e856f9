"""The size of the largest dense set in a small graph, by a search with a limit on its work.

The limit is counted in work and not in time, so the same graph always gives the same answer.
"""

from typing import NamedTuple

from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.job.models import Model
from qcmine.sched.polling import Poll
from qcmine.search.bands.app import BandApp, BandSearch
from qcmine.search.local.search import LocalSearch
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Step

MOST_NODES = 1_000_000  # of the search in one graph, which is about a second
_WORK_A_CALL = 1_000  # little, as the first result is all that is needed
_LOCAL_ROUNDS = 20  # after the exact search has run out of work


class Largest(NamedTuple):
    size: int
    proved: bool  # if not, a larger set may exist


def largest_in(graph: Graph, model: Model, poll: Poll) -> Largest:
    """The sizes are tried from the greatest possible one down. The graph must have a vertex."""
    job = Job(model)
    reduced = ReducedGraph.of(graph, job)
    search = BandSearch(reduced, job, poll)
    app = BandApp(search.spec.arrays)
    for size in range(reduced.ceiling(job), 1, -1):
        for piece in search.pieces(Step(size, size), 1):
            app.start(piece.data)
            has_more = True
            while has_more:
                poll()
                if app.nodes >= MOST_NODES:
                    return _search_locally(reduced, job, size, poll)
                has_more = app.advance(_WORK_A_CALL)
                if len(app.take_results()):
                    return Largest(size, True)
    return Largest(1, True)


def _search_locally(reduced: ReducedGraph, job: Job, at_most: int, poll: Poll) -> Largest:
    search = LocalSearch(reduced, job)
    for _ in range(_LOCAL_ROUNDS):
        poll()
        if len(search.best) < at_most:
            search.round(at_most)
    return Largest(max(len(search.best), 1), len(search.best) == at_most)
