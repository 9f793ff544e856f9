"""GDF, from GUESS and Gephi: a table of nodes under `nodedef>`, and of edges under `edgedef>`."""

import re
from collections import deque
from collections.abc import Iterator
from itertools import islice

from qcmine.formats import limits
from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.lines import numbered_lines
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.names import find_key
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.wording import option, shown

_COLUMNS = 1000
_HEADER = re.compile(r"(?i)(node|edge)def>(.*)")
_FIELD = re.compile(r"""(?s)\s*+(?:(['"])((?:\\.|\1\1|(?!\1).)*+)\1\s*+|([^,]*+))(,|$)""")
_QUOTED = r"""(?:"(?:\\.|""|[^"])*+"|'(?:\\.|''|[^'])*+')"""
_ENDS_IN_QUOTE = re.compile(
    rf"""(?:\s*+(?:{_QUOTED}\s*+|(?!['"])[^,]*+),)*+\s*+(?!{_QUOTED})(['"])"""
)
_TYPE = re.compile(r"(?i)\s(varchar|char|text|string|boolean|bit|\w*int\w*|double|float|long)\b")


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, context = RecordBuffer(edges, default_weight=1), edges.context
    table, columns = "", dict[str, str]()  # the default of each column, by name
    for number, line in _with_line_breaks(numbered_lines(text, context)):
        if header := _HEADER.match(line):
            table = header[1].lower()
            columns = dict(map(_column, header[2].split(",", _COLUMNS)))
            keys = {
                name: find_key(name, columns) for name in ("label", "directed", "node1", "node2")
            }
            continue
        if not table:
            if line.startswith("#"):
                continue
            raise context.error(
                'expected GDF\'s "nodedef>"', f"Pass another {option('format')}", number
            )
        values = list(islice(_fields(line), len(columns) + 1))
        if any(values[len(columns) :]):
            context.reject(number, f"expected {len(columns)} columns, found {shown(line)}")
            continue
        row = columns | {name: value for name, value in zip(columns, values, strict=False) if value}
        label, directed, source, target = (row.get(key or "", "") for key in keys.values())
        if table == "node":
            records.add_vertex(values[0], label, row, number)
        else:
            ends = (source, target) if keys["node1"] and keys["node2"] else [*values, ""][:2]
            records.add_edge(ends[0], ends[1], row, directed.lower() in ("true", "1"), number)
    records.finish()


def _with_line_breaks(lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Join the lines of a quoted value. A quote that no later one closes is part of its value."""
    ahead: deque[tuple[int, str]] = deque()

    def take() -> tuple[int, str] | None:
        return ahead.popleft() if ahead else next(lines, None)

    while taken := take():
        number, line = taken
        while _has_quote(line) and (opening := _ENDS_IN_QUOTE.match(line)):
            quote, rest, size = opening[1], [], len(line)
            inside = re.compile(rf"(?:\\.|{quote}{quote}|[^{quote}])*+")
            while later := take():
                rest.append(later)
                size += len(later[1])
                if size > limits.QUOTED_BYTES or not inside.fullmatch(later[1]):
                    break
            joined = "\n".join([line, *(text for _, text in rest)])
            field = _FIELD.match(joined, opening.start(1))
            if not (field and field[1]) or any(_HEADER.match(text) for _, text in rest):
                ahead.extendleft(reversed(rest))
                break
            line = joined
        yield number, line


def _column(definition: str) -> tuple[str, str]:
    """The name and the default in a definition such as `weight DOUBLE default 1`."""
    start, *default = re.split(r"(?i)\sdefault\s", definition.strip(), maxsplit=1)
    return _TYPE.split(start, maxsplit=1)[0].strip(" '\""), "".join(default).strip(" '\"")


def _has_quote(line: str) -> bool:
    return '"' in line or "'" in line


def _fields(line: str) -> Iterator[str]:
    """Split at commas. A field may stand in single or double quotes."""
    if not _has_quote(line):
        yield from map(str.strip, line.split(",", _COLUMNS + 2))
        return
    for field in _FIELD.finditer(line):
        quote, quoted, bare, comma = field.groups()
        yield (
            quoted.replace("\\" + quote, quote).replace(2 * quote, quote) if quote else bare.strip()
        )
        if not comma:
            return
