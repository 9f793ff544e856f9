"""An engine that runs divisible tasks. It does not know what a graph is.

Write an `App`, describe its work as `Piece`s, and pass both to `run`. The names in `__all__` are
public, and the modules of this package are internal. docs/methods.md explains the design.
"""

import importlib
from typing import TYPE_CHECKING

__all__ = ["App", "AppSpec", "Piece", "Schedule", "run"]

if TYPE_CHECKING:
    from qcmine.sched.runner import run
    from qcmine.sched.settings import Schedule
    from qcmine.sched.tasks import App, AppSpec, Piece
else:
    # Most of these import NumPy, which `qcmine --help` must not wait for.
    _MODULES = {"Schedule": "settings", "run": "runner"}

    def __getattr__(name):
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(importlib.import_module(f"{__name__}.{_MODULES.get(name, 'tasks')}"), name)

    def __dir__():
        return sorted({*globals(), *__all__})
