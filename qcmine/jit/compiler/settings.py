"""Keep the user's Numba settings out of qcmine's kernels, and in force for the user's own code."""

import contextlib
from collections.abc import Iterator

from numba.core import config
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target

from qcmine.jit.settings import checks_bounds


@contextlib.contextmanager
def default_settings() -> Iterator[None]:
    """Hold Numba's compiler lock, and reset the settings that would change the generated code."""
    defaults = {
        "DISABLE_JIT": 0,  # pointers and lanes exist only in compiled code
        "BOUNDSCHECK": int(checks_bounds()),  # the cache's key does not see .numba_config.yaml
        "DEBUG_JIT": 0,
        "DEBUGINFO_DEFAULT": 0,
        "EXTEND_VARIABLE_LIFETIMES": 0,
        "FULL_TRACEBACKS": 0,
        "OPT": type(config.OPT)(3),
        "LOOP_VECTORIZE": 1,
        "SLP_VECTORIZE": 0,
    }
    with global_compiler_lock:
        # Numba would otherwise read a changed environment in the middle of compiling, and create
        # the code generator that the whole process shares with our settings.
        config.reload_config()
        cpu_target.target_context.codegen()
        before = {name: getattr(config, name) for name in defaults if hasattr(config, name)}
        vars(config).update({name: defaults[name] for name in before})
        try:
            yield
        finally:
            vars(config).update(before)
