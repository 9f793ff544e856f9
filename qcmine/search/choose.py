"""Which search does a job."""

from qcmine.job import Job
from qcmine.search.bands.app import BandSearch
from qcmine.search.components import ComponentSearch
from qcmine.search.reduced import Space
from qcmine.search.steps import Search


def search_for(job: Job, space: Space) -> Search:
    if job.algorithm != "bands":
        from qcmine.search.quick.app import QuickSearch

        return QuickSearch(space, job)
    return BandSearch(space, job.gamma) if job.gamma else ComponentSearch(space)
