"""Warn if a table gives one symbol to genes of several species, as those of BioGRID do."""

import numpy as np

from qcmine.arrays import Ints, with_room
from qcmine.formats.context import ReadContext
from qcmine.formats.tables import names
from qcmine.formats.tables.dialects import BIOGRID_IDS, BIOGRID_ORGANISMS
from qcmine.formats.tables.layout import Layout
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.wording import option, shown


class SpeciesCheck:
    """Remembers the organism of each vertex, until a row gives one of them another."""

    def __init__(self, layout: Layout, context: ReadContext) -> None:
        self._context = context
        self._places = _both_sides(layout, *BIOGRID_ORGANISMS)
        self._ids = _both_sides(layout, BIOGRID_IDS)
        self._organisms = Vocabulary()
        self._organism_of = np.zeros(0, np.int32)  # by vertex: its organism's number plus one

    def add(self, rows: Rows, labels: tuple[Cells, Cells], ends: tuple[Ints, Ints]) -> None:
        for place, cells, vertices in zip(self._places, labels, ends, strict=False):
            organisms = self._organisms.number(rows.column(place)) + 1
            known = self._organism_of = with_room(
                self._organism_of, int(vertices.max(initial=0)) + 1
            )
            is_new = known[vertices] == 0
            known[vertices[is_new]] = organisms[is_new]
            if (differs := known[vertices] != organisms).any():
                self._warn(cells[int(differs.argmax())])
                return

    def _warn(self, symbol: str) -> None:
        self._places = []
        ids = option("columns", [place + 1 for place in self._ids] or None)
        self._context.warn(
            f"Some symbols, such as {shown(symbol)}, name genes of several species, and each was"
            f" read as one vertex. To keep them apart, pass the columns of ids: {ids}."
        )


def _both_sides(layout: Layout, *pairs: tuple[str, str]) -> list[int]:
    """The columns that have one of these pairs of names, in the order of the ends."""
    places = [names.find_name(side, layout.names) for side in zip(*pairs, strict=True)]
    if layout.ends[0] > layout.ends[1]:
        places.reverse()
    return [] if None in places else [place for place in places if place is not None]
