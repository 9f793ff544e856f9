"""Where a job's graph comes from."""

from collections.abc import Callable
from typing import Any, TypeAlias

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import Reading, read_graph
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.messages import Watcher
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import describe_inputs

Source: TypeAlias = Callable[[], tuple[Graph, dict[str, Any]]]
"""Gives the graph, and what run.json is to say of its origin."""


def file_source(
    path: str, options: ReadOptions, watcher: Watcher, weighted: bool = False
) -> Source:
    """With `weighted`, the graph carries the file's weights, and "weights" names their column."""

    def read() -> tuple[Graph, dict[str, Any]]:
        graph, reading = read_graph(path, options, weighted)
        for note in reading.notes:
            watcher.note(note)
        for warning in reading.warnings:
            watcher.warn(warning)
        return graph, file_origin(path) | origin_of(graph, reading, options)

    return read


def file_origin(path: str) -> dict[str, Any]:
    return {"file": path, "inputs": describe_inputs([path])}


def origin_of(graph: Graph, reading: Reading, options: ReadOptions) -> dict[str, Any]:
    """What run.json is to say of how a graph was read."""
    account = dict(vars(reading))
    return {
        "warnings": list(account.pop("warnings")),
        "reading": account,
        "options": options.to_json(),
        "weights": None if graph.weights is None else reading.weight_name,
    }


def manifest_for(job: Job, graph: Graph, origin: dict[str, Any]) -> RunManifest:
    """Of a new run on what a source gave."""
    counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
    described = {"digest": graph.digest(), **counts, **origin}
    return RunManifest(job, described, warnings=described.pop("warnings", []))
