"""Exact, fast mining of maximal quasi-cliques."""

import pkgutil

# In a checkout, `cli` and `sched` lie beside this folder and not in it.
__path__ = pkgutil.extend_path(__path__, __name__)

__version__ = "0.1.0"
