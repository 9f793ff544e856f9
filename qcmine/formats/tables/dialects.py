"""Warnings for tables whose rows mean more than an edge each: those of BioGRID and KONECT."""

import numpy as np

from qcmine.arrays import Ints, with_room
from qcmine.formats.context import WeightDoubt
from qcmine.formats.edges import Edges
from qcmine.formats.tables import names
from qcmine.formats.tables.layout import Layout
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.wording import option, shown


def check_konect(sample: Sample, edges: Edges) -> None:
    """KONECT's first comment says what the third column means."""
    context = edges.context
    if sample.has_comment(r"%\s*(a?sym|bip)\s+dynamic"):
        context.warn(
            "In KONECT's dynamic networks, a row with -1 removes an edge. That was not done:"
            " every pair that was ever joined is an edge."
        )
    elif sample.has_comment(r"%\s*(a?sym|bip)\s+(positive|multi)") and context.weight_column:
        doubt = (
            "This KONECT network may list a pair several times. Its weights were not added up:"
            " each row counts by itself."
        )
        if not context.options.threshold:
            context.warning_if_repeats = WeightDoubt(doubt) if edges.weighted else None
        elif not sample.is_whole or len({tuple(sorted(r[:2])) for r in sample.rows}) < edges.listed:
            context.warn(doubt)  # repeats are not counted among the rows that were dropped


class SpeciesCheck:
    """BioGRID gives one symbol to genes of several species, which would become one vertex."""

    def __init__(self, layout: Layout, edges: Edges) -> None:
        self._context = edges.context
        self._places = _both_sides(layout, "organismidinteractor", "organisminteractor")
        self._ids = _both_sides(layout, "biogrididinteractor")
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


def _both_sides(layout: Layout, *stems: str) -> list[int]:
    places = [names.find_name([stem + side for stem in stems], layout.names) for side in "ab"]
    if layout.ends[0] > layout.ends[1]:
        places.reverse()
    return [] if None in places else [place for place in places if place is not None]
