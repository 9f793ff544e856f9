"""JSON with a list of nodes and a list of edges. common/json_shapes.py finds those lists.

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
from qcmine.formats.readers.common.json_shapes import (
    Item,
    as_text,
    ends_of,
    is_directed,
    network_in,
    whole,
)
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.memory import require_memory
from qcmine.wording import option, shown

_BYTES_PER_BYTE = 15  # of Python's objects, for each byte of text
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_FIX = "Fix the file, or export the graph again"


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context, records = edges.context, RecordBuffer(edges)
    document = _parse(text, context)
    if table := table_in(document, context):
        read_table(table, edges)
        return
    if context.options.columns is not None:
        context.note(IdleOption(f"{option('columns')} has no effect on JSON that is not a table."))
    nodes, links, is_undirected, id_keys, label_keys = network_in(document, context)
    ends = [end for link in links for end in ends_of(link)]
    if id_keys:
        key: str | None = _key_that_fits(id_keys, nodes, ends) or id_keys[0]
    else:
        key = _find_id_key(nodes, ends, context)
        label_keys = (key,) if key else ("id", "name", "label")
    for place, node in enumerate(nodes):
        attributes = _attributes(node)
        id_ = str(place) if key is None else attributes.get(key, "")
        name = next(filter(None, map(attributes.get, label_keys)), "")
        records.add_vertex(id_, name, attributes, 0)
    for place, link in enumerate(links):
        source, target = map(as_text, ends[2 * place : 2 * place + 2])
        records.add_edge(source, target, _attributes(link), is_directed(link), 0)
    records.finish(undirected=is_undirected)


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


def _key_that_fits(keys: Sequence[str], nodes: list[Item], ends: list[Any]) -> str | None:
    """The first of these attributes that differs for each node, and has every end as a value."""
    named = {as_text(end) for end in ends if end is not None}
    for key in keys:
        values = {as_text(node[key]) for node in nodes if key in node}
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
            stray = next((text for text in map(as_text, strays) if text not in positions), None)
            if stray is None:
                return None
            raise context.error(f"the nodes have no ids, and {shown(stray)} is none of them", _FIX)
        return key or "id"
    has_numeric_ids = all(type(whole(node.get("id"))) is int for node in nodes)
    if key == "id" and has_numeric_ids:
        return key
    rival = key or ("id" if has_numeric_ids else None)
    if ends and rival and any(as_text(n[rival]) != str(place) for place, n in enumerate(nodes)):
        context.warn(
            f"The ends of the edges could be the nodes' {shown(rival)} or their positions in the"
            f" list. They were read as {'ids' if key == 'id' else 'positions'}."
        )
    return key if key == "id" else None


def _attributes(item: Item) -> dict[str, str]:
    return {
        as_text(key): as_text(value) for key, value in item.items() if not isinstance(value, dict)
    }
