"""Refuse a table that may be a matrix or adjacency lists, and not a list of edges.

A message advises only the formats that fit the first rows.
"""

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import grids, names
from qcmine.formats.tables.columns import MANY_ROWS, Column
from qcmine.formats.tables.delimiter import is_badly_split
from qcmine.formats.tables.matrix_shape import find_shape
from qcmine.formats.tables.points import STRONG_SUPPORT
from qcmine.formats.tables.ranking import Candidate
from qcmine.formats.tables.sample import Row, Sample
from qcmine.formats.text.numbers import is_count, is_number
from qcmine.wording import option, shown


def check_shape(
    sample: Sample, body: list[Row], columns: list[Column], best: Candidate, context: ReadContext
) -> None:
    """Raise an error if a table whose ends have no usual names may not be a list of edges."""
    first, last = sorted(best.places)
    as_edges = option("columns", (first + 1, last + 1))
    has_header = columns[0].name is not None
    if 2 * sum(is_badly_split(row[: last + 1]) for row in body) > len(body):
        cause = f"the columns cannot be told apart in {shown(sample.delimiter.join(body[0]))}"
        raise context.error(cause, f"Put each label in quotes, or pass {option('delimiter')}")
    if not has_header and _is_bare_matrix(body, sample.is_whole):
        cause = "this could be an edge list, or a matrix without names"
        raise context.error(cause, f"Pass {option('format', 'matrix')} or {as_edges}")
    if not has_header and _is_like_adjacency(sample, body):
        line = sample.lines[sample.rows.index(max(body, key=len))]
        cause = "this could be an adjacency list, or edges with further columns"
        raise context.error(cause, _advice_for_lists(sample, body, as_edges), line)
    if _is_grid(columns, best):
        way_out = (
            f"{grids.AS_MATRIX}.\nIf each row is an edge, name its ends with {option('columns')}"
        )
        raise context.error(grids.CAUSE, way_out)
    measures = [column for column in best.ends if column.has_fractions]
    if measures and (len(columns) > 2 or (len(measures) == 1 and len(body) >= MANY_ROWS)):
        cause = f"column {measures[0].place + 1} seems to hold measures, not vertices"
        way_out = f"If each row is an edge, name its ends with {option('columns')}"
        if sum(bool(column.numbers) for column in columns) >= max(len(columns) - 1, 3):
            way_out += f".\n{grids.AS_MEASUREMENTS}"
        if _fits_matrix(sample):
            way_out += f".\nFor a matrix, pass {option('format', 'matrix')}"
        raise context.error(cause, way_out)


def _advice_for_lists(sample: Sample, body: list[Row], as_edges: str) -> str:
    choices = [f"{option('format', 'adjlist')} if a line has a vertex and then its neighbours"]
    cells = [cell for row in body for cell in row]
    if all(map(is_count, cells)) and not (
        sample.is_whole and max(map(int, cells)) >= len(sample.head.splitlines())
    ):
        choices.append(f"{option('format', 'quick')} if line 1 has the neighbours of vertex 0")
    if all(len(row) > 1 for row in sample.rows):
        choices.append(f"{as_edges} if a line is an edge")
    others = f"For METIS and other formats, see {option('format')}"
    return "Pass " + ",\nor ".join(choices) + f".\n{others}"


def _fits_matrix(sample: Sample) -> bool:
    """Whether the rows can be read as a matrix. One without names must be square."""
    shape = find_shape(sample, is_matrix=True)
    if shape is None or shape.first_value:
        return shape is not None
    height = len(sample.rows) - shape.first_row
    return height == len(shape.names) if sample.is_whole else height < len(shape.names)


def _is_grid(columns: list[Column], best: Candidate) -> bool:
    """Whether each row has a name of its own and then only numbers, as in a two-mode matrix."""
    first, *rest = columns
    if len(first.cells) < 2 or len(rest) < 2 or not all(c.numbers or not c.values for c in rest):
        return False
    if len(rest) > 3 and any(end.counts.keys() <= {"0", "1"} for end in best.ends):
        return len(first.cells) > 2
    if not grids.may_be_grid(columns):
        return False
    has_known_names = any(names.is_attribute(column.name or "") for column in rest)
    return (
        not has_known_names and (len(rest) > 2 or not first.name) and best.support < STRONG_SUPPORT
    )


def _is_bare_matrix(body: list[Row], is_whole: bool) -> bool:
    """Whether the rows could be a square matrix with no row or column names."""
    width = len(body[0])
    if width < 3 or len(body) < 3 or (len(body) != width if is_whole else len(body) > width):
        return False
    if not all(len(row) == width and all(map(is_number, row)) for row in body):
        return False
    is_symmetric = all(body[i][j] == body[j][i] for i in range(len(body)) for j in range(i))
    return is_symmetric or width > 5 or {cell for row in body for cell in row} <= {"0", "1"}


def _is_like_adjacency(sample: Sample, body: list[Row]) -> bool:
    """Whether the rows could be adjacency lists."""
    widths = {len(row) for row in body}
    if max(widths) < 3:
        return False
    cells = {cell for row in body for cell in row}
    if len(widths) == 1:
        return sample.is_whole and len(cells) == len(body) > 3 and _is_regular_graph(body)
    if not all(is_count(cell) and len(cell) < 10 for cell in cells):
        return False  # rows of text that are too wide are rejected one by one
    has_a_line_each = sample.is_whole and max(map(int, cells)) == sample.lines[-1] - 1
    return len(widths) > 2 or has_a_line_each or len({row[0] for row in body}) == len(body)


def _is_regular_graph(body: list[Row]) -> bool:
    """Whether the rows are symmetric adjacency lists, with or without their vertex in front."""
    headed = {(row[0], other) for row in body for other in row[1:]}
    bare = {(str(vertex), other) for vertex, row in enumerate(body) for other in row}
    return any(all(u != v and (v, u) in arcs for u, v in arcs) for arcs in (headed, bare))
