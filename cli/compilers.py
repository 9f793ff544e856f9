"""What a command compiles on other cores during its first run, while it reads the graph.

Each list names the sources of the kernels that a small job calls, with those that it calls last
at the start. A mistake in a list costs time only: whatever else a job needs, it compiles itself.
"""

import contextlib

from qcmine.jit.filling import expecting
from qcmine.memory import available_memory
from qcmine.sched.settings import usable_cores

RESULTS = ("results.lines", "filter")
GROUPS = {
    "cohesion": ("results.lines", "families", "chance", "graph.measures", "cohesion"),
    "size": ("search.heaviest", "search.local", "search.bands"),
    "surprise": ("results.lines", "chance", "surprise"),
}
MAP = ("report.groups",)

_MEMORY_FOR_EACH = 1 << 30  # a compiler takes 300 MB, and the job needs the rest
_MOST_FOR_A_JOB = 4  # with more, a job would only wait for its own reading or its largest kernel


def compiling(*sources: str) -> contextlib.AbstractContextManager[None]:
    return expecting(sources, lambda: spare_compilers(_MOST_FOR_A_JOB))


def spare_compilers(most: int | None) -> int:
    """How many processes may compile beside this one, if at most so many may in all."""
    cores = usable_cores()
    return max(0, min(most or cores, cores, available_memory() // _MEMORY_FOR_EACH) - 1)
