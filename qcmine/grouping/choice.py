"""The method for each kind of job for groups. Only the one that runs is imported."""

from qcmine.job import CohesionJob, GroupsJob, SizeJob
from qcmine.running.life import Method
from qcmine.running.options import RunOptions
from qcmine.running.source import Source


def grouping(source: Source, job: GroupsJob, options: RunOptions) -> Method:
    if isinstance(job, SizeJob):
        from qcmine.grouping.by_size import BySize

        return BySize(source, job, options)
    from qcmine.grouping.by_cohesion import ByCohesion

    assert isinstance(job, CohesionJob)
    return ByCohesion(source, job, options)
