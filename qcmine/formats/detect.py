"""Which format a text is in: by its content, and by its name where content leaves a choice."""

import re

from qcmine.formats.log import Log
from qcmine.formats.readers.adjacency import has_colons
from qcmine.formats.readers.matrix import is_matrix
from qcmine.formats.readers.metis import is_metis
from qcmine.formats.tables.header import find_header
from qcmine.formats.tables.sample import Row, Sample, counts_up
from qcmine.formats.text.numbers import is_count, is_number

_REMARKS = rb"(?:\s++|[#%].*+)*+"
_C_REMARKS = rb"(?s:\s++|/\*.*?\*/|//[^\n]*+)*+"
_PROLOGUE = rb"(?s:\s++|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*+(?:\[.*?\]\s*)?>)*+"
_SIGNATURES = {
    "mtx": rb"(?i)\s*+%++ ?MatrixMarket",
    "graphml": _PROLOGUE + rb"<(\w+:)?graphml\b",
    "gexf": _PROLOGUE + rb"<(\w+:)?gexf\b",
    "pajek": rb"(?i)" + _REMARKS + rb"\*(vertices[ \t]+\d|network\b)",
    "gml": rb'(?i)(?:\s++|#.*+|(?!graph\b)\w++[ \t]++(?:"[^"]*+"|[\d.]++))*+graph\s*+\[',
    "dimacs": rb"(?i)(?:\s++|[#%c].*+)*+p[ \t]+[a-z]\S+[ \t]+\d+[ \t]+\d+\s",
}
_FOREIGN = {
    "a web page": rb"(?i)\s*+<(!DOCTYPE html|html\b)",
    "XML, but neither GraphML nor GEXF": rb"\s*+<(\?xml|!DOCTYPE)",
    "JSON": rb'\s*+(\{\s*+"[^"]*+"\s*+:|\[\s*+[\[{])',
    "Graphviz DOT": _C_REMARKS + rb'(strict\s+)?(di)?graph\s*+("[^"]*"|\w+)?\s*+\{\s',
}
_NETWORKX_STAMP = r"# GMT \w{3} \w{3} "
_SIF_KINDS = {"pp", "pd", "pr", "rc", "cr", "gl", "pm", "mp", "interacts with", "--", "->"}


def detect_format(head: bytes, sample: Sample, suffix: str, log: Log) -> str:
    for name, signature in _SIGNATURES.items():
        if re.match(signature, head):
            return name
    for kind, signature in _FOREIGN.items():
        if re.match(signature, head):
            way_out = "Save the graph as an edge list, a table, GraphML or GML"
            raise log.error(f"the file is {kind}", way_out)
    if log.options.columns is not None or not sample.rows:
        return "edgelist"
    if log.options.header is not False and is_matrix(sample):
        return "matrix"
    return _detect_list(sample, suffix, log)


def _detect_list(sample: Sample, suffix: str, log: Log) -> str:
    """These formats have no signature."""
    if _is_bannerless_mtx(sample.rows, is_named=suffix == ".mtx"):
        return "mtx"
    if is_metis(sample, is_named=suffix in (".graph", ".metis")):
        return "metis"
    if _is_fastqc(sample):
        return "fastqc"
    if sample.has_comment(_NETWORKX_STAMP) or has_colons(sample):
        return "adjlist"
    if find_header(sample, log.options) is not None:
        return "edgelist"
    if _is_sif(sample.rows, is_named=suffix == ".sif"):
        return "sif"
    if suffix == ".adjlist" or _is_adjlist(sample):
        return "adjlist"
    return "edgelist"


def _is_bannerless_mtx(rows: list[Row], is_named: bool) -> bool:
    """Whether the first row is a size that all the others lie within."""
    size, *body = rows
    if len(size) != 3 or not all(map(is_count, size)) or not body:
        return False
    if not all(len(row) > 1 and is_count(row[0]) and is_count(row[1]) for row in body):
        return is_named
    height, width, entries = map(int, size)
    fits = all(0 < int(row[0]) <= height and 0 < int(row[1]) <= width for row in body)
    is_square_pattern = height == width and all(len(row) == 2 for row in body)
    return fits and entries >= len(body) and (is_named or is_square_pattern)


def _is_fastqc(sample: Sample) -> bool:
    header, *body = sample.rows
    if len(header) != 2 or not all(map(is_count, header)) or all(len(row) == 2 for row in body):
        return False
    vertex_count, edge_count = map(int, header)
    if not counts_up(body) or vertex_count < len(body):
        return False
    listed = sum(len(row) - 1 for row in body)
    is_complete = vertex_count == len(body) and listed in (edge_count, 2 * edge_count)
    return is_complete or not sample.is_whole


def _is_sif(rows: list[Row], is_named: bool) -> bool:
    full = [row for row in rows if len(row) > 2]
    if is_named:
        return 2 * len(full) > sum(len(row) == 2 for row in rows)
    kinds = {row[1] for row in full}
    is_apart = kinds.isdisjoint(row[0] for row in rows) and all(len(row) != 2 for row in rows)
    thirds = {row[2] for row in full}
    are_weights = all(map(is_number, thirds)) and thirds.isdisjoint(row[0] for row in rows)
    return kinds <= _SIF_KINDS and is_apart and not are_weights


def _is_adjlist(sample: Sample) -> bool:
    """Whether each vertex heads one line, and the lines differ in length."""
    rows = sample.rows
    heads, widths = {row[0] for row in rows}, {len(row) for row in rows}
    if len(heads) < len(rows) or max(widths) < 3 or len(widths) < 2:
        return False
    if sample.is_whole:
        is_simple = all(len(set(row)) == len(row) for row in rows)
        return is_simple and all(heads.issuperset(row) for row in rows)
    numbers = [is_number(cell) for row in rows for cell in row]
    return len(widths) > 3 and (not any(numbers) or (all(numbers) and counts_up(rows)))
