"""Time whole processes, and put the figures in tables."""

import contextlib
import statistics
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import psutil


def timed_run(
    command: Sequence[object],
    cwd: Path | None = None,
    limit: float | None = None,
    *,
    any_status: bool = False,
) -> tuple[float, str]:
    """The wall time and the standard output. Raises subprocess.TimeoutExpired past the limit.

    With `any_status`, the program has failed only if a signal ended it.
    """
    start = time.perf_counter()
    # Waiting with a timeout polls, which is coarse, but reading a pipe to its end is not.
    ended = subprocess.run(list(map(str, command)), cwd=cwd, timeout=limit, capture_output=True)
    seconds = time.perf_counter() - start
    status = min(ended.returncode, 0) if any_status else ended.returncode
    require_success(command, status, ended.stderr.decode(errors="replace"))
    return seconds, ended.stdout.decode(errors="replace")


def seconds_of(command: Sequence[object], cwd: Path | None = None, limit: float | None = None):
    return timed_run(command, cwd, limit)[0]


def require_success(command: Sequence[object], status: int, errors: str = "") -> None:
    """End the benchmark if a program failed. A worker's crash may show only as a traceback."""
    if status or "Traceback" in errors:
        raise SystemExit(f"{' '.join(map(str, command))} failed with status {status}:\n{errors}")


def peak_megabytes(command: Sequence[object]) -> float:
    """Over all the command's processes, with shared pages counted once. Sampling slows it."""
    run, peak = psutil.Popen(list(map(str, command))), 0
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [run, *run.children(recursive=True)]
            peak = max(peak, sum(process.memory_full_info().pss for process in family))
        time.sleep(0.02)
    require_success(command, run.returncode)
    return peak / 1e6


def spread(values: Iterable[float]) -> str:
    """The median, and the range if there is one."""
    values = sorted(values)
    median, least, most = (
        f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
        for value in (statistics.median(values), values[0], values[-1])
    )
    return median if len(values) == 1 else f"{median} ({least}–{most})"


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """Of runs that were made in pairs, one after the other."""
    return spread(a / b for a, b in zip(above, below, strict=False))


def heading(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
