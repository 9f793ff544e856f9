"""Cytoscape's edge table, which names both ends in one cell: `source (interaction) target`."""

import numpy as np

from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.layout import Layout
from qcmine.formats.text.cells import Cells, Rows


def split_edge_names(rows: Rows, layout: Layout, context: ReadContext) -> tuple[Rows, Cells, Cells]:
    """Return the rows that have a valid edge name, and their sources and targets."""
    cells = rows.column(layout.ends[0])
    sources, rest = cells.partition(" (")
    targets = rest.partition(") ")[1]
    kinds = names.find_name(("sharedinteraction", "interaction"), layout.names)
    # Where a label has brackets too, split at the text of the row's interaction column.
    for row in np.flatnonzero(rest.partition(" (")[1].lengths).tolist():
        kind = "" if kinds is None else "".join(rows[row][kinds : kinds + 1])
        source, _, target = cells[row].encode().partition(f" ({kind}) ".encode())
        sources.ends[row] = cells.begins[row] + len(source)
        targets.begins[row] = cells.ends[row] - len(target)
    bad = (sources.lengths == 0) | (targets.lengths == 0)
    rows = context.reject_rows(rows, bad, 'an edge named "source (interaction) target"')
    return rows, sources.take(~bad), targets.take(~bad)
