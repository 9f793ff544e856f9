"""What to tell a user whose run does not fit under the limits that `ulimit` sets."""

import resource

from qcmine.memory import system
from qcmine.memory.sizes import spell_size

_TO_COMPILE = 300 << 20
_TO_START = {"-d": 150 << 20, "-v": 500 << 20}  # Python, the libraries and a small job


def way_to_more(lacking: int = 0) -> str:
    """How to get more memory. `lacking` is how many more bytes are needed, if that is known."""
    if (tightest := _tightest()) is None:
        return "Run it where there is more."
    _, flag, limit = tightest
    if lacking or limit < _TO_START[flag]:
        enough = max(3 * (limit + lacking) // 2, _TO_START[flag])
        return f"`ulimit {flag}` allows {spell_size(limit)}. Raise it to {spell_size(enough)}."
    return f"`ulimit {flag}` allows {spell_size(limit)}. Raise it."


def is_tight() -> bool:
    """Whether a limit may leave too little to load a library, or to compile."""
    tightest = _tightest()
    return tightest is not None and tightest[0] < _TO_COMPILE


def _tightest() -> tuple[int, str, int] | None:
    """Of the limit that leaves least, if the system leaves more: what it leaves, flag and size."""
    limits = [
        (left, flag, resource.getrlimit(kind)[0])
        for left, flag, kind in (
            (system.free_data(), "-d", resource.RLIMIT_DATA),
            (system.free_address_space(), "-v", resource.RLIMIT_AS),
        )
    ]
    return min(limits) if min(limits)[0] < system.free_physical_memory() else None
