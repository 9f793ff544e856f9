"""Collect the edges that a reader finds, filter them by weight, and build the graph."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats import limits
from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tally import Tally
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import FALSE, MISSING, TRUE, Floats, parse_numbers
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.formats.weights import judge_weights
from qcmine.formats.zeros import ZeroCells
from qcmine.graph.build import build_listed
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.listing import Listing
from qcmine.graph.order import label_order
from qcmine.wording import option, shown

BIPARTITE = "The graph is bipartite: its sides are called L1, L2, ... and R1, R2, ..."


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
        self.weighted = weighted  # whether the graph is to carry the weights
        self.needs_weights = weighted or with_range or context.options.threshold is not None
        self.listed = 0  # edges read so far, including those dropped
        self.loops = self.repeats = self.one_way = 0
        self.tally = Tally()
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

    def foresee(self, labels: Cells) -> None:
        """Do most of the work of `vertices(labels)` in advance. Any thread may call this."""
        self._vocabulary.foresee(labels)

    def require_weights(self) -> None:
        """Raise an error if a threshold was given and the file has no weights."""
        threshold = self.context.options.threshold
        if threshold and self.context.weight_column is None:
            way_out = f"Name them with {option('weight_column')}, or leave out {threshold}"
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

        Only `mutual` uses `directed`: an undirected edge counts as both of its directions.
        """
        if self._zeros and self.tally.is_matrix and kept and kept.mask is not None:
            rest, self._zeros.directed = self._zeros.hold(sources, targets, kept.weights), directed
            sources, targets = sources[rest], targets[rest]
            kept = Kept(kept.mask[rest], kept.weights[rest])
        self.listed += len(sources)
        mask, weights = kept or (None, None)
        self.tally.add(sources, targets, weights, mask)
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
        weighted = self._has_strengths()
        labels, order = self._sorted_labels()
        self.first_edges = tuple(
            (labels[int((order == u).argmax())], labels[int((order == v).argmax())])
            for u, v in self.tally.first_edges
        )
        mutual = self.context.options.mutual
        built = build_listed(self._listing, labels, order, mutual=mutual, weighted=weighted)
        self.loops, self.one_way = built.loops, built.one_way
        self.repeats = 0 if self.tally.is_matrix else built.repeats - self._mirrored
        return built.graph

    def _add_zeros(self) -> None:
        zeros, self._zeros = self._zeros, None
        if zeros and len(ends := zeros.edges(self.tally.first_weights)):
            kept = self._kept(np.zeros(len(ends)))
            self.add(ends[:, 0], ends[:, 1], kept, directed=zeros.directed)

    def _has_strengths(self) -> bool:
        """Whether the graph is to carry the weights: they must be wanted, and be strengths."""
        context = self.context
        if not self.weighted or context.weight_column is None:
            return False
        weights = self._listing.weights_without_loops(absolute=context.options.abs_weight)
        verdict = judge_weights(context.weight_column, weights, context)
        if verdict.warning:
            context.warn(WeightDoubt(verdict.warning))
        return verdict.are_used

    def _append(
        self, sources: Ints, targets: Ints, weights: Floats | None, chosen: Mask | slice
    ) -> None:
        kept = weights[chosen] if self.weighted and weights is not None else None
        self._listing.share_listed = self.context.share_read
        self._listing.add(sources[chosen], targets[chosen], kept, self.vertex_count)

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
        return Labels.of(names)
