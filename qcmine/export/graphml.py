"""GraphML: the vertices of the results, the results that each is in, and all edges among them."""

import re
from collections.abc import Iterable, Iterator
from xml.sax.saxutils import escape, quoteattr

from qcmine.annotation.stored import Annotations
from qcmine.export.choose import Row, memberships
from qcmine.export.text import node_ids, refusing
from qcmine.results.sides import side_of
from qcmine.results.stored_edges import StoredEdges

_BREAKS_XML = re.compile(r"[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_LINE_ENDS = {"\r": "&#13;"}  # a parser would turn it into a line feed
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
    membership, unproved = memberships(rows)
    checked = refusing(_BREAKS_XML, "graphml")
    names = map(quoteattr, map(checked, node_ids(membership)))
    ids = dict(zip(edges.vertices(list(membership)), names, strict=True))

    yield _HEAD + _SIDE_KEY * sided + _UNPROVED_KEY * marked + _TITLE_KEY * annotations.has_sets
    yield _WEIGHT_KEY * (edges.weights is not None)
    yield '<graph edgedefault="undirected">\n'
    for id_, (label, numbers) in zip(ids.values(), membership.items(), strict=True):
        values = {
            "label": escape(checked(annotations.name_of(label)), _LINE_ENDS),
            "results": " ".join(map(str, numbers)),
            "result_count": len(numbers),
            "first_result": numbers[0],
        }
        if sided:
            values["side"] = side_of(label)
        if marked:
            values["unproved"] = " ".join(str(each) for each in numbers if each in unproved)
        if title := annotations.first_title(numbers):
            values["title"] = escape(checked(title), _LINE_ENDS)
        data = "".join(f'<data key="{key}">{value}</data>' for key, value in values.items())
        yield f"<node id={id_}>{data}</node>\n"
    for vertex, id_ in ids.items():
        row = enumerate(edges.graph.around(vertex).tolist(), int(edges.graph.starts[vertex]))
        yield "".join(
            f"<edge source={id_} target={ids[u]}{_edge_end(edges, place)}\n"
            for place, u in row
            if u > vertex and u in ids
        )
    yield "</graph>\n</graphml>\n"


def _edge_end(edges: StoredEdges, place: int) -> str:
    if edges.weights is None:
        return "/>"
    return f'><data key="weight">{float(edges.weights[place])}</data></edge>'
