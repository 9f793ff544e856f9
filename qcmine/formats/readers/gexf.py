"""GEXF. Vertices are named by their labels if those are unique. A weight defaults to 1."""

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.markup import Element, elements
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records = RecordBuffer(edges, default_weight=1)
    titles: dict[tuple[str, str], str] = {}  # of the attributes, by class and id
    defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
    for element in elements(text, edges.context):
        tag, parent, line = element.tag, element.parent, element.line
        if tag in defaults:
            attributes = defaults[tag] | element.data | element.attributes
            if tag == "node":
                records.add_vertex(element.get("id"), element.get("label"), attributes, line)
            else:
                ends = element.get("source"), element.get("target")
                records.add_edge(*ends, attributes, _is_directed(element), line)
        elif tag == "default" and parent:
            parent.data["default"] = element.text
        elif tag == "attribute" and parent and (owner := parent.get("class")) in defaults:
            title = titles[owner, element.get("id")] = element.get("title") or element.get("id")
            if "default" in element.data:
                defaults[owner][title] = element.data["default"]
        elif tag == "attvalue" and (item := element.nearest(*defaults)):
            key = element.get("for") or element.get("id")
            item.data.setdefault(titles.get((item.tag, key), key), element.get("value"))
    records.finish()


def _is_directed(edge: Element) -> bool:
    graph = edge.nearest("graph")
    return (edge.get("type") or (graph.get("defaultedgetype") if graph else "")) == "directed"
