"""Detect worker processes that are frozen, as by SIGSTOP or a debugger.

Silence is no evidence, since a healthy worker may be in one long call. So the watchdog asks the
system whether the process is stopped. It counts its own checks and not seconds, so time in which
the manager did not run either (a suspended laptop, Ctrl-Z, a long filter) adds at most one check.
"""

import time
from collections.abc import Iterable

CHECK_SECONDS = 1.0  # the least time between two checks
FROZEN_CHECKS = 10  # a process is frozen if so many checks in a row find that it has not run


class Watchdog:
    def __init__(self) -> None:
        self._checked = time.monotonic()
        self._stopped: dict[
            int, tuple[float, int]
        ] = {}  # by pid: CPU time, and checks at that time

    def frozen(self, pids: Iterable[int]) -> list[int]:
        """Check these processes if a check is due, and return those that are frozen."""
        if time.monotonic() - self._checked < CHECK_SECONDS:
            return []
        self._checked, before, self._stopped = time.monotonic(), self._stopped, {}
        for pid in pids:
            if (seconds := _cpu_seconds_if_stopped(pid)) is not None:
                # A tool that throttles a process stops it often, but lets it run in between.
                earlier, checks = before.get(pid, (seconds, 0))
                self._stopped[pid] = (seconds, checks + 1 if seconds == earlier else 1)
        return [pid for pid, (_, checks) in self._stopped.items() if checks >= FROZEN_CHECKS]


def _cpu_seconds_if_stopped(pid: int) -> float | None:
    import psutil

    try:
        process = psutil.Process(pid)
        is_stopped = process.status() in (psutil.STATUS_STOPPED, psutil.STATUS_TRACING_STOP)
        return sum(process.cpu_times()[:2]) if is_stopped else None
    except psutil.Error:
        return None
