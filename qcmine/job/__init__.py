"""What to find: a type for each kind of job, and the models of what "dense" means.

A job owns its options, its JSON, the names of its files and what is said of its results. It does
no searching. Importing this package costs nothing, so that a usage error comes at once.
"""

from qcmine.job.base import AnyJob, SearchJob
from qcmine.job.blocks import BlocksJob, LargestBlockJob, mining_job
from qcmine.job.choice import GROUP_JOBS, groups_job, job_from_json, likely_job
from qcmine.job.expansion import ExpansionJob
from qcmine.job.filtering import FilterJob
from qcmine.job.groups import CohesionJob, GroupsJob, SizeJob
from qcmine.job.mining import Job, LargestJob
from qcmine.job.outcome import Largest
from qcmine.job.surprise import SurpriseJob

__all__ = [
    "GROUP_JOBS",
    "AnyJob",
    "BlocksJob",
    "CohesionJob",
    "ExpansionJob",
    "FilterJob",
    "GroupsJob",
    "Job",
    "Largest",
    "LargestBlockJob",
    "LargestJob",
    "SearchJob",
    "SizeJob",
    "SurpriseJob",
    "groups_job",
    "job_from_json",
    "likely_job",
    "mining_job",
]
