"""Which search does a job. Only that one is imported."""

from qcmine.job import Job
from qcmine.search.components import ComponentSearch
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Search


def search_for(job: Job, reduced: ReducedGraph) -> Search:
    if job.algorithm != "bands":
        from qcmine.search.quick.app import QuickSearch

        return QuickSearch(reduced, job)
    if job.wants_one_clique:
        from qcmine.search.largest_clique.app import LargestCliqueSearch

        return LargestCliqueSearch(reduced, job)
    if job.is_for_cliques:
        from qcmine.search.cliques.app import CliqueSearch

        return CliqueSearch(reduced, job)
    if reduced.known_size:
        from qcmine.search.truss import thinned

        reduced = thinned(reduced, job, reduced.known_size)
    from qcmine.search.bands.app import BandSearch

    return BandSearch(reduced, job) if job.gamma else ComponentSearch(reduced)
