"""GraphML: the vertices of the results, the results that each is in, and all edges among them."""

import re
from array import array
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from qcmine.annotation.stored import Annotations
from qcmine.arrays import Ints
from qcmine.export.choose import Row
from qcmine.export.nodes import node_ids
from qcmine.export.text import refusing
from qcmine.memory.scratch import slices
from qcmine.results.sides import side_of
from qcmine.results.stored_edges import StoredEdges

_BREAKS_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_SPECIAL = re.compile(r'[\0-\x1f&<>"\ufffe\uffff]')
# A parser would turn these kinds of white space into others.
_ENTITIES = {'"': "&quot;", "\t": "&#9;", "\n": "&#10;", "\r": "&#13;"}
_HEAD = """\
<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="label" for="node" attr.name="label" attr.type="string"/>
<key id="results" for="node" attr.name="results" attr.type="string"/>
<key id="result_count" for="node" attr.name="result_count" attr.type="int"/>
<key id="first_result" for="node" attr.name="first_result" attr.type="int"/>
"""
_UNPROVED_KEY = '<key id="unproved" for="node" attr.name="unproved" attr.type="string"/>\n'
_SIDE_KEY = '<key id="side" for="node" attr.name="side" attr.type="string"/>\n'
_TITLE_KEY = '<key id="title" for="node" attr.name="title" attr.type="string"/>\n'
_WEIGHT_KEY = '<key id="weight" for="edge" attr.name="weight" attr.type="double"/>\n'


def graphml_text(
    rows: Iterable[Row], marked: bool, sided: bool, annotations: Annotations, edges: StoredEdges
) -> Iterator[str]:
    members, numbers, unproved = _memberships(rows, edges)
    ids = node_ids(edges.labels) if sided else edges.labels
    is_member = np.bincount(members, minlength=len(ids)) > 0
    ids = [
        _escaped(id_) if is_in else "" for id_, is_in in zip(ids, is_member.tolist(), strict=True)
    ]

    yield _HEAD + _SIDE_KEY * sided + _UNPROVED_KEY * marked + _TITLE_KEY * annotations.has_sets
    yield _WEIGHT_KEY * (edges.weights is not None)
    yield '<graph edgedefault="undirected">\n'
    for vertex, holders in _by_vertex(members, numbers):
        label, more = edges.labels[vertex], ""
        name = _escaped(annotations.name_of(label)) if sided or annotations.names else ids[vertex]
        if sided:
            more += _data("side", side_of(label))
        if marked:
            more += _data("unproved", " ".join(str(each) for each in holders if each in unproved))
        if annotations.titles and (title := annotations.first_title(holders)):
            more += _data("title", _escaped(title))
        yield (
            f'<node id="{ids[vertex]}"><data key="label">{name}</data>'
            f'<data key="results">{" ".join(map(str, holders))}</data>'
            f'<data key="result_count">{len(holders)}</data>'
            f'<data key="first_result">{holders[0]}</data>{more}</node>\n'
        )
    yield from _edges_text(edges, ids, is_member)
    yield "</graph>\n</graphml>\n"


def _memberships(rows: Iterable[Row], edges: StoredEdges) -> tuple[Ints, Ints, set[int]]:
    """The members of all sets, the set's number beside each, and the numbers of unproved sets."""
    members, numbers, unproved = array("i"), array("i"), set()
    for number, labels, proved in rows:
        members.extend(edges.vertices(labels))
        numbers.extend([number] * len(labels))
        if not proved:
            unproved.add(number)
    return np.array(members, np.int32), np.array(numbers, np.int32), unproved


def _by_vertex(members: Ints, numbers: Ints) -> Iterator[tuple[int, list[int]]]:
    """Each vertex, in the order of its first appearance, with the numbers of its sets."""
    order = np.argsort(members, kind="stable")
    starts = np.flatnonzero(np.diff(members[order], prepend=-1, append=-1))
    nodes, holders = np.argsort(order[starts[:-1]]), numbers[order]
    for part in slices(len(nodes)):
        first, end = starts[nodes[part]], starts[nodes[part] + 1]
        for vertex, i, j in zip(
            members[order[first]].tolist(), first.tolist(), end.tolist(), strict=True
        ):
            yield vertex, holders[i:j].tolist()


def _edges_text(edges: StoredEdges, ids: list[str], is_member: NDArray[np.bool_]) -> Iterator[str]:
    graph = edges.graph
    for part in slices(len(graph.neighbours)):
        targets = graph.neighbours[part]
        sources = graph.starts.searchsorted(part.start + np.arange(len(targets)), "right") - 1
        kept = (sources < targets) & is_member[sources] & is_member[targets]
        ends = ["/>"] * int(kept.sum())
        if edges.weights is not None:
            ends = [f">{_data('weight', w)}</edge>" for w in edges.weights[part][kept].tolist()]
        for u, v, end in zip(sources[kept].tolist(), targets[kept].tolist(), ends, strict=True):
            yield f'<edge source="{ids[u]}" target="{ids[v]}"{end}\n'


def _data(key: str, value: object) -> str:
    return f'<data key="{key}">{value}</data>'


def _escaped(text: str) -> str:
    """For an element's text or an attribute's value. Most labels need no change."""
    if not _SPECIAL.search(text):
        return text
    return escape(refusing(_BREAKS_XML, "graphml")(text), _ENTITIES)
