"""LGL: `# vertex`, and then one of its neighbours on each line, with a weight or without."""

import re
from itertools import pairwise

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import head_lines, numbered_lines
from qcmine.formats.readers.common.records import RecordBuffer
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.wording import option, shown

_VERTEX = re.compile(r"#[ \t]*(\S+)[ \t]*")


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    if not re.match(rb"\s*#[ \t]*\S+[ \t]*\n", sample.head):
        return Evidence.NONE
    is_lgl = suffix == ".lgl" or (sample.delimiter in " \t" and _is_lgl(head_lines(sample)))
    return Evidence.STRONG if is_lgl else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    records, source = RecordBuffer(edges, default_weight=1), ""
    for number, line in numbered_lines(text, edges.context):
        target, *rest = re.split(r"[ \t]+", line, maxsplit=2)
        if vertex := _VERTEX.fullmatch(line):
            source = vertex[1]
            records.add_vertex(source, "", {}, number)
        elif not source:
            cause = f'expected LGL\'s "# vertex", found {shown(line)}'
            raise edges.context.error(cause, f"Pass another {option('format')}", number)
        elif len(rest) > 1 or not all(map(is_number, rest)):
            edges.context.reject(
                number, f"expected a neighbour and its weight, found {shown(line)}"
            )
        else:
            records.add_vertex(target, "", {}, number)
            records.add_edge(source, target, {"weight": rest[0]} if rest else {}, False, number)
    records.finish()


def _is_lgl(lines: list[str]) -> bool:
    """Tell LGL from an edge list with comments of one word."""
    lists: list[list[str]] = []  # a vertex, and then its neighbours
    weights: list[str] = []
    for line in filter(None, map(str.strip, lines)):
        words = line.split()
        if vertex := _VERTEX.fullmatch(line):
            lists.append([vertex[1]])
        elif lists and len(words) <= 2 and all(map(is_number, words[1:])):
            lists[-1].append(words[0])
            weights += words[1:]
        else:
            return False
    neighbours = {vertex for row in lists for vertex in row[1:]}
    if not neighbours or any(len(set(row)) < len(row) for row in lists if len(lists) < 2):
        return False
    has_fractions = any(float(weight.replace(",", ".")) % 1 for weight in weights)
    if not weights or (has_fractions and not any("." in vertex for vertex in neighbours)):
        return True
    heads = [row[0] for row in lists]
    are_simple = all(a != b for row in lists for a, b in pairwise(sorted(row)))
    are_labels = not neighbours.isdisjoint(heads) or all(map(is_count, heads))
    return len(lists) > 1 and are_simple and are_labels
