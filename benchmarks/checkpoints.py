"""Run qcmine, and write to a file the seconds that it spent on being resumable.

    python benchmarks/checkpoints.py FILE mine GRAPH --gamma G --workers 1

That is far less than the noise between two runs, so it is timed from within.
"""

import sys
import time
from pathlib import Path

from qcmine.cli.main import commands
from qcmine.mining import method
from qcmine.sched.journal import Journal
from qcmine.sched.worker import Worker

spent = []


def timed(function):
    def wrapper(*arguments, **options):
        start = time.perf_counter()
        result = function(*arguments, **options)
        spent.append(time.perf_counter() - start)
        return result

    return wrapper


if __name__ == "__main__":
    Journal.append, Worker.report = timed(Journal.append), timed(Worker.report)
    method.save_graph = timed(method.save_graph)
    commands(sys.argv[2:], standalone_mode=False)
    Path(sys.argv[1]).write_text(str(sum(spent)))
