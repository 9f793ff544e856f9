"""The memory that a run may use, and scratch files for the arrays that do not fit in it.

`scratch.py` has those arrays. It alone imports NumPy, so it is not offered here.
"""

from qcmine.memory.budget import available_memory, budgeted, require_memory
from qcmine.memory.sizes import parse_size, spell_size
from qcmine.memory.system import peak_memory

__all__ = [
    "available_memory",
    "budgeted",
    "parse_size",
    "peak_memory",
    "require_memory",
    "spell_size",
]
