"""Time whole processes, and put the figures in tables."""

import contextlib
import statistics
import subprocess
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

import psutil


def seconds_of(command: Sequence[object], cwd: Path | None = None, limit: float | None = None):
    """Wall time. Raises subprocess.TimeoutExpired past the limit."""
    start = time.perf_counter()
    # Waiting with a timeout polls, which is coarse, but reading a pipe to its end is not.
    ended = subprocess.run(list(map(str, command)), cwd=cwd, timeout=limit, capture_output=True)
    seconds = time.perf_counter() - start
    if b"Error" in ended.stderr or b"Traceback" in ended.stderr:
        raise SystemExit(f"{command} failed:\n{ended.stderr.decode()}")
    return seconds


def peak_megabytes(command: Sequence[object]) -> float:
    """Over all the command's processes, with shared pages counted once. Sampling slows it."""
    run, peak = psutil.Popen(list(map(str, command))), 0
    while run.poll() is None:
        with contextlib.suppress(psutil.Error):
            family = [run, *run.children(recursive=True)]
            peak = max(peak, sum(process.memory_full_info().pss for process in family))
        time.sleep(0.02)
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
