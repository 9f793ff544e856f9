"""Two Dask workers against one local worker. Run it with nothing else running.

    python benchmarks/dask_workers.py DATA [--case GRAPH GAMMA SIZE]... [--repeats N]

The scheduler and the workers, of one thread each, are started first, on this machine's loopback.
Each figure is the wall time of a whole `qcmine mine`, and is given only if the answers agree.
"""

import argparse
import logging
import tempfile
from pathlib import Path

from cases import SEARCH_BOUND, Case, mine_command
from distributed import LocalCluster
from timing import heading, ratio, row, seconds_of, spread

EXAMPLE = Case(Path(__file__).parent.parent / "examples/clubs.edges", "0.8", 6)


def compare(case: Case, address: str, scratch: Path) -> tuple[float, float]:
    here, far = scratch / "local", scratch / "dask"
    one = seconds_of([*mine_command(case, here), "--overwrite", "--workers", 1])
    two = seconds_of([*mine_command(case, far), "--overwrite", "--dask", address])
    if (here / "maximal.txt").read_bytes() != (far / "maximal.txt").read_bytes():
        raise SystemExit(f"{case}: the answers differ")
    return one, two


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path, help="the folder that holds graphs/")
    parser.add_argument("--case", nargs=3, action="append", metavar=("GRAPH", "GAMMA", "SIZE"))
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        silence_logs=logging.ERROR,
    )
    with cluster, tempfile.TemporaryDirectory() as name:
        address, scratch = cluster.scheduler_address, Path(name)
        compare(EXAMPLE, address, scratch)  # warms the cache
        heading("case", "one local worker, s", "two Dask workers, s", "times as fast")
        for graph, gamma, size in arguments.case or SEARCH_BOUND:
            case = Case(arguments.data / "graphs" / graph, gamma, int(size))
            pairs = [compare(case, address, scratch) for _ in range(arguments.repeats)]
            one, two = zip(*pairs, strict=True)
            row(case, spread(one), spread(two), ratio(one, two))


if __name__ == "__main__":
    main()
