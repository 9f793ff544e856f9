"""Refuse a table in which two pairs of columns could be the ends of the edges."""

from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.tables import grids
from qcmine.formats.tables.columns import MANY_ROWS, Column, Pair
from qcmine.formats.tables.points import CLEAR_LEAD, WEAK_SUPPORT
from qcmine.formats.tables.ranking import Candidate
from qcmine.formats.tables.sample import Row
from qcmine.formats.text.numbers import is_count
from qcmine.wording import option, shown

_SHOWN = 3  # readings, and edges of each


def check_lead(ranked: list[Candidate], columns: list[Column], context: ReadContext) -> None:
    """Raise an error unless the best reading is clearly ahead. Warn if it leads by position."""
    best, *others = ranked
    close = [found for found in ranked if found.total > best.total - CLEAR_LEAD]
    if len(close) > 1:
        raise choice_error(
            [found.ends for found in close[:_SHOWN]], context, grids.may_be_grid(columns)
        )
    if best.support < CLEAR_LEAD:
        _check_thousands([column for column in columns if column not in best.ends], context)
    for other in others[:1]:
        is_near = other.total > best.total - 2 * CLEAR_LEAD
        are_alike = bool(other.ends[0].numbers) == bool(other.ends[1].numbers)
        is_unlike_ends = are_alike and best.cost >= max(best.support, other.cost, CLEAR_LEAD)
        if (is_near and other.support > best.support + WEAK_SUPPORT) or is_unlike_ends:
            first, second = (place + 1 for place in best.places)
            context.warn(
                f"Columns {first} and {second} were taken for the ends, but by their values others"
                f" could be: {_described(other.ends)}."
            )


def check_layers(body: list[Row], best: Candidate, context: ReadContext) -> None:
    """Raise an error if the first column may number the layers of a multiplex network.

    Without a header, sorted rows of "layer u v" look like those of "u v time". But they may follow
    a line with the sizes, and have loops where a vertex has the number of its layer.
    """
    if len(body) <= MANY_ROWS or len(body[0]) < 3 or not all(map(is_count, body[0][:3])):
        return
    layer, source, target = (Column(place, None, body[1:]) for place in range(3))
    if not (layer.rises and source.has_integers and target.has_integers):
        return
    readings = [(source, target), (layer, source)]
    if _are_sizes(body[0], [layer, source, target]):
        raise choice_error(readings, context, skips_first=True)
    rows = list(zip(layer.cells, source.cells, target.cells, strict=True))
    as_read, shifted = (len({row[first : first + 2] for row in rows}) for first in (0, 1))
    has_loops = any(row[0] == row[1] for row in rows)
    is_layer = layer.has_few_values and has_loops and not target.has_clock_values
    if best.places == (0, 1) and is_layer and 2 * as_read < shifted:
        raise choice_error(readings, context)


def _are_sizes(row: Row, below: list[Column]) -> bool:
    """Whether the row bounds each column below it, and is out of order above the sorted first."""
    are_bounds = all(int(size) >= max(c.numbers) for size, c in zip(row, below, strict=False))
    return are_bounds and int(row[0]) > below[0].numbers[0]


def _check_thousands(passed_over: list[Column], context: ReadContext) -> None:
    for column in passed_over:
        if column.has_thousands and not column.has_attribute_name:
            context.warn(
                f"Column {column.place + 1} was not taken for an end, as it seems to hold"
                " fractions. If they are whole numbers, save them without thousands separators."
            )


def choice_error(
    readings: list[Pair], context: ReadContext, or_matrix: bool = False, skips_first: bool = False
) -> InputError:
    """An error that shows each reading on the first rows, with the options that choose it."""
    listed = "".join(f"\n  {_described(pair, skips_first)}" for pair in readings)
    cause = f"it is not clear which columns are the ends of the edges:{listed}"
    way_out = f"Pass the {option('columns')} that you mean"
    if skips_first:
        way_out += ", and skip the first line as shown, since it seems to hold sizes"
    if or_matrix:
        way_out += f", or {option('format', 'matrix')} for a table of values"
    return context.error(cause, way_out)


def _described(pair: Pair, skips_first: bool = False) -> str:
    one, other = pair
    rows = [row for row in zip(one.cells, other.cells, strict=True) if all(row)][:_SHOWN]
    edges = ", ".join(f"{shown(source)} - {shown(target)}" for source, target in rows)
    titles = f" ({shown(one.name)} and {shown(other.name)})" if one.name and other.name else ""
    chosen = option("columns", (one.place + 1, other.place + 1))
    if skips_first:
        chosen += f" {option('header', True)}"
    return f"{chosen}{titles} gives {edges}"
