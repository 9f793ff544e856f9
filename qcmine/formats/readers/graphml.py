"""GraphML. Nested graphs are read as one."""

import re

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.markup import Element, elements
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, graphs = RecordBuffer(edges), 0
    titles: dict[str, str] = {}  # of the keys, by id
    defaults: dict[str, str] = {}  # of the edges' attributes
    for element in elements(text, edges.context):
        tag, parent = element.tag, element.parent
        if tag == "data" and parent:
            key = element.get("key")
            parent.attributes.setdefault(titles.get(key, key), element.text)
        elif tag == "edge":
            records.add_edge(defaults | element.attributes, _is_directed(element), element.line)
        elif tag == "node":
            records.add_vertex(element.get("id"), _name(element), element.line)
        elif tag == "NodeLabel" and (node := element.nearest("node")):  # yEd's
            node.attributes.setdefault("label", element.text.strip())
        elif tag == "key":
            titles[element.get("id")] = _title(element)
        elif tag == "default" and parent and parent.get("for") in ("edge", "all", ""):
            defaults[_title(parent)] = element.text
        elif tag == "hyperedge":
            edges.context.reject(element.line, "a hyperedge is not an edge", "Remove it")
        elif tag == "graph" and element.depth == 2 and (graphs := graphs + 1) > 1:
            way_out = "Save each in its own file"
            raise edges.context.error("there is a second graph", way_out, element.line)
    records.finish()


def _title(key: Element) -> str:
    return key.get("attr.name") or key.get("id")


def _is_directed(edge: Element) -> bool:
    if edge.get("directed"):
        return edge.get("directed") in ("true", "1")
    return edge.parent is None or edge.parent.get("edgedefault") != "undirected"


def _name(node: Element) -> str:
    """igraph, yEd and Cytoscape make up ids, and keep the user's name in an attribute."""
    if re.fullmatch(r"n\d+(::n\d+)*", node.get("id")):
        return node.get("name") or node.get("label")
    return node.get("shared name")
