"""Former names that examples/triangles.py of release 0.1.0 imports. They must keep working.

That example also pins these internal names, which cannot move without an alias:

- `qcmine.formats.read.read_graph(path)`, whose first value has `starts`, `neighbours` and
  `vertex_count`
- `qcmine.sched.engine.Engine(pool, schedule, scratch)`, with `submit`, `poll`, `policy.done` and
  the `results` of a report
- `qcmine.sched.settings.Schedule`
- `qcmine.sched.tasks.Piece` and `as_tasks`

tests/sched/test_triangles.py runs an unchanged copy of it.
"""

import sys
from collections.abc import Callable
from typing import Any

_NEW_NAMES = {
    ("qcmine.sched.local", "LocalCrew"): "LocalPool",
    ("qcmine.sched.tasks", "Recipe"): "AppSpec",
}


def aliases_of(module: str) -> Callable[[str], Any]:
    """A module-level `__getattr__` that resolves the module's former names."""

    def resolve(name: str) -> Any:
        if (module, name) not in _NEW_NAMES:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        return getattr(sys.modules[module], _NEW_NAMES[module, name])

    return resolve
