"""Which search does a job, and which one a name stands for. Only that one is imported.

To add a search, write its kernel, give its module a `DESCRIPTION` (see description.py), and add a
row here. A coordinator sends its peers the row's name, and never code or a path to any.
"""

import importlib
from collections.abc import Callable
from typing import NamedTuple

from qcmine.job import Job
from qcmine.sched.polling import Poll, never_stop
from qcmine.sched.tasks import AppSpec, Arrays
from qcmine.search.description import Description
from qcmine.search.reach import ReachOf
from qcmine.search.reduced import ReducedGraph
from qcmine.search.steps import Search, Step


class _Row(NamedTuple):
    module: str
    can_do: Callable[[Job], bool]

    def description(self) -> Description:
        description: Description = importlib.import_module(self.module).DESCRIPTION
        return description


def _wants_all_bicliques(job: Job) -> bool:
    """The other jobs for bicliques gain more from the bounds of the search for blocks."""
    return job.model.is_two_mode and job.is_for_cliques and job.top is None and not job.containing


# A job goes to the first search that can do it. Peers of other releases rely on the names.
_SEARCHES = {
    "bicliques": _Row("qcmine.search.bicliques.app", _wants_all_bicliques),
    "blocks": _Row("qcmine.search.blocks.app", lambda job: job.model.is_two_mode),
    "quick": _Row("qcmine.search.quick.app", lambda job: job.algorithm != "bands"),
    "largest-clique": _Row("qcmine.search.largest_clique.app", lambda job: job.wants_one_clique),
    "cliques": _Row("qcmine.search.cliques.app", lambda job: job.is_for_cliques),
    "components": _Row("qcmine.search.components", lambda job: job.model.is_any_connected_set),
    "bands": _Row("qcmine.search.bands.app", lambda job: True),
}


def search_for(job: Job, reduced: ReducedGraph, poll: Poll = never_stop) -> Search:
    return _row_for(job).description().search(reduced, job, poll)


def source_for(job: Job) -> str:
    """The subpackage or module that has the kernels of the job's search, such as "search.bands"."""
    return ".".join(_row_for(job).module.split(".")[1:3])


def _row_for(job: Job) -> _Row:
    return next(row for row in _SEARCHES.values() if row.can_do(job))


def name_of(spec: AppSpec) -> str:
    return next(name for name, row in _SEARCHES.items() if row.module == spec.make.__module__)


def reach_of(name: str) -> ReachOf | None:
    """None unless the search is known, and its tasks can run on subgraphs."""
    return _SEARCHES[name].description().reach if name in _SEARCHES else None


def result_sizes(name: str, step: Step) -> Step:
    return _SEARCHES[name].description().result_sizes(step)


def result_vertices(arrays: Arrays) -> int:
    """A number above every vertex that a search on these arrays may report."""
    return (
        int(arrays["order"].max(initial=0)) + 1 if "order" in arrays else len(arrays["starts"]) - 1
    )


def checked_spec(name: str, arrays: Arrays) -> AppSpec:
    """Raises ValueError unless the search's kernels can safely be given these arrays."""
    if name not in _SEARCHES:
        raise ValueError("the job is of no known kind")
    description = _SEARCHES[name].description()
    if not description.are_valid_arrays(arrays):
        raise ValueError("the job's arrays do not fit together")
    return AppSpec(description.app, arrays)
