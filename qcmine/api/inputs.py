"""Turn the caller's graph, a path or an object, into a source for a job."""

from typing import Any, NamedTuple

from qcmine.api.arguments import is_path, path_of
from qcmine.api.edges import edges_of
from qcmine.api.vertices import by_label, labels_among, labels_in_file
from qcmine.formats.options import ReadOptions
from qcmine.graph.build import build_graph
from qcmine.graph.labels import Labels
from qcmine.messages import Watcher
from qcmine.mining.source import Source, file_source


class Input(NamedTuple):
    source: Source
    vertices: dict[str, Any] | None  # by label; None for a file, whose vertices are its labels
    containing: list[str]  # as labels
    files: list[str]


def input_of(graph: object, containing: object = None, *, weighted: bool = False) -> Input:
    if is_path(graph):
        path = path_of("graph", graph)
        source = file_source(path, ReadOptions(), Watcher(), weighted)
        return Input(source, None, labels_in_file(containing), [path])
    edges = edges_of(graph)
    vertices = by_label(edges.vertices)
    built = build_graph(edges.ends[:, 0], edges.ends[:, 1], Labels.of(vertices)).graph
    return Input(lambda: (built, {}), vertices, labels_among(containing, vertices, built), [])
