"""What to find: a type for each kind of job, and the models of what "dense" means.

A job owns its options, its JSON, the names of its files and what is said of its results. It does
no searching. Importing this package costs nothing, so that a usage error comes at once.
"""

from typing import Any

from qcmine.job.base import AnyJob, SearchJob
from qcmine.job.expansion import ExpansionJob
from qcmine.job.filtering import FilterJob
from qcmine.job.groups import GROUP_JOBS, CohesionJob, GroupsJob, SizeJob, groups_job
from qcmine.job.mining import Job, LargestJob
from qcmine.job.outcome import Largest

__all__ = [
    "GROUP_JOBS",
    "AnyJob",
    "CohesionJob",
    "ExpansionJob",
    "FilterJob",
    "GroupsJob",
    "Job",
    "Largest",
    "LargestJob",
    "SearchJob",
    "SizeJob",
    "groups_job",
    "job_from_json",
]


def job_from_json(stored: dict[str, Any] | None) -> AnyJob:
    """The job that wrote this with `to_json`."""
    if stored is None:
        return FilterJob()
    if grouping := stored.get("grouping"):
        return GROUP_JOBS[grouping["by"]].from_json(stored | grouping)
    if expansion := stored["expansion"]:
        return ExpansionJob.from_json(stored | expansion)
    return (LargestJob if stored.get("largest") else Job).from_json(stored)
