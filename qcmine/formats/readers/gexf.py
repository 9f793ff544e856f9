"""GEXF. Vertices are named by their labels if those are unique. A weight defaults to 1."""

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.markup import Element, elements
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records = RecordBuffer(
        edges, default_weight=1 if edges.context.options.weight_column is None else None
    )
    titles: dict[str, str] = {}  # of the edges' attributes, by id
    for element in elements(text, edges.context):
        tag, parent = element.tag, element.parent
        if tag == "edge":
            records.add_edge(element.attributes, _is_directed(element), element.line)
        elif tag == "node":
            records.add_vertex(element.get("id"), element.get("label"), element.line)
        elif tag == "attribute" and parent and parent.get("class") == "edge":
            titles[element.get("id")] = element.get("title")
        elif tag == "attvalue" and (edge := element.nearest("edge")):
            key = element.get("for") or element.get("id")
            edge.attributes.setdefault(titles.get(key, key), element.get("value"))
    records.finish()


def _is_directed(edge: Element) -> bool:
    graph = edge.nearest("graph")
    return (edge.get("type") or (graph.get("defaultedgetype") if graph else "")) == "directed"
