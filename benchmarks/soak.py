"""Kill workers or whole runs at random moments, and check that every answer is still right.

    python benchmarks/soak.py DATA [--kills 100] [--seed 1]

DATA is the folder with cases.tsv and graphs/.
"""

import argparse
import contextlib
import os
import random
import signal
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

import psutil
from cases import fingerprint_of, mine_command, read_cases
from timing import require_success

BLOWS = ("worker", "worker", "main", "all", "all and a torn journal", "SIGINT", "SIGTERM")
# A blow explains these exit statuses. Any other is a crash of the program's own.
STRUCK_STATUSES = (
    -signal.SIGKILL,
    -signal.SIGINT,
    -signal.SIGTERM,
    128 + signal.SIGINT,
    128 + signal.SIGTERM,
)


def strike(run: psutil.Popen, blow: str, journal: Path, rng: random.Random) -> bool:
    """False if there was nobody to hit."""
    if blow == "worker":
        workers = run.children()
        if workers:
            rng.choice(workers).kill()
        return bool(workers)
    if blow == "main":
        run.kill()
    else:
        os.killpg(run.pid, getattr(signal, blow, signal.SIGKILL))
    run.wait()
    if "torn" in blow and journal.exists():
        os.truncate(journal, int(journal.stat().st_size * rng.uniform(0.7, 1)))
    return run.returncode != 0


def soak(command: list[str], out: Path, rng: random.Random, blows: Counter[str]) -> None:
    """Run the command again and again, until it gets to its end."""
    patience = 0.5
    while True:
        options = ["--workers", rng.choice("223"), "--tau-time", rng.choice(["0.01", "5", "1000"])]
        run = psutil.Popen([*command, *options], start_new_session=True, stderr=subprocess.PIPE)
        while run.poll() is None:
            patience *= 1.15
            with contextlib.suppress(psutil.TimeoutExpired):
                run.wait(rng.uniform(0.3, 0.6 + patience))
            blow = rng.choice(BLOWS)
            with contextlib.suppress(psutil.NoSuchProcess, ProcessLookupError):
                if run.poll() is None and strike(run, blow, out / "qcmine-work/journal", rng):
                    blows[blow] += 1
        errors = run.stderr.read().decode()
        if run.wait() == 0:
            return
        if run.wait() not in STRUCK_STATUSES and "workers died" not in errors:
            require_success(command, run.wait(), errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("--kills", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    rng, blows = random.Random(arguments.seed), Counter[str]()
    cases, jobs = read_cases(arguments.data, "many", "heavy"), 0
    while blows.total() < arguments.kills:
        case = rng.choice(cases)
        with tempfile.TemporaryDirectory() as folder:
            soak(mine_command(case, Path(folder)), Path(folder), rng, blows)
            if fingerprint_of(Path(folder, "maximal.txt")) != case.fingerprint:
                raise SystemExit(f"{case}: the results are wrong")
        jobs += 1
        print(f"{case}: right, with {blows.total()} kills so far", flush=True)
    print(f"{jobs} jobs were right after {dict(blows)}")


if __name__ == "__main__":
    main()
