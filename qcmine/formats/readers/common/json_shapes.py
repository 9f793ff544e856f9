"""Find the nodes and the edges in a JSON document, wherever the program that wrote it puts them."""

import functools
import re
from typing import Any, NamedTuple

from qcmine.formats.context import ReadContext
from qcmine.formats.tables.names import likely_ends
from qcmine.wording import option

Item = dict[str, Any]  # the attributes of a node or an edge

END_KEYS = (("source", "target"), ("from", "to"))
_WRAPPERS = ("elements", "graph", "network")  # Cytoscape, JSON Graph Format, VOSviewer
_NESTED = ("attributes", "metadata")  # graphology and Gephi, JSON Graph Format
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


class Network(NamedTuple):
    nodes: list[Item]
    links: list[Item]
    is_undirected: bool = False
    # If the format says which attributes may hold a node's id, and which its name.
    id_keys: tuple[str, ...] = ()
    label_keys: tuple[str, ...] = ()


def network_in(document: Any, context: ReadContext) -> Network:
    network = _of_list(document, context) if isinstance(document, list) else None
    if isinstance(document, dict):
        network = _of_object(document, context)
    if network is None:
        way_out = "Save it with networkx.node_link_data, or save a frame with to_csv"
        if isinstance(document, list) and all(isinstance(item, dict) for item in document):
            way_out = f"If each record is an edge, name its ends with {option('columns')}"
        raise context.error(
            'the file is JSON, but has no list of edges with a "source" and a "target"', way_out
        )
    return network


def _of_object(body: Item, context: ReadContext) -> Network | None:
    if "elements" not in body and (network := _of_lists_in(body)):
        return network
    if isinstance(graphs := body.get("graphs"), list) and graphs:
        if len(graphs) > 1:
            raise context.error(f"the file holds {len(graphs):,} graphs", "Save the one you want")
        body = {"graph": graphs[0]}
    wrapper = next((key for key in _WRAPPERS if key in body), "")
    inner = body.get(wrapper)
    network = _of_list(inner, context) if isinstance(inner, list) else None
    if isinstance(inner, dict):
        network = _of_lists_in(inner)
    return network and network._replace(
        is_undirected=network.is_undirected or _is_undirected(body),
        id_keys=network.id_keys or ("id", "value"),  # NetworkX's .cyjs refers to "value"
        label_keys=("name", "shared_name") if wrapper == "elements" else ("label",),
    )


def _of_lists_in(body: Item) -> Network | None:
    listed = body.get("nodes", body.get("items"))
    if isinstance(listed, dict) and all(isinstance(node, dict) for node in listed.values()):
        listed = [node | {"id": id_} for id_, node in listed.items()]
    nodes, links = _items(listed), _items(body.get("links", body.get("edges")))
    is_vosviewer = "items" in body and "nodes" not in body  # its links have no direction
    is_undirected = is_vosviewer or _is_undirected(body)
    if isinstance(lists := body.get("adjacency"), list) and len(lists) == len(nodes) > 0:
        return Network(nodes, _adjacency_links(nodes, lists, is_undirected), is_undirected)
    is_empty_graph = "nodes" in body and [] in (body.get("links"), body.get("edges"))
    if not is_empty_graph and all(None in ends_of(link) for link in links):
        return None
    if any("key" in node and "attributes" in node for node in nodes):  # graphology
        return Network(nodes, links, is_undirected, id_keys=("key", "id"), label_keys=("label",))
    return Network(nodes, links, is_undirected)


def _of_list(listed: list[Any], context: ReadContext) -> Network | None:
    """One list, of edges alone or of nodes and edges."""
    items = _items(listed)
    if items and "CXVersion" in items[0]:
        return _of_cx2(items)
    if items and "numberVerification" in items[0]:
        raise context.error("the file is in version 1 of CX", "Export it as CX2 or GraphML")
    keys = {key for pair in END_KEYS for key in pair}
    links = [item for item in items if any(item.get(key) is not None for key in keys)]
    nodes = [item for item in items if all(item.get(key) is None for key in keys)]
    return None if all(None in ends_of(link) for link in links) else Network(nodes, links)


def _of_cx2(fragments: list[Item]) -> Network:
    """A list may come in several fragments. An attribute may have an alias, and a default."""

    def aspect(name: str) -> list[Item]:
        return [item for fragment in fragments for item in _items(fragment.get(name))]

    def with_attributes(name: str, own_keys: dict[str, str]) -> list[Item]:
        declared = {
            attribute: _object(declaration)
            for part in aspect("attributeDeclarations")
            for attribute, declaration in _object(part.get(name)).items()
        }
        names = {str(about["a"]): key for key, about in declared.items() if "a" in about}
        defaults = {key: about["v"] for key, about in declared.items() if "v" in about}
        return [
            defaults
            | {names.get(key, key): value for key, value in _object(item.get("v")).items()}
            | {key: item.get(short) for short, key in own_keys.items()}
            for item in aspect(name)
        ]

    nodes = with_attributes("nodes", {"id": "id"})
    links = with_attributes("edges", {"s": "source", "t": "target"})
    return Network(nodes, links, id_keys=("id",), label_keys=("name",))


def _adjacency_links(nodes: list[Item], lists: list[Any], is_undirected: bool) -> list[Item]:
    """Of NetworkX's `adjacency_data`, which lists an undirected edge at both of its ends."""
    links, done = [], set()
    for node, neighbours in zip(nodes, lists, strict=True):
        for item in _items(neighbours):
            if as_text(item.get("id")) not in done:
                links.append(item | {"source": node.get("id"), "target": item.get("id")})
        if is_undirected:
            done.add(as_text(node.get("id")))
    return links


def _items(listed: Any) -> list[Item]:
    return list(map(_flat, listed)) if isinstance(listed, list) else []


def _flat(item: Any) -> Item:
    """The attributes of a node or an edge, with those that it has in an object of their own."""
    if not isinstance(item, dict):
        return {"id": item}
    is_wrapped = isinstance(item.get("data"), dict) and not {"id", "source"} & item.keys()
    flat: Item = item["data"] if is_wrapped else item  # as Cytoscape wraps it
    for key in _NESTED:
        if isinstance(flat.get(key), dict):
            flat = flat[key] | flat
    return flat


def _object(value: Any) -> Item:
    return value if isinstance(value, dict) else {}


def _is_undirected(graph: Item) -> bool:
    return (
        graph.get("directed") is False or _object(graph.get("options")).get("type") == "undirected"
    )


def is_directed(link: Item) -> bool:
    return link.get("undirected") is not True and link.get("directed") is not False


def ends_of(link: Item) -> tuple[Any, Any]:
    """D3's simulation replaces each end by its node."""
    source, target = (
        end.get("id", end.get("index")) if isinstance(end, dict) else end
        for end in map(link.get, _end_keys(tuple(link)))
    )
    return whole(source), whole(target)


@functools.lru_cache
def _end_keys(keys: tuple[str, ...]) -> tuple[str, str]:
    """A pair counts only if both keys are there, since "source" alone is often an attribute."""
    for source, target in END_KEYS:
        if source in keys and target in keys:
            return source, target
    places = likely_ends(list(keys))
    return (keys[places[0]], keys[places[1]]) if places else END_KEYS[0]


def whole(value: Any) -> Any:
    """JSON does not tell 2.0 from 2."""
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e16
    return int(value) if is_whole else value


def as_text(value: Any) -> str:
    """A list is written as the tuple that NetworkX had."""
    if isinstance(value, str):
        return _NOT_TEXT.sub(lambda odd: repr(odd[0])[1:-1], value)
    return "" if value is None else str(_as_tuple(whole(value)))


def _as_tuple(value: Any) -> Any:
    return tuple(map(_as_tuple, value)) if isinstance(value, list) else value
