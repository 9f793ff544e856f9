"""Doubts about a table that only arise once all of it has been read."""

import re

from qcmine.formats.context import count_mismatch
from qcmine.formats.edges import Edges
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.messages import shown

_SNAP = re.compile(r"(?im)^#\s*nodes:\s*\d+,?\s+edges:\s*(\d{1,18})\b")
_KONECT = re.compile(r"%\s*(?:a?sym|bip)\b.*\n%\s*(\d{1,18})\s+\d+\s+\d+")
_NO_COINCIDENCE = 10  # edges


def check_declared_edges(sample: Sample, edges: Edges) -> None:
    """A comment is no contract, and people keep it when they cut a file, so this is only a note."""
    comments = "\n".join(sample.comments.values())
    declared = _SNAP.search(comments) or _KONECT.match(comments)
    if declared and edges.listed < int(declared[1]):
        cause = count_mismatch("edges", int(declared[1]), edges.listed)
        edges.context.note(f"The file may be cut short: {cause}.")


def check_first_edge(pair: Row, sample: Sample, edges: Edges) -> None:
    """Speak up if the first row, which was read as this edge, may have been a header."""
    line, row = sample.lines[0], shown(sample.delimiter.join(sample.rows[0]))
    if all(map(is_count, pair)) and int(pair[1]) == edges.listed - 1:
        is_doubtful = int(pair[0]) >= edges.vertex_count - _count_lone(pair, edges)
        if is_doubtful and edges.listed > _NO_COINCIDENCE:
            cause = f"{row} could be an edge, or the numbers of vertices and edges"
            raise edges.context.error(cause, "Pass --header to skip it, or else --no-header", line)
    elif any(map(is_number, pair)):
        is_doubtful = sample.delimiter == "," and sample.rows[0] in (["0", "1"], ["0", "1", "2"])
    else:
        is_doubtful = _count_lone(pair, edges) == 2
    if is_doubtful:
        edges.context.note(
            f"Line {line}, {row}, was read as an edge. If it is a header, pass --header."
        )


def _count_lone(pair: Row, edges: Edges) -> int:
    """How many of these labels never come again."""
    return sum(edges.count_ends(vertex) <= 1 for vertex in edges.vertices(Cells.of(pair)))
