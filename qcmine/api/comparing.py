"""`Results.compare`: read the caller's other graphs, and find the members in them."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

from qcmine.api.arguments import is_path, path_of
from qcmine.api.held import Held
from qcmine.api.keywords import options_of
from qcmine.api.reading import Graph, load, reuse
from qcmine.api.vertices import Vertices
from qcmine.comparison.measuring import fates_of, model_for, reading_for
from qcmine.comparison.stored import Comparison
from qcmine.errors import InputError
from qcmine.formats.read import whole_graph
from qcmine.messages import Watcher


def compare(
    held: Held,
    vertices: Vertices | None,
    watcher: Watcher,
    *,
    graphs: Sequence[object],
    gamma: float | Fraction | str | None,
    reading: Mapping[str, object],
) -> Comparison:
    model, options = model_for(held, gamma), options_of(reading, weighted=False)
    fates = {}
    for name, graph in _by_name(graphs).items():
        if isinstance(graph, Graph):
            loaded = reuse(graph, options, weighted=False)
        else:
            loaded = load(graph, reading_for(held, options), weighted=False)
            for warning in loaded.origin["warnings"]:
                watcher.warn(warning)
        labels = _labels_there(vertices or {}, loaded.vertices or {})
        fates[name] = fates_of(held, whole_graph(loaded.graph), name, model, watcher, labels)
    comparison = Comparison(fates)
    comparison.save(held, watcher)
    return comparison


def _by_name(graphs: Sequence[object]) -> dict[str, object]:
    named: dict[str, object] = {}
    for place, (name, graph) in enumerate(itertools.chain(*map(_named, graphs)), 1):
        name = name or f"graph {place}"
        while name in named:
            name = f"{name} ({place})"
        named[name] = graph
    if not named:
        raise InputError("There is no graph to compare with.\nPass one, or a dict of them by name.")
    return named


def _named(given: object) -> Iterator[tuple[str, object]]:
    if isinstance(given, dict):
        yield from ((str(name), graph) for name, graph in given.items())
    elif isinstance(given, list | tuple) and given and all(map(is_path, given)):
        yield from ((path_of("graph", path), path) for path in given)
    else:
        yield path_of("graph", given) if is_path(given) else "", given


def _labels_there(here: Vertices, there: Vertices) -> dict[str, str] | None:
    """By label, for the objects that both graphs have. If there are none, their text must do."""
    label_there = {vertex: label for label, vertex in there.items()}
    return {label: label_there[v] for label, v in here.items() if v in label_there} or None
