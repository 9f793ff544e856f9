"""Tables that would be misread if their first two columns were taken for edges without asking."""

from qcmine.formats.delimiter import is_torn
from qcmine.formats.log import Log, shown
from qcmine.formats.numbers import is_count, is_number
from qcmine.formats.sample import Row, Sample

_IF_ADJACENCY = "--format adjlist (a vertex, then its neighbours), quick, fastqc or metis"


def check_ends(
    sample: Sample, body: list[Row], ends: tuple[int, int], log: Log, *, has_header: bool
) -> None:
    """Raise an error if these columns, which nothing names, may well not be the ends."""
    if not body:
        return
    as_edges = f"--columns {ends[0] + 1},{ends[1] + 1}"
    if 2 * sum(is_torn(row[: ends[1] + 1]) for row in body) > len(body):
        cause = f"the columns cannot be told apart in {shown(sample.delimiter.join(body[0]))}"
        raise log.error(cause, "Put each label in quotes, or pass --delimiter")
    if not has_header and _is_bare_matrix(body, sample.is_whole):
        cause = "this could be an edge list, or a matrix without names"
        raise log.error(cause, f"Pass --format matrix or {as_edges}")
    if not has_header and _is_like_adjacency(sample, body):
        line = sample.lines[sample.rows.index(max(body, key=len))]
        cause = "this could be an adjacency list, or edges with further columns"
        raise log.error(cause, f"Pass {_IF_ADJACENCY}; or for edges, {as_edges}", line)
    if min(map(len, body)) < 3:
        return
    if any(_holds_measures([row[end] for row in body if end < len(row)], body) for end in ends):
        cause = f"column {ends[0] + 1} or {ends[1] + 1} seems to hold measures, not vertices"
        way_out = "Name the ends with --columns. A matrix needs the same names on both sides"
        raise log.error(cause, way_out)
    if ends == (0, 1) and _starts_with_row_numbers(body):
        cause = "the first column may be row numbers"
        raise log.error(cause, "Pass --columns 2,3 if it is, or else --columns 1,2")
    if ends == (0, 1) and _has_kinds_in_the_middle(body):
        cause = f"the second column may be kinds of edge, such as {shown(body[0][1])}"
        raise log.error(cause, "Pass --format sif if it is, or else --columns 1,2")


def _is_bare_matrix(body: list[Row], is_whole: bool) -> bool:
    width = len(body[0])
    if width < 3 or len(body) < 3 or (len(body) != width if is_whole else len(body) > width):
        return False
    if not all(len(row) == width and all(map(is_number, row)) for row in body):
        return False
    is_symmetric = all(body[i][j] == body[j][i] for i in range(len(body)) for j in range(i))
    return is_symmetric or width > 5 or {cell for row in body for cell in row} <= {"0", "1"}


def _is_like_adjacency(sample: Sample, body: list[Row]) -> bool:
    widths = {len(row) for row in body}
    if max(widths) < 3:
        return False
    cells = {cell for row in body for cell in row}
    if len(widths) == 1:  # as in a regular graph
        is_closed = sample.is_whole and len(cells) == len(body) > 3
        return is_closed and all(len(set(row)) == len(row) for row in body)
    if not all(is_count(cell) and len(cell) < 10 for cell in cells):
        return False  # rows of text that are too wide are rejected one by one
    has_a_line_each = sample.is_whole and max(map(int, cells)) == sample.lines[-1] - 1
    return len(widths) > 2 or has_a_line_each or len({row[0] for row in body}) == len(body)


def _holds_measures(cells: Row, body: list[Row]) -> bool:
    if not cells or not all(map(is_number, cells)):
        return False
    if any(float(cell.replace(",", ".")) % 1 > 0 for cell in cells):
        return True
    return len(body[0]) > 4 and len(body) > 2 and all(set(row[1:]) <= {"0", "1"} for row in body)


def _starts_with_row_numbers(body: list[Row]) -> bool:
    firsts = [row[0] for row in body]
    counts = [str(number) for number in range(len(body) + 1)]
    is_counting = len(body) > 1 and firsts in (counts[:-1], counts[1:])
    return is_counting and not any(is_number(row[1]) or is_number(row[2]) for row in body)


def _has_kinds_in_the_middle(body: list[Row]) -> bool:
    firsts, middles, thirds = ({row[place] for row in body} for place in range(3))
    is_apart = middles.isdisjoint(firsts | thirds) and not any(map(is_number, middles))
    return is_apart and len(middles) < len(thirds) and not firsts.isdisjoint(thirds)
