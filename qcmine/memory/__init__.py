"""The memory that a run may use, and scratch files for the arrays that do not fit in it.

`scratch.py` has those arrays. It alone imports NumPy, so it is not offered here.
"""

from qcmine.memory.resources import available_memory, require_memory, resource_limits
from qcmine.memory.sizes import parse_size, spell_size
from qcmine.memory.system import peak_memory

__all__ = [
    "available_memory",
    "parse_size",
    "peak_memory",
    "require_memory",
    "resource_limits",
    "spell_size",
]
