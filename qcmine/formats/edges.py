"""Collect the edges that a reader finds, filter them by weight, and build the graph."""

from collections.abc import Mapping

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.text.cells import Cells, Mask
from qcmine.formats.text.numbers import MISSING, Floats, parse_numbers
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.graph.build import build_graph
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.memory import require_memory
from qcmine.messages import shown

BIPARTITE = "The graph is bipartite: its sides are called L1, L2, ... and R1, R2, ..."
_BYTES_PER_VERTEX = 60  # to sort its label and lay out its row


class Edges:
    """The edges read so far, as pairs of vertex numbers, and the counts of those dropped."""

    def __init__(self, context: ReadContext) -> None:
        self.context = context
        self.listed = 0  # edges read so far, including those dropped
        self.light = self.loops = self.repeats = self.one_way = 0
        self._vocabulary = Vocabulary()
        self._ends = [bytearray(), bytearray()]  # sources and targets; a bytearray grows in place
        self._mirrored = self._memory_checked = 0
        self._names: Mapping[str, str] = {}

    @property
    def vertex_count(self) -> int:
        return len(self._vocabulary)

    def count_ends(self, vertex: int) -> int:
        """How often this vertex is an end of the edges kept so far."""
        return sum(int((np.frombuffer(ends, np.int32) == vertex).sum()) for ends in self._ends)

    def vertices(self, labels: Cells) -> Ints:
        """Return the vertex number of each label. A new label becomes a new vertex."""
        numbers = self._vocabulary.number(labels)
        if self.vertex_count > limits.VERTICES:
            cause = f"the graph has more than the limit of {limits.VERTICES:,} vertices"
            raise self.context.error(cause, "Split it into parts")
        return numbers

    def require_weights(self) -> None:
        """Raise an error if --min-weight was given and the file has no weights."""
        if self.context.options.min_weight is not None and self.context.weight_column is None:
            way_out = "Name them with --weight-column, or leave out --min-weight"
            raise self.context.error("no weights were found", way_out)

    def weigh(self, weights: Cells, lines: Offsets, default: float | None = None) -> Mask | None:
        """Return the mask of the edges that reach --min-weight.

        Without that option, the weights are not parsed and the result is None, which keeps all
        edges. `default` is the weight of an empty cell.
        """
        if self.context.options.min_weight is None:
            return None
        values = self._parse(weights)
        if default is not None:
            values[weights.lengths == 0] = default
        self._reject(np.isnan(values), weights, lines)
        return self._heavy(values)

    def weigh_matrix(self, cells: Cells, lines: Offsets) -> tuple[Offsets, Mask | None]:
        """Return the indexes of the nonzero cells of a matrix, and their mask as in `weigh`."""
        values = self._parse(cells)
        unread = np.flatnonzero(np.isnan(values))
        odd = cells.take(unread)
        self._reject(~np.any([odd.equal(word) for word in MISSING], axis=0), odd, lines[unread])
        values[unread] = 0
        present = np.flatnonzero(values)
        if self.context.options.min_weight is not None or (values[present] != 1).any():
            self.context.weight_column = "value"
        return present, self._heavy(values[present])

    def _parse(self, weights: Cells) -> Floats:
        return parse_numbers(weights, self.context.options.min_weight)

    def _reject(self, bad: Mask, weights: Cells, lines: Offsets) -> None:
        def cause(place: int) -> str:
            return f"expected a weight, found {shown(weights[place]) if weights[place] else 'none'}"

        self.context.reject_where(bad, lines, cause)

    def _heavy(self, weights: Floats) -> Mask | None:
        options = self.context.options
        if options.min_weight is None:
            return None
        weights = np.abs(weights) if options.abs_weight else weights
        self.light += int(np.count_nonzero(weights < options.min_weight))
        return weights >= options.min_weight

    def add(
        self,
        sources: Ints,
        targets: Ints,
        keep: Mask | None = None,
        *,
        directed: bool | Mask = True,
    ) -> None:
        """Add the edges that `keep` selects, or all if it is None.

        Only --mutual uses `directed`: an undirected edge counts as both of its directions.
        """
        self.listed += len(sources)
        if self.context.options.mutual:
            back = ~np.asarray(directed) & (sources != targets) & (True if keep is None else keep)
            self._append(targets[back], sources[back])
            self._mirrored += int(np.count_nonzero(back))
        if keep is not None:
            sources, targets = sources[keep], targets[keep]
        self._append(sources, targets)

    def set_names(self, names: Mapping[str, str]) -> None:
        """Label the vertices by these names instead of their ids, unless two would be the same."""
        self._names = names

    def build(self) -> Graph:
        """Build the graph. No edge can be added afterwards."""
        labels, mutual = self._labels(), self.context.options.mutual
        self._vocabulary = Vocabulary()  # to free its table
        built = build_graph(self._pop_ends(), self._pop_ends(), labels, mutual=mutual)
        self.loops, self.one_way = built.loops, built.one_way
        self.repeats = built.repeats - self._mirrored
        return built.graph

    def _append(self, sources: Ints, targets: Ints) -> None:
        self._ends[0] += sources.tobytes()
        self._ends[1] += targets.tobytes()
        to_build = 2 * len(self._ends[0]) + _BYTES_PER_VERTEX * self.vertex_count
        if to_build > self._memory_checked * 9 // 8:
            require_memory(to_build, f"to read {self.context.name}")
            self._memory_checked = to_build

    def _pop_ends(self) -> Ints:
        return np.frombuffer(self._ends.pop(0), np.int32)

    def _labels(self) -> Labels:
        ids = self._vocabulary.labels()
        if not self._names:
            return ids
        names = [self._names.get(id_) or id_ for id_ in ids]
        if len(set(names)) < len(names):
            self.context.note("Some vertices share a label, so all are called by their ids.")
            return ids
        return Labels.of(names)
