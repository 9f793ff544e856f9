"""Everything that imports Numba.

`objects.py` compiles a kernel for qcmine's own loader, and `plain.py` is the fallback to `njit`.
Only `objects.py` and `entry.py` use Numba's private attributes, and `plain.py` imports neither.
"""
