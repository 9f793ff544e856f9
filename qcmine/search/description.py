"""What the registry needs to know about a search."""

from collections.abc import Callable
from typing import NamedTuple

from qcmine.job import Job
from qcmine.sched.polling import Poll
from qcmine.sched.tasks import App, Arrays
from qcmine.search.reach import ReachOf
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Search, Step


class Description(NamedTuple):
    search: Callable[[ReducedGraph, Job, Poll], Search]  # makes the arrays, and plans the steps
    app: Callable[[Arrays], App]  # runs tasks on those arrays. It is defined in the same module.
    are_valid_arrays: Callable[[Arrays], bool]  # a peer asks this before it makes the app
    reach: ReachOf | None = None  # None if a task reads the whole graph
    result_sizes: Callable[[Step], Step] = Step._make  # the numbers of vertices that a step allows
