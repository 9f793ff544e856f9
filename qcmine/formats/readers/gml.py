"""GML: nested lists of keys and values. Vertices are named by their labels if those are unique.

Keys are case-sensitive, so `Source` is an attribute beside `source`. Another spelling stands in
only where the right one is missing.
"""

import html
import html.entities
import re
from collections.abc import Iterator
from itertools import chain

from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.wording import shown

_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#.*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#\d{1,8}|#x[0-9a-fA-F]{1,8}|\w{1,32});")
_INTEGER = re.compile(r"([-+]?)(?:0(?=\d))*+(\d++)(?:\.0*+)?", re.ASCII)
_FIX = "Fix the file, or export the graph again"
_MAX_ATTRIBUTES = 1000  # of one node or edge; further ones are ignored


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, graphs = RecordBuffer(edges), 0
    of_graph: dict[str, str] = {}
    attributes: dict[str, str] = {}  # of the current node or edge, with their quotes
    for path, key, value, line in _entries(_tokens(text, edges.context), edges.context):
        if value is not None:
            if len(path) == 2 and len(attributes) < _MAX_ATTRIBUTES:
                attributes[key] = value
            elif path == ["graph"] and key.lower() == "directed":
                of_graph[key] = value
        elif not path and key == "graph":
            graphs += 1
            if graphs > 1:
                raise edges.context.error(
                    "there is a second graph", "Save each in its own file", line
                )
        elif len(path) == 1:
            if path == ["graph"] and key == "node":
                id_, label, name = (_get(attributes, key) for key in ("id", "label", "name"))
                name = _unquoted(label) or _unquoted(name) or _unquoted(id_)
                records.add_vertex(_id(id_), name, _texts(attributes), line)
            elif path == ["graph"] and key == "edge":
                source, target = _id(_get(attributes, "source")), _id(_get(attributes, "target"))
                records.add_edge(source, target, _texts(attributes), True, line)
            attributes = {}
    records.finish(undirected=_id(_get(of_graph, "directed")).lower() in ("", "0", "false"))


def _get(attributes: dict[str, str], key: str) -> str:
    return attributes.get(key) or next((v for k, v in attributes.items() if k.lower() == key), "")


def _id(value: str) -> str:
    """An id without quotes is an integer, so `01` is `1`."""
    if value.isdigit() and value[0] != "0":
        return value
    if number := _INTEGER.fullmatch(value):
        return number[1].strip("+") + number[2]
    return _unquoted(value)


def _texts(attributes: dict[str, str]) -> dict[str, str]:
    return {key: _unquoted(value) for key, value in attributes.items()}


def _entries(
    tokens: Iterator[tuple[str, int]], context: ReadContext
) -> Iterator[tuple[list[str], str, str | None, int]]:
    """Yield (enclosing keys, key, value, line) for each entry.

    An entry whose value is a list comes after the list's contents, with the value None.
    Only the keys of lists are put in lower case.
    """
    path: list[str] = []
    lines: list[int] = []
    for key, line in tokens:
        if key == "]" and path:
            yield path, path.pop(), None, lines.pop()
            continue
        value = next(tokens, ("]", line))[0]
        if not (key[0].isalpha() or key[0] == "_") or value == "]":
            raise context.error(f"expected a key and its value, found {shown(key)}", _FIX, line)
        if value != "[":
            yield path, key, value, line
        elif len(path) < limits.NESTING:
            path.append(key.lower())
            lines.append(line)
        else:
            raise context.error(f"lists nest deeper than the limit of {limits.NESTING}", _FIX, line)
    if path:
        raise context.error("the file ends before this list does: it is cut short", _FIX, lines[-1])


def _tokens(text: Text, context: ReadContext) -> Iterator[tuple[str, int]]:
    rest, line = "", text.line
    for piece in chain(text, [None]):
        data = rest + (piece or b"").decode()
        rest = ""
        for match in _TOKEN.finditer(data):
            token = match[0]
            if token == "\n":
                line += 1
            elif piece is not None and match.end() == len(data):
                rest = token  # the next piece may continue it
            elif token[0] == '"':
                if token.count('"') < 2:
                    raise context.error("a quote is opened and not closed", _FIX, line)
                yield token, line
                line += token.count("\n")
            elif token[0] != "#":
                yield token, line
        if len(rest) > limits.LINE_BYTES:
            cause = f"a value is longer than the limit of {limits.LINE_BYTES >> 20} MiB"
            raise context.error(cause, _FIX, line)


def _unquoted(value: str) -> str:
    return _ENTITY.sub(_character, value[1:-1]) if value.startswith('"') else value


def _character(entity: re.Match[str]) -> str:
    """`html.unescape` alone would drop control characters, and find `&not` in `&note;`."""
    if entity[0][1] == "#":
        digits = entity[0][2:-1]
        return html.unescape(entity[0]) or chr(int("0" + digits, 16 if "x" in digits else 10))
    return html.entities.html5.get(entity[0][1:], entity[0])
