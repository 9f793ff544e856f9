"""Checks that need the whole table: for a truncated file, and for a header read as an edge."""

import re

from qcmine.formats.context import count_mismatch
from qcmine.formats.edges import Edges
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.cells import Cells
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.messages import shown

_SNAP = re.compile(r"(?im)^#\s*nodes:\s*\d+,?\s+edges:\s*(\d{1,18})\b")
_KONECT = re.compile(r"%\s*(?:a?sym|bip)\b.*\n%\s*(\d{1,18})\s+\d+\s+\d+")
_FEW_EDGES = 10  # with no more than these, a matching count may be a coincidence


def check_declared_edges(sample: Sample, edges: Edges) -> None:
    """Add a note if there are fewer edges than a SNAP or KONECT comment declares.

    This is not an error, because people keep the comment when they take a part of a file.
    """
    comments = "\n".join(sample.comments.values())
    declared = _SNAP.search(comments) or _KONECT.match(comments)
    if declared and edges.listed < int(declared[1]):
        cause = count_mismatch("edges", int(declared[1]), edges.listed)
        edges.context.note(f"The file may be cut short: {cause}.")


def check_first_edge(pair: Row, sample: Sample, edges: Edges) -> None:
    """Add a note if the first row, which was read as the edge `pair`, may be a header.

    Raise an error if it matches the numbers of vertices and edges too well to be a coincidence.
    """
    line, row = sample.lines[0], shown(sample.delimiter.join(sample.rows[0]))
    if all(map(is_count, pair)) and int(pair[1]) == edges.listed - 1:
        is_doubtful = int(pair[0]) >= edges.vertex_count - _count_used_once(pair, edges)
        if is_doubtful and edges.listed > _FEW_EDGES:
            cause = f"{row} could be an edge, or the numbers of vertices and edges"
            raise edges.context.error(cause, "Pass --header to skip it, or else --no-header", line)
    elif any(map(is_number, pair)):
        is_doubtful = sample.delimiter == "," and sample.rows[0] in (["0", "1"], ["0", "1", "2"])
    else:
        is_doubtful = _count_used_once(pair, edges) == 2
    if is_doubtful:
        edges.context.note(
            f"Line {line}, {row}, was read as an edge. If it is a header, pass --header."
        )


def _count_used_once(pair: Row, edges: Edges) -> int:
    """How many of these labels occur at most once in the edges."""
    return sum(edges.count_ends(vertex) <= 1 for vertex in edges.vertices(Cells.of(pair)))
