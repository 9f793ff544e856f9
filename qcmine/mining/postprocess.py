"""Filter the candidates in a results folder, and write what is final, with no new search."""

from typing import NoReturn

import numpy as np

from qcmine.errors import FolderError
from qcmine.graph.walks import vertex_named
from qcmine.job import FilterJob, Job
from qcmine.job.expansion import ExpansionJob
from qcmine.mining.blocks.method import BlockMining
from qcmine.mining.expansion import Expanding
from qcmine.mining.method import Mining
from qcmine.results import ownership
from qcmine.results.folder import RUN_AGAIN, Folder
from qcmine.results.graphs import load_graph
from qcmine.results.manifest import RunManifest
from qcmine.results.network import stored_network_arrays
from qcmine.running.failures import explained
from qcmine.running.life import search_and_publish
from qcmine.running.options import RunOptions
from qcmine.running.output import FolderOutput
from qcmine.running.timing import Clock
from qcmine.search.reduced import ReducedGraph


def postprocess_folder(output: FolderOutput) -> RunManifest:
    folder = output.folder
    with folder.held(create=False), explained(output):
        run = folder.read_run()
        if run.state == "finished" or isinstance(run.job, FilterJob):
            folder.require_whole(run)
            return run
        if not isinstance(run.job, Job):
            raise FolderError(
                f"{folder.path} holds unfinished groups, which need no filtering.\n{RUN_AGAIN}"
            )
        kind = Expanding if isinstance(run.job, ExpansionJob) else Mining
        method = (BlockMining if run.sides else kind)(_no_source, run.job, RunOptions(search=False))
        method.reduced = _load_reduced(folder, method, run.start.known_size)
        method.network = stored_network_arrays(folder.reduced_file)
        ownership.claim(folder, [f for f in folder.files_of(run.job) if f != folder.reduced_file])
        ownership.clear_scratch(folder)
        search_and_publish(method, run, output, Clock(output.watcher))
        return run


def _no_source() -> NoReturn:
    raise AssertionError("the folder has the reduced graph, so no input is read")


def _load_reduced(folder: Folder, method: Mining, known_size: int) -> ReducedGraph:
    job = method.job
    try:
        graph, (order, core) = load_graph(folder.reduced_file, "order", "core")
        if isinstance(method, BlockMining):
            return method.restore(folder.reduced_file, graph)
    except ValueError:
        raise FolderError(
            f"{folder.reduced_file} is missing or damaged.\n"
            f"{RUN_AGAIN} It repairs the folder and carries on."
        ) from None
    if not (job.containing and graph.vertex_count):
        return ReducedGraph(graph, order, core, known_size=known_size)
    seed = np.unique([vertex_named(graph, label) for label in job.containing]).astype(np.int32)
    return ReducedGraph(graph, order, core, (seed,))
