"""Where a job's graph comes from."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import Reading, open_graph
from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_distinct_labels
from qcmine.job import SearchJob
from qcmine.messages import Watcher
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import describe_inputs

if TYPE_CHECKING:
    from qcmine.graphfile.read import GraphFile

Opened: TypeAlias = "Graph | GraphFile"
"""A graph, or a .qcg file of which `ReducedGraph.of` reads only what the job needs."""

Source: TypeAlias = Callable[[], tuple[Opened, dict[str, Any]]]
"""Gives the graph, and what run.json is to say of its origin."""


def file_source(
    path: str, options: ReadOptions, watcher: Watcher, weighted: bool = False
) -> Source:
    """With `weighted`, the graph carries the file's weights, and "weights" names their column."""

    def read() -> tuple[Opened, dict[str, Any]]:
        graph, reading = open_graph(path, options, weighted)
        require_distinct_labels(graph.sides)
        relay(reading, watcher)
        return graph, file_origin(path) | origin_of(graph, reading, options)

    return read


def relay(reading: Reading, watcher: Watcher) -> None:
    for note in reading.notes:
        watcher.note(note)
    for warning in reading.warnings:
        watcher.warn(warning)


def file_origin(path: str) -> dict[str, Any]:
    return {"file": path, "inputs": describe_inputs([path])}


def origin_of(graph: Opened, reading: Reading, options: ReadOptions) -> dict[str, Any]:
    """What run.json is to say of how a graph was read. A .qcg has its source's options."""
    account = dict(vars(reading))
    return {
        "warnings": list(account.pop("warnings")),
        "reading": account,
        "options": options.to_json() if isinstance(graph, Graph) else graph.source["options"],
        "weights": None if graph.weights is None else reading.weight_name,
    }


def manifest_for(job: SearchJob, graph: Opened, origin: dict[str, Any]) -> RunManifest:
    """Of a new run on what a source gave."""
    counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
    described = {"digest": graph.digest(), **counts, **origin}
    return RunManifest(job=job, graph=described, warnings=described.pop("warnings", []))
