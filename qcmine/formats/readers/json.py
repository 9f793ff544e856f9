"""JSON with a list of nodes and a list of edges: from NetworkX, D3, vis.js or Cytoscape (.cyjs).

An edge names its ends by the nodes' ids. Where it does not, they are positions in the list of
nodes, as in D3's own examples, or the values of another attribute.

A pandas frame is read as a table.
"""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from qcmine.formats import limits
from qcmine.formats.arrays import read_table
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import IdleOption
from qcmine.formats.readers.common.frames import table_in
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.memory import require_memory
from qcmine.wording import option, shown

Item = dict[str, Any]

_BYTES_PER_BYTE = 15  # of Python's objects, for each byte of text
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_END_KEYS = (("source", "target"), ("from", "to"))
_FIX = "Fix the file, or export the graph again"


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context, records = edges.context, RecordBuffer(edges)
    document = _parse(text, context)
    if table := table_in(document, context):
        read_table(table, edges)
        return
    if context.options.columns is not None:
        context.note(IdleOption(f"{option('columns')} has no effect on JSON that is not a table."))
    nodes, links = _nodes_and_links(document, context)
    ends = [end for link in links for end in _ends_of(link)]
    if isinstance(document, dict) and "elements" in document:
        # In NetworkX's .cyjs, the edges refer to "value".
        key: str | None = _key_that_fits(("id", "value"), nodes, ends) or "id"
        label_keys = ["name", "shared_name"]
    else:
        key = _find_id_key(nodes, ends, context)
        label_keys = [key] if key else ["id", "name", "label"]
    for place, node in enumerate(nodes):
        attributes = _attributes(node)
        id_ = str(place) if key is None else attributes.get(key, "")
        name = next(filter(None, map(attributes.get, label_keys)), "")
        records.add_vertex(id_, name, attributes, 0)
    for place, link in enumerate(links):
        source, target = map(_as_text, ends[2 * place : 2 * place + 2])
        records.add_edge(source, target, _attributes(link), True, 0)
    records.finish(undirected=isinstance(document, dict) and document.get("directed") is False)


def _parse(text: Text, context: ReadContext) -> Any:
    data = bytearray()
    for piece in text:
        data += piece
        require_memory(_BYTES_PER_BYTE * len(data), f"to read {context.name}")
    brackets = np.frombuffer(_STRING.sub(b"", data).translate(None, _NOT_BRACKETS), np.uint8)
    if np.cumsum(np.where(np.isin(brackets, list(b"[{")), 1, -1)).max(initial=0) > limits.NESTING:
        raise context.error(f"the JSON nests deeper than the limit of {limits.NESTING}", _FIX)
    try:
        return json.loads(data.decode())
    except json.JSONDecodeError as error:
        if error.msg == "Extra data":
            cause = "the file has several JSON documents, as JSON Lines does"
            raise context.error(cause, "Save the edges as one list, or as CSV") from None
        cause = f"the JSON is not well formed, or is cut short ({error.msg})"
        raise context.error(cause, _FIX, error.lineno) from None
    except ValueError:
        raise context.error("the JSON has a number of thousands of digits", _FIX) from None


def _nodes_and_links(document: Any, context: ReadContext) -> tuple[list[Item], list[Item]]:
    body = document.get("elements", document) if isinstance(document, dict) else document
    if isinstance(body, dict):
        nodes = _items(body.get("nodes"))
        links = _items(body.get("links", body.get("edges")))
        is_graph = "nodes" in body and [] in (body.get("links"), body.get("edges"))
        if isinstance(lists := body.get("adjacency"), list) and len(lists) == len(nodes) > 0:
            links, is_graph = _adjacency_links(nodes, lists, body.get("directed") is False), True
    else:  # one list, of edges alone or of both
        items, is_graph = _items(body), False
        nodes = [item for item in items if _ends_of(item) == (None, None)]
        links = [item for item in items if _ends_of(item) != (None, None)]
    if not is_graph and all(None in _ends_of(link) for link in links):
        raise context.error(
            'the file is JSON, but has no list of edges with a "source" and a "target"',
            "Save it with networkx.node_link_data, or save a frame with to_csv",
        )
    return nodes, links


def _adjacency_links(nodes: list[Item], lists: list[Any], is_undirected: bool) -> list[Item]:
    """Of NetworkX's `adjacency_data`, which lists an undirected edge at both of its ends."""
    links, done = [], set()
    for node, neighbours in zip(nodes, lists, strict=True):
        for item in _items(neighbours):
            if _as_text(item.get("id")) not in done:
                links.append(item | {"source": node.get("id"), "target": item.get("id")})
        if is_undirected:
            done.add(_as_text(node.get("id")))
    return links


def _items(listed: Any) -> list[Item]:
    """The attributes of each element of a list. Cytoscape has them under "data"."""
    if not isinstance(listed, list):
        return []
    items = [item if isinstance(item, dict) else {"id": item} for item in listed]
    return [
        item["data"]
        if isinstance(item.get("data"), dict) and not {"id", "source"} & item.keys()
        else item
        for item in items
    ]


def _ends_of(link: Item) -> tuple[Any, Any]:
    """D3's simulation replaces each end by its node."""
    keys = next((keys for keys in _END_KEYS if keys[0] in link or keys[1] in link), _END_KEYS[0])
    source, target = (
        end.get("id", end.get("index")) if isinstance(end, dict) else end
        for end in map(link.get, keys)
    )
    return _whole(source), _whole(target)


def _whole(value: Any) -> Any:
    """JSON does not tell 2.0 from 2."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e16
    return int(value) if is_whole else value


def _key_that_fits(keys: Sequence[str], nodes: list[Item], ends: list[Any]) -> str | None:
    """The first of these attributes that differs for each node, and has every end as a value."""
    named = {_as_text(end) for end in ends if end is not None}
    for key in keys:
        values = {_as_text(node[key]) for node in nodes if key in node}
        if len(values) == len(nodes) and named <= values:
            return key
    return None


def _find_id_key(nodes: list[Item], ends: list[Any], context: ReadContext) -> str | None:
    """The attribute by which the edges name the nodes, or None if they give positions."""
    key = _key_that_fits(("id", "key", "name", "label"), nodes, ends)
    strays = [end for end in ends if type(end) is not int or not 0 <= end < len(nodes)]
    if strays := [end for end in strays if end is not None]:
        if key is None and nodes and not any("id" in node for node in nodes):
            positions = set(map(str, range(len(nodes))))
            stray = next((text for text in map(_as_text, strays) if text not in positions), None)
            if stray is None:
                return None
            raise context.error(f"the nodes have no ids, and {shown(stray)} is none of them", _FIX)
        return key or "id"
    has_numeric_ids = all(type(_whole(node.get("id"))) is int for node in nodes)
    if key == "id" and has_numeric_ids:
        return key
    rival = key or ("id" if has_numeric_ids else None)
    if ends and rival and any(_as_text(n[rival]) != str(place) for place, n in enumerate(nodes)):
        context.warn(
            f"The ends of the edges could be the nodes' {shown(rival)} or their positions in the"
            f" list. They were read as {'ids' if key == 'id' else 'positions'}."
        )
    return key if key == "id" else None


def _attributes(item: Item) -> dict[str, str]:
    return {
        _as_text(key): _as_text(value) for key, value in item.items() if not isinstance(value, dict)
    }


def _as_text(value: Any) -> str:
    """A list is written as the tuple that NetworkX had."""
    if isinstance(value, str):
        return _NOT_TEXT.sub(lambda odd: repr(odd[0])[1:-1], value)
    return "" if value is None else str(_as_tuple(_whole(value)))


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value
