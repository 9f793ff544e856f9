"""GML: nested lists of keys and values. Vertices are named by their labels if those are unique."""

import html
import re
from collections.abc import Iterator
from itertools import chain

from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.messages import shown

_TOKEN = re.compile(r'"[^"]*"?|[\[\]\n]|#.*|[^\s\[\]"]+')
_ENTITY = re.compile(r"&(?:#\d{1,8}|#x[0-9a-fA-F]{1,8}|\w{1,32});")
_FIX = "Fix the file, or export the graph again"
_MAX_ATTRIBUTES = 1000  # of one node or edge; further ones are ignored


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, graphs, directed = RecordBuffer(edges), 0, False
    attributes: dict[str, str] = {}
    for path, key, value, line in _entries(_tokens(text, edges.context), edges.context):
        if value is not None:
            if len(path) == 2 and len(attributes) < _MAX_ATTRIBUTES:
                attributes[key] = value
            elif path == ["graph"] and key == "directed":
                directed = value not in ("0", "false")
        elif not path and key == "graph":
            graphs += 1
            if graphs > 1:
                raise edges.context.error(
                    "there is a second graph", "Save each in its own file", line
                )
        elif len(path) == 1:
            if path == ["graph"] and key == "node":
                name = attributes.get("label") or attributes.get("name")
                records.add_vertex(attributes.get("id"), name, line)
            elif path == ["graph"] and key == "edge":
                records.add_edge(attributes, directed, line)
            attributes = {}
    records.finish()


def _entries(
    tokens: Iterator[tuple[str, int]], context: ReadContext
) -> Iterator[tuple[list[str], str, str | None, int]]:
    """Yield (enclosing keys, key, value, line) for each entry.

    An entry whose value is a list comes after the list's contents, with the value None.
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
            yield path, key.lower(), _unquoted(value), line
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
    if value[0] != '"':
        return value
    return _ENTITY.sub(lambda entity: html.unescape(entity[0]), value[1:-1])
