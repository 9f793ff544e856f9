"""Choose the column of a table that holds the weights, once its ends are known."""

import statistics

import numpy as np

from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tables import names
from qcmine.formats.tables.amounts import is_amount
from qcmine.formats.tables.columns import MANY_ROWS, Column
from qcmine.formats.text.numbers import is_zero
from qcmine.formats.weights import column_title, kind_of_values, suits_max_weight
from qcmine.wording import option

_LONG_TIME = 1000  # seconds
_FEW_ZEROS = 0.1  # of the pairs


def choose_weights(
    columns: list[Column], ends: tuple[int, int], context: ReadContext, weighted: bool
) -> int | None:
    """If several columns could be meant, a threshold stops the reading and `weighted` is warned."""
    threshold = context.options.threshold
    others = [column for column in columns if column.place not in ends]
    found = _by_name(others, context)
    if not found:
        others = [column for column in others if not _is_id_of_end(column, columns, ends)]
        found = _by_values(others, ends, threshold is not None)
    if len(found) > 1 and (threshold or weighted):
        titles = " or ".join(column_title(c.name or str(c.place + 1)) for c in found[:5])
        way_out = f"Choose with {option('weight_column')}"
        if threshold:
            raise context.error(f"the weights could be {titles}", way_out)
        doubt = f"The weights could be {titles}, so none is used. {way_out}."
        context.warn(WeightDoubt(doubt))
        return None
    return found[0].place if found else None


def kind_by_rows(columns: list[Column], place: int, ends: tuple[int, int]) -> str | None:
    """What the column at `place` holds if not strengths, where it takes the ends to show that."""
    if max(place, *ends) >= len(columns) or names.is_strength(columns[place].name or ""):
        return None
    pairs = list(zip(columns[ends[0]].cells, columns[ends[1]].cells, strict=True))
    if _holds_distances(columns[place], pairs):
        return "distances"
    return "times" if _holds_times(columns[place], pairs) else None


def _holds_distances(column: Column, pairs: list[tuple[str, str]]) -> bool:
    """Whether each vertex has 0 with itself, and few others have. In adjacency, many have."""
    rows = [(u == v, is_zero(cell)) for (u, v), cell in zip(pairs, column.cells, strict=True)]
    loops = [zero for is_loop, zero in rows if is_loop]
    others = [zero for is_loop, zero in rows if not is_loop]
    # The first rows of a large table may have one source, and so only one loop.
    has_all_loops = len(loops) >= max(len({source for source, _ in pairs}) - 1, 1)
    return has_all_loops and all(loops) and sum(others) < _FEW_ZEROS * len(others)


def _holds_times(column: Column, pairs: list[tuple[str, str]]) -> bool:
    """Whether the rows are events, and the column counts the time from some start.

    Weights may be sorted too, but then they start small, and no pair comes again with another.
    """
    if len(column.numbers) < MANY_ROWS:
        return False
    recurs = len(set(zip(pairs, column.cells, strict=True))) > len(set(pairs))
    are_large = column.has_integers and statistics.median(column.numbers) >= _LONG_TIME
    if column.rises and len(column.counts) > 2:
        return recurs or are_large
    return recurs and are_large and column.name is None


def _is_id_of_end(column: Column, columns: list[Column], ends: tuple[int, int]) -> bool:
    """Whether the column holds another id of one end, as in "name id name id score"."""
    if not column.has_integers or names.is_strength(column.name or "") or max(ends) >= len(columns):
        return False
    first, second = sorted(ends)
    step = second - first
    twin = column.place + (step if column.place < second else -step)
    if first < column.place < second + step and twin < len(columns) and columns[twin].has_integers:
        return True
    return any(_maps_one_to_one(column, columns[end]) for end in ends)


def _maps_one_to_one(column: Column, end: Column) -> bool:
    rows = [row for row in zip(column.cells, end.cells, strict=True) if all(row)]
    distinct = len(set(rows))
    has_repeats = len(rows) - distinct >= MANY_ROWS and distinct > 1
    return has_repeats and all(len(set(side)) >= 0.9 * distinct for side in zip(*rows, strict=True))


def _by_name(columns: list[Column], context: ReadContext) -> list[Column]:
    if small := [c for c in columns if suits_max_weight(c.name or "", context) and _is_numeric(c)]:
        return small
    if not context.options.threshold:
        columns = [column for column in columns if any(map(is_amount, column.counts))]
    place = names.find_name(names.WEIGHTS, [column.name or "" for column in columns])
    return [] if place is None else [columns[place]]


def _by_values(columns: list[Column], ends: tuple[int, int], has_threshold: bool) -> list[Column]:
    """The numeric columns that are most like weights. A threshold may be meant for times too."""
    numeric = [column for column in columns if _is_numeric(column) and not _is_id(column, ends)]
    # A total beside the table has no heading, and fills few rows.
    numeric = [c for c in numeric if c.name or 2 * len(c.values) > len(c.cells)] or numeric
    numeric = [column for column in numeric if set(column.counts) != {"0"}] or numeric
    if not has_threshold:
        numeric = [column for column in numeric if not _is_layer(column, ends)]
    strengths = [column for column in numeric if not _is_other_measure(column)]
    if columns and columns[0].name is None and ends == (0, 1) and columns[0] in strengths:
        return columns[:1]  # as in KONECT's "source target weight time"
    if not has_threshold:
        numeric = strengths or numeric[:1]
        numeric = [c for c in numeric if names.is_strength(c.name or "")] or numeric
    return [column for column in numeric if column.place > max(ends)] or numeric


def _is_numeric(column: Column) -> bool:
    """Whether at least half of the values are numbers."""
    return bool(column.values) and 2 * sum(map(is_amount, column.values)) >= len(column.values)


def _is_id(column: Column, ends: tuple[int, int]) -> bool:
    name = column.name
    if name is not None and (names.plain(name) in names.INDEXES or names.measure_of(name) == "ids"):
        return True
    is_index = column.has_integers and column.rises and column.never_repeats
    return is_index and column.place < max(ends) and not names.is_strength(name or "")


def _is_layer(column: Column, ends: tuple[int, int]) -> bool:
    """Whether a column before the ends counts 1, 2, ... through long runs of rows."""
    if column.place > min(ends) or names.is_strength(column.name or ""):
        return False
    is_counter = column.has_integers and column.rises and column.numbers[-1] <= len(column.counts)
    return is_counter and len(column.values) >= MANY_ROWS * len(column.counts)


def _is_other_measure(column: Column) -> bool:
    if names.is_strength(column.name or ""):
        return False
    is_index = column.counts_up and len(column.values) >= MANY_ROWS
    values = np.array(column.numbers)
    kind = names.measure_of(column.name or "") or kind_of_values(values[np.isfinite(values)])
    return is_index or kind is not None
