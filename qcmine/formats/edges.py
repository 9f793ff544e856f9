"""Collect the edges that a reader finds, filter them by weight, and build the graph."""

import dataclasses
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats import limits
from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tables.layout import Layout
from qcmine.formats.tally import Tally
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import FALSE, MISSING, TRUE, Floats, parse_numbers
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.formats.times import TimeColumn
from qcmine.formats.two_mode import BIPARTITE, SideFinder, projected
from qcmine.formats.weights import judge_weights
from qcmine.formats.zeros import ZeroCells
from qcmine.graph.build import Built, Numbering, build_listed
from qcmine.graph.csr import Graph
from qcmine.graph.events import Events, in_microseconds
from qcmine.graph.labels import Labels
from qcmine.graph.listing import Listing
from qcmine.graph.merging import KeepGreatest, Rule
from qcmine.graph.order import label_order
from qcmine.graph.sides import Sides
from qcmine.wording import option, shown

__all__ = ["BIPARTITE", "Edges", "Kept"]


_NONE = np.empty(0, np.int32)


class Kept(NamedTuple):
    """What weighing says of some edges. A reader only passes it on to `Edges.add`."""

    mask: Mask | None  # of those within the thresholds; None if there is no threshold
    weights: Floats


class Edges:
    """The edges read so far, as pairs of vertex numbers, and the counts of those dropped."""

    def __init__(
        self, context: ReadContext, weighted: bool = False, with_range: bool = False
    ) -> None:
        self.context = context
        options = context.options
        self.carries_weights = weighted  # whether the graph is to have weights
        self.weighted = weighted and not options.makes_own_weights  # and those are the file's
        self.needs_weights = not options.makes_own_weights and (
            weighted or with_range or options.threshold is not None
        )
        self.sides = SideFinder(context)
        self.listed = 0  # edges read so far, including those dropped
        self.loops = self.repeats = self.duplicates = self.one_way = 0  # as in `Built`
        self.tally = Tally()
        self.times: TimeColumn | None = None  # with a time for each edge that is added, in order
        self.first_edges: tuple[tuple[str, str], ...] = ()  # known once the graph is built
        self._vocabulary = Vocabulary()
        self._listing = Listing()
        self._mirrored = 0
        self._names: Mapping[str, str] = {}
        self._own_labels: Labels | None = None
        self._zeros = ZeroCells(context) if context.options.may_keep_zeros else None

    @property
    def vertex_count(self) -> int:
        return len(self._own_labels or self._vocabulary)

    def count_ends(self, vertex: int) -> int:
        """How often this vertex is an end of the edges kept so far."""
        return self._listing.count_ends(vertex)

    def vertices(self, labels: Cells) -> Ints:
        """Return the vertex number of each label. A new label becomes a new vertex."""
        numbers = self._vocabulary.number(labels)
        if self.vertex_count > limits.VERTICES:
            cause = f"the graph has more than the limit of {limits.VERTICES:,} vertices"
            raise self.context.error(cause, "Split it into parts")
        return numbers

    def look_up_ahead(self, labels: Cells) -> None:
        """Do most of the work of `vertices(labels)` in advance. Any thread may call this."""
        self._vocabulary.look_up_ahead(labels)

    def declare_sides(
        self,
        left: Ints = _NONE,
        right: Ints = _NONE,
        *,
        names: tuple[str, str] | None = None,
        prefixed: bool = False,
    ) -> None:
        """Say that these vertices are on the left, and those on the right, before their edges come.

        With `prefixed`, the reader has put an L or an R before every label.
        """
        self.sides.declare(left, right, self.vertex_count, names)
        self.sides.has_prefixes = prefixed

    def declare_sides_by_label(self, is_left: Callable[[str], bool]) -> None:
        """As `declare_sides`, for all vertices, once all edges have come."""
        are_left = np.fromiter(map(is_left, self._vocabulary.labels()), np.bool_)
        self.sides = SideFinder(self.context)  # to forget which ends came first
        self.declare_sides(*(np.flatnonzero(s).astype(np.int32) for s in (are_left, ~are_left)))

    def expect_times(self, layout: Layout) -> None:
        """If the table has times to be read, the reader must then fill `times`."""
        if layout.times:
            self.times = TimeColumn(layout, self.context)

    def require_weights(self) -> None:
        """Raise an error if a threshold was given and the file has no weights."""
        threshold = self.context.options.threshold
        if threshold and self.context.weight_column is None:
            way_out = f"Name them with {option('weight_column')}, or leave out {threshold}"
            way_out += (
                f".\nTo weigh a pair by its number of rows, pass {option('repeats', 'count')}"
            )
            raise self.context.error("no weights were found", way_out)

    def weigh(self, weights: Cells, lines: Offsets, default: float | None = None) -> Kept | None:
        """Parse the weights of some edges, unless nothing needs them.

        `default` is the weight of an empty cell. With a threshold, a missing weight is a bad line.
        """
        if not self.needs_weights:
            return None
        values = self.parse(weights)
        if default is not None:
            values[weights.lengths == 0] = default
        if self.context.options.threshold:
            self._reject(np.isnan(values), weights, lines)
        return self._kept(values)

    def weigh_values(self, values: Floats, lines: Offsets | None = None) -> Kept | None:
        """As `weigh`, for weights that are numbers already. NaN is a missing one."""
        if self.context.options.threshold:
            lines = self.listed + np.arange(1, len(values) + 1) if lines is None else lines
            self.context.reject_where(np.isnan(values), lines, lambda _: "the weight is missing")
        return self._kept(values)

    def weigh_matrix(self, cells: Cells, lines: Offsets) -> tuple[Offsets, Kept | None]:
        """Return the indexes of the cells of a matrix that are edges, and weigh those."""
        return self.weigh_entries(self.parse_entries(cells, lines))

    def parse_entries(self, cells: Cells, lines: Offsets) -> Floats:
        """The values of a matrix's cells: 1 for a mark such as x or TRUE, and NaN for no edge."""
        values = self.parse(cells)
        unread = np.flatnonzero(np.isnan(values))
        odd = cells.take(unread)
        marked = odd.among(TRUE)
        values[unread[marked]] = 1
        self._reject(~marked & ~odd.among((*MISSING, *FALSE)), odd, lines[unread])
        return values

    def weigh_entries(self, values: Floats) -> tuple[Offsets, Kept | None]:
        """As `weigh_matrix`, for numbers. NaN is no edge, and nor is zero: but see zeros.py."""
        self.tally.is_matrix = True
        present = np.flatnonzero(~np.isnan(values) & (True if self._zeros else values != 0))
        if self.context.options.threshold or (values[present] != 1).any():
            self.context.weight_column = self.context.weight_column or "value"
        return present, self._kept(values[present])

    def parse(self, weights: Cells) -> Floats:
        """The numbers in these cells, exact where they are near a threshold."""
        return parse_numbers(weights, self.context.options.weight_range)

    def _reject(self, bad: Mask, weights: Cells, lines: Offsets) -> None:
        def cause(place: int) -> str:
            return f"expected a weight, found {shown(weights[place]) if weights[place] else 'none'}"

        self.context.reject_where(bad, lines, cause)

    def _kept(self, weights: Floats) -> Kept | None:
        options = self.context.options
        if not options.threshold:
            return Kept(None, weights) if self.needs_weights else None
        if not options.filters_rows:
            return Kept(~np.isnan(weights), weights)
        least, greatest = options.weight_range
        compared = np.abs(weights) if options.abs_weight else weights
        return Kept((compared >= least) & (compared <= greatest), weights)

    def add(
        self,
        sources: Ints,
        targets: Ints,
        kept: Kept | None = None,
        *,
        directed: bool | Mask = True,
    ) -> None:
        """Add the edges that weighing has kept, or all if they were not weighed.

        With `mutual`, an edge that is not `directed` counts as both of its directions.
        """
        if self._zeros and self.tally.is_matrix and kept and kept.mask is not None:
            rest, self._zeros.directed = self._zeros.hold(sources, targets, kept.weights), directed
            sources, targets = sources[rest], targets[rest]
            kept = Kept(kept.mask[rest], kept.weights[rest])
        self.listed += len(sources)
        mask, weights = kept or (None, None)
        self.sides.watch(sources, targets, self.vertex_count, bool(np.all(directed)))
        self.tally.add(sources, targets, weights, mask, has_loops=not self.sides.are_apart)
        if self.context.options.mutual:
            back = ~np.asarray(directed) & (sources != targets) & (True if mask is None else mask)
            self._append(targets, sources, weights, back)
            self._mirrored += int(np.count_nonzero(back))
        self._append(sources, targets, weights, slice(None) if mask is None else mask)

    def set_names(self, names: Mapping[str, str]) -> None:
        """Label the vertices by these names instead of their ids, unless two would be the same."""
        self._names = names

    def set_labels(self, labels: Labels) -> None:
        """For a caller that numbers the vertices itself: vertex i has the label `labels[i]`."""
        self._own_labels = labels

    def build(self) -> Graph:
        """Build the graph. No edge can be added afterwards."""
        self._add_zeros()
        self._listing.end_batch()
        rule = self._rule()
        numbering, sides = self._numbering()
        labels = numbering.labels
        self.first_edges = tuple(
            (labels[numbering.sources[u]], labels[numbering.targets[v]])
            for u, v in self.tally.first_edges
        )
        events = self._events(numbering)
        built = build_listed(self._listing, numbering, rule)
        self._count_dropped(built)
        graph = built.graph
        if sides:
            self.sides.check(graph, sides)
        sides = sides or self.sides.found_in(graph, numbering)
        graph = dataclasses.replace(graph, sides=sides, events=events)
        if self.context.options.project:
            graph, self.tally.weight_range = projected(graph, self.context, self.carries_weights)
        sums = graph.weights if self.context.options.repeats == "sum" else None
        if sums is not None and not self._are_strengths(sums):
            graph = dataclasses.replace(graph, weights=None)
        return graph

    def _events(self, numbering: Numbering) -> Events | None:
        if (window := self.context.options.window) is None:
            return None
        if self.times is None:
            way_out = f"Give a table with a time in each row, or leave out {option('window')}"
            raise self.context.error("no column of times was found", way_out)
        from qcmine.building.events import events_of

        return events_of(self._listing, numbering, self.times.finish(), in_microseconds(window))

    def _rule(self) -> Rule:
        context, options = self.context, self.context.options
        if options.repeats in ("count", "sum"):
            from qcmine.building.repeats import Count, Sum

            if options.repeats == "sum":
                return Sum(options.mutual, self.weighted, options.weight_range, options.abs_weight)
            context.weight_column = "count"
            return Count(options.mutual, self.carries_weights, options.weight_range)
        if not self.weighted or context.weight_column is None:
            return KeepGreatest(options.mutual)
        weights = self._listing.listed_weights(
            absolute=options.abs_weight, has_loops=not self.sides.are_apart
        )
        return KeepGreatest(options.mutual, weighted=self._are_strengths(weights))

    def _count_dropped(self, built: Built) -> None:
        self.loops, self.one_way = built.loops, built.one_way
        if not self.tally.is_matrix:
            self.repeats = built.repeats - self._mirrored
            self.duplicates = max(built.duplicates - self._mirrored, 0)
        if self.context.options.repeats in ("count", "sum"):
            self.tally.take_totals(built.weight_range, built.light)

    def _add_zeros(self) -> None:
        zeros, self._zeros = self._zeros, None
        if zeros and len(ends := zeros.edges(self.tally.first_weights)):
            kept = self._kept(np.zeros(len(ends)))
            self.add(ends[:, 0], ends[:, 1], kept, directed=zeros.directed)

    def _are_strengths(self, weights: Floats) -> bool:
        context = self.context
        verdict = judge_weights(context.weight_column or "", weights, context)
        if verdict.warning:
            context.warn(WeightDoubt(verdict.warning))
        return verdict.are_used

    def _append(
        self, sources: Ints, targets: Ints, weights: Floats | None, chosen: Mask | slice
    ) -> None:
        are_needed = self.weighted or self.context.options.repeats == "sum"
        kept = weights[chosen] if are_needed and weights is not None else None
        self._listing.share_listed = self.context.share_read
        self._listing.add(sources[chosen], targets[chosen], kept, self.vertex_count)

    def _numbering(self) -> tuple[Numbering, Sides | None]:
        """With the sides, if they are kept apart."""
        if not self.sides.are_apart:
            return Numbering.of(*self._sorted_labels()), None
        if self._names or self.sides.has_prefixes:
            return self.sides.apart(*self.sides.renamed(self._vocabulary.labels(), self._names))
        labels, label_of, _ = Numbering.of(*self._sorted_labels())
        return self.sides.apart(labels, label_of)

    def _sorted_labels(self) -> tuple[Labels, Ints]:
        """The labels in their order, and the number that each has had so far."""
        if not (self._own_labels or self._names):
            return self._vocabulary.finish()
        labels = self._named(self._own_labels or self._vocabulary.labels())
        self._vocabulary = Vocabulary()  # to free its tables
        order = label_order(labels)
        return labels.take(order), order

    def _named(self, ids: Labels) -> Labels:
        if not self._names:
            return ids
        names = [self._names.get(id_) or id_ for id_ in ids]
        if len(set(names)) < len(names):
            self.context.note("Some vertices share a label, so all are called by their ids.")
            return ids
        self.sides.has_prefixes = False
        return Labels.of(names)
