"""Find vertices by label or by distance, with whole-array operations."""

import numpy as np

from qcmine.arrays import Ints, ranges
from qcmine.errors import InputError
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.sides import require_distinct_labels
from qcmine.graph.subgraphs import parts_by_arcs
from qcmine.wording import shown


def vertex_named(graph: Graph, label: str) -> int:
    """Return the vertex with this label, or raise an InputError that suggests near matches."""
    require_distinct_labels(graph.sides)
    if matches := graph.labels.places_of(label):
        return matches[0]
    raise no_such_vertex(graph.labels, label)


def no_such_vertex(labels: Labels, label: str) -> InputError:
    near = " or ".join(map(shown, _near_matches(label, labels)))
    way_out = f"Did you mean {near}?" if near else "Labels must be spelled as in the graph."
    return InputError(f"The graph has no vertex {shown(label)}.\n{way_out}")


def _near_matches(label: str, labels: Labels) -> list[str]:
    import difflib

    label = label.strip().casefold()
    by_folded = {}  # difflib is slow, so a large graph offers only labels that start or end alike
    for name in labels:
        folded = name.casefold()
        if len(labels) < 50_000 or folded[:3] == label[:3] or folded[-3:] == label[-3:]:
            by_folded[folded] = name
    near = difflib.get_close_matches(label, by_folded)
    near = near or [folded for folded in by_folded if label and label in folded][:3]
    return [by_folded[folded] for folded in near]


def neighbours_of_all(graph: Graph, vertices: Ints) -> Ints:
    """The neighbours of each of these vertices, concatenated."""
    firsts = graph.starts[vertices]
    return graph.neighbours[ranges(firsts, graph.starts[vertices + 1] - firsts)]


def ball(graph: Graph, centre: int, hops: int) -> Ints:
    """The vertices within `hops` hops of the centre, ascending."""
    reached = np.zeros(graph.vertex_count, np.bool_)
    frontier = np.array([centre], np.int32)
    for _ in range(hops):
        reached[frontier] = True
        is_near = np.zeros_like(reached)
        for some in parts_by_arcs(graph.starts, frontier):
            is_near[neighbours_of_all(graph, some)] = True
        frontier = np.flatnonzero(is_near & ~reached).astype(np.int32)
        if not len(frontier):
            break
    reached[frontier] = True
    return np.flatnonzero(reached).astype(np.int32)
