"""Where a job's graph comes from."""

import hashlib
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeAlias

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import Reading, open_graph
from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_distinct_labels, require_sides
from qcmine.job import SearchJob
from qcmine.messages import Watcher
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import describe_inputs
from qcmine.wording import option

if TYPE_CHECKING:
    from qcmine.graphfile.read import GraphFile

Opened: TypeAlias = "Graph | GraphFile"
"""A graph, or a .qcg file of which `ReducedGraph.of` reads only what the job needs."""

Source: TypeAlias = Callable[[], tuple[Opened, dict[str, Any]]]
"""Gives the graph, and what run.json is to say of its origin."""


def file_source(
    path: str,
    options: ReadOptions,
    watcher: Watcher,
    weighted: bool = False,
    *,
    for_blocks: bool = False,
) -> Source:
    """With `weighted`, the graph carries the file's weights, and "weights" names their column.

    With `for_blocks`, a two-mode graph will be searched for blocks, which uses no weights.
    """

    def read() -> tuple[Opened, dict[str, Any]]:
        graph, reading = open_graph(path, options, weighted)
        if graph.sides and for_blocks:
            reading = reading.for_blocks()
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
    account = reading._asdict()
    return {
        "warnings": list(account.pop("warnings")),
        "reading": account,
        "options": options.to_json() if isinstance(graph, Graph) else graph.source["options"],
        "weights": None if graph.weights is None else reading.weight_name,
    }


def manifest_for(job: SearchJob, graph: Opened, origin: dict[str, Any]) -> RunManifest:
    """Of a new run on what a source gave. Raises InputError if the graph does not suit the job."""
    counts = {"vertices": graph.vertex_count, "edges": graph.edge_count}
    described = {"digest": graph.digest(), **counts, **origin}
    if job.model.is_two_mode:
        described |= _sides_of(graph)
    else:
        require_one_mode(graph)
    return RunManifest(job=job, graph=described, warnings=list(described.pop("warnings", ())))


def require_one_mode(graph: Opened) -> None:
    """Refuse a graph for a use that takes no account of its sides or its times."""
    require_distinct_labels(graph.sides)
    require_no_times(graph)


def require_no_times(graph: Opened) -> None:
    if isinstance(graph, Graph) and graph.events:
        raise InputError(
            "Times are used only in a projection, and in the search for blocks.\n"
            f"Add {option('project', 'left')}, or leave out {option('window')} and "
            f"{option('time_column')}."
        )


def _sides_of(graph: Opened) -> dict[str, Any]:
    sides = require_sides(graph.sides)
    digest = hashlib.sha256(sides.is_left.data)
    if isinstance(graph, Graph) and (events := graph.events):
        for part in (events.left.data, events.right.data, events.times.data, b"%a" % events.window):
            digest.update(part)
    described = {"names": sides.names, "counts": sides.counts, "reason": sides.reason}
    return {"sides": described, "sides_digest": digest.hexdigest()}
