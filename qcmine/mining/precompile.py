"""On a first run, compile the search and the filter on other cores while the graph is read.

Each is compiled by running it on a tiny input, in a process that has this file as its program.
"""

import contextlib
import dataclasses
import gc
import io
import json
import sys
from typing import cast

import numpy as np

from qcmine.filter.maximal import Filter
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.jit.ahead import compiling_ahead
from qcmine.job import Job, job_from_json
from qcmine.memory import available_memory
from qcmine.results.lines import write_lines
from qcmine.sched.settings import usable_cores
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for

_MEMORY_FOR_COMPILERS = 2 << 30
_LABELS = "abcde"


def precompiling(job: Job) -> contextlib.AbstractContextManager[None]:
    def commands() -> list[list[str]]:
        if usable_cores() < 2 or available_memory() < _MEMORY_FOR_COMPILERS:
            return []
        program = [sys.executable, "-P", "-m", __name__]
        return [[*program, json.dumps(job.to_json())], program]

    return compiling_ahead(commands, "qcmine.search")


def compile_search(job: Job) -> None:
    count = len(_LABELS)
    others = np.nonzero(~np.eye(count, dtype=np.bool_))[1].astype(np.int32)
    clique = Graph(np.arange(count + 1) * (count - 1), others, Labels.of(_LABELS))
    job = dataclasses.replace(job, min_size=count, containing=())
    spec = search_for(job, ReducedGraph.of(clique, job)).spec
    spec.make(spec.arrays)


def compile_filter() -> None:
    with Filter(len(_LABELS), None) as maximal:
        maximal.add(np.array([3, 0, 1, 2, 2, 0, 1, 2, 3, 4], np.int32))
        maximal.settle(1)
        write_lines(io.BytesIO(), maximal.blocks(), Labels.of(_LABELS))


if __name__ == "__main__":
    gc.disable()
    if sys.argv[1:]:
        compile_search(cast(Job, job_from_json(json.loads(sys.argv[1]))))
    else:
        compile_filter()
