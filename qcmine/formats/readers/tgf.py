"""The Trivial Graph Format: `id label` for each node, the line `#`, and then `id id label`."""

import re

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import numbered_lines
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.wording import option


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    has_mark = b"#" in sample.head and not sample.head.lstrip().startswith((b"#", b"%"))
    is_tgf = (
        (has_mark or not sample.is_whole) if suffix == ".tgf" else has_mark and _is_tgf(sample.head)
    )
    return Evidence.STRONG if is_tgf else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, lines = RecordBuffer(edges), numbered_lines(text, edges.context)
    for number, line in lines:
        if line == "#":
            break
        id_, label = _fields(line, 2)
        records.add_vertex(id_, label, {"id": id_, "label": label}, number)
    else:
        raise edges.context.error(
            'there is no line "#", as TGF has', f"Pass another {option('format')}"
        )
    for number, line in lines:
        source, target, label = _fields(line, 3)
        records.add_edge(source, target, {"label": label}, True, number)
    records.finish()


def _fields(line: str, count: int) -> list[str]:
    """The last field is the rest of the line."""
    fields = re.split(r"[ \t]+", line, maxsplit=count - 1)
    return fields + [""] * (count - len(fields))


def _is_tgf(head: bytes) -> bool:
    """Whether the lines above a lone `#` have distinct ids, which those below it join."""
    parts = re.split(rb"\n#[ \t]*\n", head, maxsplit=1)
    if len(parts) < 2:
        return False
    nodes = [line.split(None, 1) for line in parts[0].splitlines() if line.strip()]
    labels = {node[0]: node[-1].strip() for node in nodes}
    lines = parts[1].split(b"\n", 100)
    pairs = [line.split()[:2] for line in lines[:-1] or lines if line.strip()]
    are_joined = all(len(pair) == 2 and pair[0] in labels and pair[1] in labels for pair in pairs)
    are_edges = all(label != id_ and label.split()[0] in labels for id_, label in labels.items())
    return len(labels) == len(nodes) and bool(pairs) and are_joined and not are_edges
