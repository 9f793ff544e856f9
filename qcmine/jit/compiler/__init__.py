"""Everything that imports Numba.

`objects.py` compiles a kernel for qcmine's own loader, and `plain.py` is the fallback to `njit`.
Only `objects.py` and its helpers `entry.py`, `inference.py` and `lowering.py` use Numba's private
attributes, and `plain.py` imports none of them.
"""
