"""Turn the caller's graph, of whatever kind, into a source for a job."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qcmine.api.arguments import is_path, path_of
from qcmine.api.attributes import NodeAttributes
from qcmine.api.keywords import options_of
from qcmine.api.reading import Graph, Loaded, load, reuse
from qcmine.api.vertices import Vertices, labels_among, labels_in_file
from qcmine.formats.context import WeightDoubt
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import whole_graph
from qcmine.messages import Watcher
from qcmine.running.source import Opened, Source


class Input(NamedTuple):
    source: Source
    vertices: Vertices | None  # None for a file, whose vertices are its labels
    containing: list[str]  # as labels
    files: list[str]
    attributes: NodeAttributes = NodeAttributes()


def input_of(
    graph: object,
    keywords: Mapping[str, object],
    watcher: Watcher,
    containing: object = None,
    *,
    weighted: bool = False,
    for_blocks: bool = False,
) -> Input:
    def usable(loaded: Loaded) -> Loaded:
        return loaded.without_weights() if for_blocks and loaded.graph.sides else loaded

    def read() -> Loaded:
        loaded = usable(load(graph, options, weighted))
        for note in loaded.origin["reading"]["notes"]:
            watcher.note(note)
        for warning in loaded.origin["warnings"]:
            watcher.warn(warning)
        return loaded

    def source() -> tuple[Opened, dict[str, Any]]:
        opened, origin, *_ = loaded or read()
        return opened, origin

    options, loaded = options_of(keywords, weighted=weighted or isinstance(graph, Graph)), None
    if is_path(graph):  # read by the job, which frees it as soon as it can
        return Input(source, None, labels_in_file(containing), [path_of("graph", graph)])
    if isinstance(graph, Graph):
        loaded = usable(reuse(graph, options, weighted))
        for warning in loaded.origin["warnings"]:
            if isinstance(warning, WeightDoubt):
                watcher.warn(warning)
    else:
        loaded = read()
    if loaded.vertices is None:
        files = [file["path"] for file in loaded.origin["inputs"]]
        return Input(source, None, labels_in_file(containing), files)
    labels = labels_among(containing, loaded.vertices, whole_graph(loaded.graph))
    return Input(source, loaded.vertices, labels, [], loaded.attributes)


def asks_for_blocks(graph: object, keywords: Mapping[str, object]) -> bool:
    """A graph that has been read already keeps the options that it was read with."""
    earlier = graph._loaded.origin["options"] if isinstance(graph, Graph) else {}
    asked = ReadOptions.from_json(earlier), options_of(keywords, weighted=True)
    return any(options.asks_for_blocks for options in asked)
