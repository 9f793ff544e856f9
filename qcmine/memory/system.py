"""How much memory the system leaves to this process, and how much the process has used."""

import contextlib
import functools
import resource
import sys
from pathlib import Path

from qcmine.sched.settings import control_groups, numbers_in

_STATM = ("vms", "rss", "shared", "text", "lib", "data")
_RECLAIMABLE = ("active_file", "inactive_file", "slab_reclaimable")  # shared memory is in none


def free_memory() -> int:
    """The bytes that can still be taken before the system refuses them, or kills for them."""
    return min(free_physical_memory(), free_address_space(), free_data())


def free_physical_memory() -> int:
    """What the machine and the cgroups leave. It also bounds how much of a file stays cached."""
    left = (limit - max(private_memory(), _group_usage(group)) for group, limit in _limits())
    return max(0, min([_available(), *left]))


def free_data() -> int:
    """What RLIMIT_DATA leaves."""
    return max(0, _left_under(resource.RLIMIT_DATA, "data"))


def free_address_space() -> int:
    """What RLIMIT_AS leaves. It is the only limit that counts mapped files."""
    return max(0, _left_under(resource.RLIMIT_AS, "vms"))


def private_memory() -> int:
    """The bytes that this process holds, without the pages of files, which the system can drop."""
    return _used("rss") - _used("shared")


@functools.cache
def _limits() -> list[tuple[Path, int]]:
    """The cgroups that limit this process's memory. In version 1, no limit is a huge one."""
    return [
        (group, limit)
        for group in control_groups("memory")
        for name in ("memory.max", "memory.limit_in_bytes")
        for limit in numbers_in(group / name)
        if limit < 1 << 62
    ]


def _left_under(kind: int, figure: str) -> int:
    limit = resource.getrlimit(kind)[0]
    return sys.maxsize if limit == resource.RLIM_INFINITY else limit - _used(figure)


def _available() -> int:
    if (size := _size_in("/proc/meminfo", "MemAvailable")) is not None:
        return size
    import psutil

    return int(psutil.virtual_memory().available)


def _used(figure: str) -> int:
    """One of psutil's figures for this process. Only Linux has them all."""
    if pages := numbers_in(Path("/proc/self/statm")):
        return pages[_STATM.index(figure)] * resource.getpagesize()
    import psutil

    return int(getattr(psutil.Process().memory_info(), figure, 0))


def _size_in(file: str, name: str) -> int | None:
    """A figure in one of Linux's files. Importing psutil would be 5% of a small job's time."""
    with contextlib.suppress(OSError, IndexError):
        return int(Path(file).read_text().split(f"{name}:")[1].split()[0]) << 10
    return None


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


def peak_memory() -> int:
    """The most that this process has held, in bytes."""
    if held := _size_in("/proc/self/status", "VmHWM"):
        return held  # Linux's `ru_maxrss` starts at the size of the parent process
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak if sys.platform == "darwin" else peak << 10
