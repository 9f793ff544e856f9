"""Read a NetworkX or an igraph graph, with the attributes of its edges and vertices."""

import itertools
import numbers
import reprlib
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from qcmine.api.keywords import WEIGHING, allow_only
from qcmine.api.pairs import EdgeList, is_missing
from qcmine.api.vertices import Vertices, label_vertices
from qcmine.arrays import Floats
from qcmine.errors import InputError
from qcmine.formats.arrays import add_edges, as_numbers
from qcmine.formats.edges import Edges
from qcmine.formats.text.cells import Mask
from qcmine.formats.weights import choose_attribute
from qcmine.wording import shown

_OPTIONS = (*WEIGHING, "weight_column", "label_attribute", "skip_bad_lines")
_NO_ATTRIBUTES = "Give the edges weights, or leave out the options for weights."


def read_networkx(graph: Any, edges: Edges) -> Vertices:
    def values_of(name: str) -> list[Any]:
        return [value for _, _, value in graph.edges(data=name)]

    options = edges.context.options
    allow_only(_OPTIONS, options, "a NetworkX graph")
    place = {vertex: i for i, vertex in enumerate(graph)}
    ends = map(place.__getitem__, itertools.chain.from_iterable(graph.edges()))
    listed = EdgeList(list(place), np.fromiter(ends, np.int32).reshape(-1, 2))
    if (label := options.label_attribute) is not None:
        names = [name for _, name in graph.nodes(data=label)]
        listed = listed._replace(vertices=_distinct(names, label, "leave out `label_attribute`"))
    attributes = (name for _, _, data in graph.edges(data=True) for name in data)
    weights = _weights(listed, values_of, attributes, edges)
    is_left = _are_left(side for _, side in graph.nodes(data="bipartite"))
    return _add(listed, weights, is_left, edges, directed=graph.is_directed())


def read_igraph(graph: Any, edges: Edges) -> Vertices:
    options = edges.context.options
    allow_only(_OPTIONS, options, "an igraph graph")
    label, vertices = options.label_attribute, list(range(graph.vcount()))
    is_left = _are_left(graph.vs["type"]) if "type" in graph.vs.attributes() else None
    sides = is_left if edges.sides.are_apart else None
    if label is not None:
        names = graph.vs[label] if label in graph.vs.attributes() else [None] * len(vertices)
        vertices = _distinct(names, label, "leave out `label_attribute`", sides)
    elif "name" in graph.vs.attributes():
        vertices = _distinct(
            graph.vs["name"], "name", '`del graph.vs["name"]` to use numbers', sides
        )
    ends = np.fromiter(itertools.chain.from_iterable(graph.get_edgelist()), np.int32)
    listed = EdgeList(vertices, ends.reshape(-1, 2))
    weights = _weights(listed, graph.es.__getitem__, graph.es.attributes(), edges)
    return _add(listed, weights, is_left, edges, directed=graph.is_directed())


def _are_left(sides: Iterable[Any]) -> Mask | None:
    """Both libraries mark the left side with 0 or False, and the right with 1 or True."""
    found = []
    for side in sides:
        if not isinstance(side, numbers.Real | np.bool_) or side not in (0, 1):
            return None
        found.append(not side)
    return np.array(found, np.bool_)


def _add(
    listed: EdgeList, weights: Floats | None, is_left: Mask | None, edges: Edges, *, directed: bool
) -> Vertices:
    """Where the sides are kept apart, a name may be on both, as each edge starts on the left."""
    if is_left is None:
        return listed.add_to(edges, weights, directed=directed)
    number = np.arange(len(is_left), dtype=np.int32)
    if edges.sides.are_apart:
        starts_left, ends_left = is_left[listed.ends].T
        if (is_within := starts_left == ends_left).any():
            edge = tuple(listed.vertices[end] for end in listed.ends[is_within.argmax()])
            raise InputError(
                f"The edge {reprlib.repr(edge)} joins two vertices of one side.\n"
                "Remove such edges, or read the graph as one-mode."
            )
        place = {vertex: i for i, vertex in enumerate(dict.fromkeys(listed.vertices))}
        number = np.fromiter(map(place.get, listed.vertices), np.int32)
        ends = np.where(starts_left[:, None], listed.ends, listed.ends[:, ::-1])
        listed = EdgeList(list(place), number[ends])
    vertices = label_vertices(listed.vertices, edges)
    edges.declare_sides(number[is_left], number[~is_left])
    add_edges(listed.ends[:, 0], listed.ends[:, 1], weights, edges, directed=directed)
    return vertices


def _distinct(
    names: list[Any], attribute: str, alternative: str, is_left: Mask | None = None
) -> list[Any]:
    """With `is_left`, the names need only differ within each side."""
    if is_left is not None:
        for side in (is_left, ~is_left):
            _distinct(list(itertools.compress(names, side)), attribute, alternative)
        return names
    way_out = f"Give each vertex its own {shown(attribute)}, or {alternative}."
    try:
        counts = Counter(names)
    except TypeError as error:
        raise InputError(f"A vertex's name is of an {error}.\n{way_out}") from None
    for name, count in counts.items():
        if count > 1 or is_missing(name):
            cause = "Several vertices have" if count > 1 else "A vertex has"
            raise InputError(f"{cause} the name {reprlib.repr(name)}.\n{way_out}")
    return names


def _weights(
    listed: EdgeList, values_of: Callable[[str], list[Any]], attributes: Iterable[Any], edges: Edges
) -> Floats | None:
    """The weight of each edge, if any has one. They are fetched only if they are of use."""
    options, count = edges.context.options, len(listed.vertices)
    may_lack_threshold = count > 3 and 4 * len(listed.ends) > count * count
    if not (len(listed.ends) and (edges.needs_weights or may_lack_threshold)):
        edges.context.weight_column = "weight" if options.threshold else None
        return None
    wanted = "weight" if options.weight_column is None else options.weight_column
    if not isinstance(wanted, str):
        raise InputError(f"weight_column must be the name of an attribute, not {wanted!r}.")
    keys = _keys(attributes, None if options.has_only_max_weight else wanted)
    name = choose_attribute(keys, edges.context)
    values = [] if name is None else values_of(name)
    if name is None or all(value is None for value in values):
        if options.threshold or options.weight_column is not None or options.abs_weight:
            known = ", ".join(map(reprlib.repr, keys[:20]))
            way_out = f"Pass one of these as `weight_column`: {known}." if known else _NO_ATTRIBUTES
            raise InputError(f"No edge has the attribute {shown(name or wanted)}.\n{way_out}")
        return None
    weights = _as_floats(values)
    if options.threshold and not options.skip_bad_lines and (bad := np.isnan(weights)).any():
        edge = tuple(listed.vertices[end] for end in listed.ends[bad.argmax()])
        raise InputError(
            f"The edge {reprlib.repr(edge)} has no number in {shown(name)}.\n"
            "Fill it in, or drop such edges with `skip_bad_lines=True`."
        )
    is_telling = options.threshold or options.weight_column or (weights != 1).any()
    edges.context.weight_column = name if is_telling else None
    return weights if is_telling else None


def _keys(attributes: Iterable[Any], last: str | None) -> list[str]:
    """The distinct names among the attributes. The search ends early if it meets `last`."""
    keys: dict[Any, None] = {}
    for key in attributes:
        keys[key] = None
        if key == last:
            break
    return [key for key in keys if isinstance(key, str)]


def _as_floats(values: list[Any]) -> Floats:
    kinds = set(map(type, values))
    if kinds <= {int, float, bool, np.float64, np.int64} or kinds == {np.float32}:
        return as_numbers(np.array(values))
    floats = (float(v) if hasattr(v, "denominator") else v for v in values)  # as of a Fraction
    return as_numbers(np.fromiter(floats, object, len(values)))
