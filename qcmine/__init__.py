"""Exact, fast mining of maximal quasi-cliques. The names in `__all__` are the whole public API."""

# ruff: noqa: PTH110, PTH118, PTH121

import os
import sys

# `python -m qcmine` searches the current folder first, so a signal.py beside the data would be run.
# Remove that entry before any other import, unless qcmine itself was found there.
if sys.argv[:1] == ["-m"] and sys.orig_argv[-len(sys.argv)] in ("qcmine", "-mqcmine"):
    _is_current = os.path.exists(sys.path[0]) and os.path.samefile(sys.path[0], ".")
    if _is_current and not __file__.startswith(os.path.join(sys.path[0], "qcmine", "")):
        del sys.path[0]

import importlib
import pkgutil
from typing import TYPE_CHECKING

from qcmine.errors import FolderError, InputError, InputWarning, QcmineError, RunError

# In a checkout, `cli` and `sched` lie beside this folder and not in it.
__path__ = pkgutil.extend_path(__path__, __name__)

__version__ = "0.2.0"

__all__ = [
    "FolderError",
    "Graph",
    "Groups",
    "InputError",
    "InputWarning",
    "QcmineError",
    "Results",
    "RunError",
    "groups",
    "load_results",
    "mine",
    "read_graph",
]

if TYPE_CHECKING:
    from qcmine.api.grouping import groups
    from qcmine.api.loading import load_results
    from qcmine.api.mining import mine
    from qcmine.api.reading import Graph, read_graph
    from qcmine.api.results import Groups, Results
else:
    # These import NumPy and LLVM, which `qcmine --help` must not wait for.
    _HOMES = {
        "mine": "mining",
        "Results": "results",
        "load_results": "loading",
        "groups": "grouping",
        "Groups": "results",
        "read_graph": "reading",
        "Graph": "reading",
    }

    def __getattr__(name):
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"qcmine.api.{_HOMES[name]}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
