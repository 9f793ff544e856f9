"""The schedule's settings, and the limits that the machine sets on cores."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Literal


@dataclass(frozen=True)
class Schedule:
    """How work is split and shared among workers. No setting changes the results.

    Attributes
    ----------
    workers : int, optional
        The number of workers. By default, one for each usable core. With 1, no process is started.
    tau_time : float
        The paper's τ_time: the seconds after which a running task is split.
    tau_split : int
        The paper's τ_split: a task that weighs more is big, and goes to the global queue.
    decompose : {"time", "size", "none"}
        Split a task when it has run for `tau_time`, when it is big, or never.
    eager : bool
        Under "time", also split a task at once when another worker is idle.
    batch : int
        A queue keeps about two batches of this many tasks in memory, and spills the rest to disk.
    """

    workers: int | None = None
    tau_time: float = 5.0
    tau_split: int = 50
    decompose: Literal["time", "size", "none"] = "time"
    eager: bool = True
    batch: int = 256

    @property
    def worker_count(self) -> int:
        return usable_cores() if self.workers is None else self.workers

    @property
    def splits_for_idle(self) -> bool:
        return self.eager and self.decompose == "time"


def usable_cores() -> int:
    """The least of the affinity mask, the cgroup's quota and SLURM's allotment."""
    limits = [os.cpu_count() or 1, *map(math.ceil, _cpu_quotas())]
    if hasattr(os, "sched_getaffinity"):
        limits.append(len(os.sched_getaffinity(0)))
    if os.environ.get("SLURM_CPUS_PER_TASK", "").isdecimal():
        limits.append(int(os.environ["SLURM_CPUS_PER_TASK"]))
    return max(1, min(limits))


def _cpu_quotas() -> list[float]:
    quotas = []
    for group in control_groups("cpu"):
        numbers = numbers_in(group / "cpu.max") or (  # version 2, then version 1
            numbers_in(group / "cpu.cfs_quota_us") + numbers_in(group / "cpu.cfs_period_us")
        )
        if len(numbers) == 2:
            quotas.append(numbers[0] / numbers[1])
    return quotas


def control_groups(controller: str, root: Path = Path("/")) -> list[Path]:
    """The folders of this process's cgroup and its ancestors, all of whose limits bind it."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return []
    groups = []
    for _, controllers, name in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):
            inner = Path(name.lstrip("/"))
            groups += [root / "sys/fs/cgroup" / controllers / up for up in (inner, *inner.parents)]
    return groups


def numbers_in(file: Path) -> list[int]:
    """The whole numbers in a control file. "max" and -1, which mean no limit, are left out."""
    try:
        return [int(word) for word in file.read_text().split() if word.isdecimal()]
    except OSError:
        return []
