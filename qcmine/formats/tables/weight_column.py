"""Choose the column of a table that holds the weights, once its ends are known."""

import numpy as np

from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tables import names
from qcmine.formats.tables.columns import MANY_ROWS, Column
from qcmine.formats.text.numbers import is_number
from qcmine.formats.weights import column_title, kind_of_values


def choose_weights(
    columns: list[Column], ends: tuple[int, int], context: ReadContext, weighted: bool
) -> int | None:
    """If several columns could be meant, a threshold stops the reading and `weighted` is warned."""
    threshold = context.options.threshold
    others = [column for column in columns if column.place not in ends]
    found = _by_name(others, context) or _by_values(others, ends, threshold is not None)
    if len(found) > 1 and (threshold or weighted):
        titles = " or ".join(column_title(c.name or str(c.place + 1)) for c in found[:5])
        if threshold:
            raise context.error(f"the weights could be {titles}", "Choose with --weight-column")
        doubt = f"The weights could be {titles}, so none is used. Choose with --weight-column."
        context.warn(WeightDoubt(doubt))
        return None
    return found[0].place if found else None


def _by_name(columns: list[Column], context: ReadContext) -> list[Column]:
    if context.options.threshold == "--max-weight":
        kinds = ("p-values", "distances")
        small = [c for c in columns if names.measure_of(c.name or "") in kinds and _is_numeric(c)]
        if small:
            return small
    if not context.options.threshold:
        columns = [column for column in columns if any(map(is_number, column.counts))]
    place = names.find_name(names.WEIGHTS, [column.name or "" for column in columns])
    return [] if place is None else [columns[place]]


def _by_values(columns: list[Column], ends: tuple[int, int], has_threshold: bool) -> list[Column]:
    """The numeric columns that are most like weights. A threshold may be meant for times too."""
    numeric = [column for column in columns if _is_numeric(column) and not _is_id(column, ends)]
    numeric = [column for column in numeric if set(column.counts) != {"0"}] or numeric
    strengths = [column for column in numeric if not _is_other_measure(column)]
    if columns and columns[0].name is None and ends == (0, 1) and columns[0] in strengths:
        return columns[:1]  # as in KONECT's "source target weight time"
    if not has_threshold:
        numeric = strengths or numeric[:1]
        numeric = [c for c in numeric if names.is_strength(c.name or "")] or numeric
    return [column for column in numeric if column.place > max(ends)] or numeric


def _is_numeric(column: Column) -> bool:
    """Whether at least half of the values are numbers."""
    return bool(column.values) and 2 * sum(map(is_number, column.values)) >= len(column.values)


def _is_id(column: Column, ends: tuple[int, int]) -> bool:
    name = column.name
    if name is not None and (names.plain(name) in names.INDEXES or names.measure_of(name) == "ids"):
        return True
    is_index = column.has_integers and column.rises and column.never_repeats
    return is_index and column.place < max(ends) and not names.is_strength(name or "")


def _is_other_measure(column: Column) -> bool:
    if names.is_strength(column.name or ""):
        return False
    is_index = column.counts_up and len(column.values) >= MANY_ROWS
    values = np.array(column.numbers)
    kind = names.measure_of(column.name or "") or kind_of_values(values[np.isfinite(values)])
    return is_index or kind is not None
