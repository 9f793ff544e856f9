"""The apps that a peer can run. A coordinator names one, and never sends code or a path to any."""

from collections.abc import Callable
from typing import NamedTuple

from qcmine.sched.tasks import App, AppSpec, Arrays
from qcmine.search import checks, reach
from qcmine.search.bands.app import BandApp
from qcmine.search.cliques.app import CliqueApp
from qcmine.search.components import ComponentApp
from qcmine.search.largest_clique.app import LargestCliqueApp
from qcmine.search.quick.app import QuickApp

PER_VERTEX = ("order", "core")  # besides the rows, the arrays that a subgraph takes a part of


class _Known(NamedTuple):
    make: Callable[[Arrays], App]
    suit: Callable[[Arrays], bool]
    reach_of: reach.ReachOf | None = None  # None if a task reads the whole graph


_APPS = {
    "bands": _Known(BandApp, checks.suit_bands, reach.of_bands),
    "cliques": _Known(CliqueApp, checks.suit_bands, reach.of_cliques),
    "components": _Known(ComponentApp, checks.suit_components),
    "largest-clique": _Known(LargestCliqueApp, checks.suit_bands, reach.of_largest_clique),
    "quick": _Known(QuickApp, checks.suit_quick, reach.of_quick),
}


def name_of(spec: AppSpec) -> str:
    return next(name for name, known in _APPS.items() if known.make is spec.make)


def reach_of(name: str) -> reach.ReachOf | None:
    """None unless the app is known, and its tasks can run on subgraphs."""
    return _APPS[name].reach_of if name in _APPS else None


def checked_spec(name: str, arrays: Arrays) -> AppSpec:
    """Raises ValueError unless the app's kernels can safely be given these arrays."""
    if name not in _APPS:
        raise ValueError("the job is of no known kind")
    if not _APPS[name].suit(arrays):
        raise ValueError("the job's arrays do not fit together")
    return AppSpec(_APPS[name].make, arrays)
