"""Former names that the released examples/triangles.py imports, and that must keep working."""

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
