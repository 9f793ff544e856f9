"""What to find: a type for each kind of job, and the models of what "dense" means.

A job owns its options, its JSON, the names of its files and what is said of its results. It does
no searching. The kinds that are not named here are imported from their own modules, so that a run
loads only its own.
"""

from qcmine.job.base import AnyJob, SearchJob
from qcmine.job.filtering import FilterJob
from qcmine.job.mining import Job, LargestJob
from qcmine.job.outcome import Largest

__all__ = ["AnyJob", "FilterJob", "Job", "Largest", "LargestJob", "SearchJob"]
