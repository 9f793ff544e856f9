"""Choose the sheet of a workbook that holds the graph."""

import re
from typing import NamedTuple

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.wording import option, shown


class Sheet(NamedTuple):
    title: str
    is_visible: bool
    rows: list[list[str]]  # the first ones


def choose_sheet(sheets: list[Sheet], context: ReadContext) -> int:
    """The place of the sheet that --sheet names, or else of the one that is most like a graph."""
    if context.options.sheet is not None:
        return _named(str(context.options.sheet), [sheet.title for sheet in sheets], context)
    tables = [sheet for sheet in sheets if any(sum(map(bool, row)) > 1 for row in sheet.rows)]
    ranked = sorted(tables or sheets[:1], key=lambda sheet: (not sheet.is_visible, -_points(sheet)))
    best, *others = ranked
    if others:
        title = shown(best.title)
        context.note(f"Read the sheet {title}, one of {len(ranked)}; see {option('sheet')}.")
        rival = others[0]
        if rival.is_visible and _points(rival) >= max(_points(best) - 1, 0):
            context.warn(
                f"The sheet {title} was read, but {shown(rival.title)} may hold a graph"
                f" too. Choose with {option('sheet')}."
            )
    return sheets.index(best)


def _named(wanted: str, titles: list[str], context: ReadContext) -> int:
    for spell in (str, str.casefold):
        if spell(wanted) in (spelled := list(map(spell, titles))):
            return spelled.index(spell(wanted))
    cause = (
        f"there is no sheet {shown(wanted)}; the workbook has {', '.join(map(shown, titles[:40]))}"
    )
    raise context.error(cause, f"Give {option('sheet')} one of these names")


def _points(sheet: Sheet) -> int:
    """The evidence for edges: in the title, and in a header or in labels that two columns share."""
    is_for_edges = re.search(r"(?i)\b(edge|link|interaction)", sheet.title) is not None
    is_for_others = re.search(r"(?i)\b(node|vertices|readme|note|legend)", sheet.title) is not None
    has_edges = any(map(names.likely_ends, sheet.rows[:11])) or _shares_labels(sheet.rows)
    return (3 if is_for_edges else -2 * is_for_others) + 2 * has_edges


def _shares_labels(rows: list[list[str]]) -> bool:
    """Whether a label comes again in another row and column, as in an edge list or a matrix."""
    first_seen: dict[str, tuple[int, int]] = {}
    for line, row in enumerate(rows):
        for place, cell in enumerate(row[: names.COLUMNS]):
            seen = first_seen.setdefault(cell, (line, place))
            if cell and seen[0] != line and seen[1] != place and min(seen[1], place) == 0:
                return True
    return False
