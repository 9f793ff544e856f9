"""How much memory there is to use, and how much has been used."""

import contextlib
import resource
import sys
from pathlib import Path

from qcmine.errors import RunError
from qcmine.sched.settings import control_groups, numbers_in

_NOT_WORTH_ASKING = 32 << 20
_RECLAIMABLE = ("active_file", "inactive_file", "slab_reclaimable")  # shared memory is in none


def available_memory() -> int:
    """The bytes that can still be taken before the system or a container's limit kills for it."""
    import psutil

    used = psutil.Process().memory_info()
    amounts = [int(psutil.virtual_memory().available)]
    for group in control_groups("memory"):
        limits = numbers_in(group / "memory.max") + numbers_in(group / "memory.limit_in_bytes")
        amounts += [limit - max(used.rss, _group_usage(group)) for limit in limits]
    address_space = resource.getrlimit(resource.RLIMIT_AS)[0]
    if address_space != resource.RLIM_INFINITY:
        amounts.append(address_space - used.vms)
    return max(0, min(amounts))


def _group_usage(group: Path) -> int:
    """The bytes that all of a cgroup's processes hold, less the caches that can be reclaimed."""
    usage = numbers_in(group / "memory.current") + numbers_in(group / "memory.usage_in_bytes")
    try:
        words = (group / "memory.stat").read_text().split()
    except OSError:
        return 0  # the usage alone may be mostly cache
    stat = dict(zip(words[::2], words[1::2], strict=False))
    # In version 1, only the "total_" figures include the groups below this one.
    prefix = "total_" if "total_inactive_file" in stat else ""
    return sum(usage) - sum(int(stat.get(prefix + name, 0)) for name in _RECLAIMABLE)


def require_memory(size: int, purpose: str) -> None:
    """Fail early if `size` bytes are not free. Linux would grant them, then kill the process."""
    if size > _NOT_WORTH_ASKING and size > (available := available_memory()):
        raise RunError(
            f"There is too little memory {purpose}: it takes about {size >> 20:,} MB more, and "
            f"{available >> 20:,} MB are free.\nRun it where there is more."
        )


def peak_memory() -> int:
    """The most that this process has held, in bytes."""
    if sys.platform == "linux":  # whose `ru_maxrss` starts at the size of the parent process
        with contextlib.suppress(OSError, IndexError):
            return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) << 10
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak << 10
