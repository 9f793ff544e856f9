"""Refuse a table if the columns chosen as the ends of its edges may be the wrong ones."""

from itertools import pairwise

from qcmine.formats.context import ReadContext
from qcmine.formats.tables.delimiter import is_badly_split
from qcmine.formats.tables.sample import Row, Sample, counts_up
from qcmine.formats.text.numbers import is_count, is_missing, is_number
from qcmine.messages import shown

IF_ROW_NUMBERS = "Pass --columns 2,3 if it is, or else --columns 1,2"
_MIN_ROWS = 10  # a pattern in fewer rows may be a coincidence
_IF_ADJACENCY = "--format adjlist (a vertex, then its neighbours), quick, fastqc or metis"


def check_ends(
    sample: Sample,
    body: list[Row],
    ends: tuple[int, int],
    context: ReadContext,
    *,
    has_header: bool,
) -> None:
    """Raise an error if `ends`, which were chosen by position alone, are in doubt."""
    if not body:
        return
    as_edges = f"--columns {ends[0] + 1},{ends[1] + 1}"
    if 2 * sum(is_badly_split(row[: ends[1] + 1]) for row in body) > len(body):
        cause = f"the columns cannot be told apart in {shown(sample.delimiter.join(body[0]))}"
        raise context.error(cause, "Put each label in quotes, or pass --delimiter")
    if not has_header and _is_bare_matrix(body, sample.is_whole):
        cause = "this could be an edge list, or a matrix without names"
        raise context.error(cause, f"Pass --format matrix or {as_edges}")
    if not has_header and _is_like_adjacency(sample, body):
        line = sample.lines[sample.rows.index(max(body, key=len))]
        cause = "this could be an adjacency list, or edges with further columns"
        raise context.error(cause, f"Pass {_IF_ADJACENCY}; or for edges, {as_edges}", line)
    if _has_measures(body[not has_header :], ends):
        cause = f"column {ends[0] + 1} or {ends[1] + 1} seems to hold measures, not vertices"
        way_out = "Name the ends with --columns. A matrix needs the same names on both sides"
        raise context.error(cause, way_out)
    if ends != (0, 1) or min(map(len, body)) < 3:
        return
    is_text = not any(is_number(row[1]) or is_number(row[2]) for row in body)
    if (is_text and len(body) > 1 and counts_up(body)) or (
        sample.delimiter != " " and has_row_numbers(body)
    ):
        raise context.error("the first column may be row numbers", IF_ROW_NUMBERS)
    if _has_kinds_in_the_middle(body):
        cause = f"the second column may be kinds of edge, such as {shown(body[0][1])}"
        raise context.error(cause, "Pass --format sif if it is, or else --columns 1,2")


def has_row_numbers(body: list[Row]) -> bool:
    """Whether the first column numbers the rows of a table of integers.

    The edges of a path (1 2, 2 3, ...) also count upwards, and are excluded.
    """
    if len(body) < _MIN_ROWS or not counts_up(body):
        return False
    is_path = all(row[1] == following[0] for row, following in pairwise(body))
    return not is_path and all(len(row) > 2 and is_count(row[2]) for row in body)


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


def _has_measures(body: list[Row], ends: tuple[int, int]) -> bool:
    """Whether a column in `ends` holds measurements: fractions, or the 0s and 1s of a grid."""
    width = min(map(len, body), default=0)
    if width <= max(ends):
        return False
    columns = [_numbers([row[end] for row in body]) for end in ends]
    fractions = [any(value % 1 > 0 for value in column) for column in columns]
    if width == 2:  # two columns of fractions can only be labels
        return len(body) >= _MIN_ROWS and sum(fractions) == 1
    is_binary = any(column and set(column) <= {0, 1} for column in columns)
    is_grid = width > 4 and len(body) > 2 and all(_numbers(row[1:100]) for row in body)
    return any(fractions) or (is_binary and is_grid)


def _numbers(cells: Row) -> list[float]:
    """The values of the cells that are not missing, or [] if one of them is not a number."""
    present = [cell for cell in cells if not is_missing(cell)]
    return [float(c.replace(",", ".")) for c in present] if all(map(is_number, present)) else []


def _has_kinds_in_the_middle(body: list[Row]) -> bool:
    firsts, middles, thirds = ({row[place] for row in body} for place in range(3))
    is_apart = middles.isdisjoint(firsts | thirds) and not any(map(is_number, middles))
    return is_apart and len(middles) < len(thirds) and not firsts.isdisjoint(thirds)
