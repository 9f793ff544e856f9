"""METIS: `n m [fmt [ncon]]`, and then line i lists the neighbours of vertex i, from 1."""

import re
from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.readers.common.evidence import Evidence
from qcmine.formats.readers.common.lines import head_lines, number_dialect, split_at_blanks
from qcmine.formats.readers.common.numbered import NumberedVertices, declared_counts
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.blocks import first_row, read_rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import is_count
from qcmine.wording import option, shown


class _Shape(NamedTuple):
    lead: int  # how many cells come before the neighbours: the vertex's size and weights
    step: int  # 2 if a weight follows each neighbour


def recognize(sample: Sample, suffix: str, options: ReadOptions) -> Evidence:
    has_suffix = suffix in (".graph", ".metis")
    return Evidence.STRONG if _is_metis(split_at_blanks(sample), has_suffix) else Evidence.NONE


def read(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    header, line, blocks = first_row(read_rows(text, number_dialect(sample), context, blanks=True))
    vertex_count, edge_count = declared_counts(header, line, "vertices edges", context)
    shape = _shape(header)
    if shape is None:
        cause = f'expected "vertices edges [fmt [ncon]]", found {shown(" ".join(header))}'
        raise context.error(cause, f"Fix the line, or pass another {option('format')}", line)
    context.weight_column = "weight" if shape.step == 2 else None
    vertices, count = NumberedVertices(edges, vertex_count), 0
    for block in blocks:
        heads = count + 1 + np.arange(len(block))
        count += len(block)
        is_past = heads > vertex_count
        context.reject_rows(
            block, is_past & (block.widths > 0), f"no more than {vertex_count} vertices"
        )
        odd = ~is_past & (np.maximum(block.widths - shape.lead, 0) % shape.step > 0)
        context.reject_rows(block, odd, "a weight after each neighbour")
        rows, sources = block.take(~is_past & ~odd), vertices.vertices(heads[~is_past & ~odd])
        cells, row_of = rows.from_column(shape.lead)
        row_of = row_of[:: shape.step]
        targets, good = vertices.parse(cells.take(np.s_[:: shape.step]), rows.lines[row_of])
        row_of, keep = row_of[good], None
        if shape.step == 2:
            keep = edges.weigh(cells.take(np.s_[1::2]).take(good), rows.lines[row_of])
        edges.add(sources[row_of], vertices.vertices(targets[good]), keep)
    # Some programs count each edge twice in the header, once for each direction.
    if not (edges.listed == edge_count and count >= vertex_count):
        context.check_count("edges", edge_count, edges.listed // 2)
    vertices.add_unused()


def _is_metis(sample: Sample, has_suffix: bool) -> bool:
    """Whether the first row is a METIS header, and the lists below are symmetric and fit it.

    If the file has METIS's suffix, a header and rows of different lengths are enough.
    """
    header, *body = sample.rows
    shape = _shape(header)
    if shape is None or not all(is_count(cell) for row in body for cell in row[:1]):
        return False
    is_ragged = len({len(row) for row in sample.rows}) > 1
    if has_suffix and is_ragged:
        return True
    if not (has_suffix or is_ragged):
        return False
    arcs = {
        (str(vertex), neighbour)
        for vertex, row in zip(_vertex_numbers(sample), body, strict=False)
        for neighbour in row[shape.lead :: shape.step]
    }
    heads = {vertex for vertex, _ in arcs}
    inner = {(v, u) for u, v in arcs if sample.is_whole or v in heads}
    fits = len(arcs) == 2 * int(header[1]) if sample.is_whole else len(inner) > 10
    return fits and bool(inner) and inner <= arcs


def _vertex_numbers(sample: Sample) -> list[int]:
    """The vertex of each row below the header. A blank line counts as one, and a comment not."""
    lines = head_lines(sample, sample.lines[-1])
    comments = [at for at, line in enumerate(lines, 1) if line.lstrip().startswith(("%", "#"))]
    places = [line - bisect_left(comments, line) for line in sample.lines]
    return [place - places[0] for place in places[1:]]


def _shape(header: Row) -> _Shape | None:
    if not 2 <= len(header) <= 4 or not all(map(is_count, header)):
        return None
    flags, weights = [*header[2:], *("0", "1")[len(header) - 2 :]]
    if not re.fullmatch("[01]{1,3}", flags):
        return None
    has_size, has_weights, has_edge_weights = map(int, flags.zfill(3))
    return _Shape(has_size + has_weights * max(int(weights), 1), 1 + has_edge_weights)
