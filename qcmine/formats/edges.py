"""Where every reader puts its edges: they are weighed, numbered, and in the end made a graph."""

from collections.abc import Mapping

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.formats import limits
from qcmine.formats.cells import Cells
from qcmine.formats.log import Log, Mask, shown
from qcmine.formats.numbers import Floats, parse_numbers
from qcmine.formats.vocabulary import Vocabulary
from qcmine.graph.build import build_graph
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels


class Edges:
    def __init__(self, log: Log) -> None:
        self.log = log
        self.listed = 0  # edges met so far, kept or not
        self.light = self.loops = self.repeats = self.one_way = 0
        self._vocabulary = Vocabulary()
        self._sources, self._targets = bytearray(), bytearray()  # these grow without a copy
        self._mirrored = 0
        self._names: Mapping[str, str] = {}

    @property
    def vertex_count(self) -> int:
        return len(self._vocabulary)

    def ends(self) -> tuple[Ints, Ints]:
        """Of the edges kept. None can be added while these arrays live."""
        return np.frombuffer(self._sources, np.int32), np.frombuffer(self._targets, np.int32)

    def vertices(self, labels: Cells) -> Ints:
        """The numbers of these labels. Each is a vertex from now on."""
        numbers = self._vocabulary.number(labels)
        if self.vertex_count > limits.VERTICES:
            cause = f"the graph has more than the limit of {limits.VERTICES:,} vertices"
            raise self.log.error(cause, "Split it into parts")
        return numbers

    def weigh(self, weights: Cells, lines: Offsets) -> Mask | None:
        """Which edges to keep, or None for all. Without a threshold, weights are not even read."""
        if self.log.options.min_weight is None:
            return None
        values = parse_numbers(weights, self.log.options.min_weight)
        self.log.reject_where(
            np.isnan(values), lines, lambda i: f"expected a weight, found {shown(weights[i])}"
        )
        return self.heavy(values)

    def heavy(self, weights: Floats) -> Mask | None:
        options = self.log.options
        if options.min_weight is None:
            return None
        weights = np.abs(weights) if options.abs_weight else weights
        self.light += int(np.count_nonzero(weights < options.min_weight))
        return weights >= options.min_weight

    def add(
        self, sources: Ints, targets: Ints, keep: Mask | None = None, *, directed: bool = True
    ) -> None:
        """An edge that the file calls undirected stands for both of its directions."""
        self.listed += len(sources)
        if keep is not None:
            sources, targets = sources[keep], targets[keep]
        self._append(sources, targets)
        if self.log.options.mutual and not directed:
            proper = sources != targets
            self._append(targets[proper], sources[proper])
            self._mirrored += int(np.count_nonzero(proper))

    def name(self, names: Mapping[str, str]) -> None:
        """Call the vertices with these ids by these names, if that keeps them all apart."""
        self._names = names

    def build(self) -> Graph:
        """This ends the collecting."""
        labels = self._labels()
        self._vocabulary = Vocabulary()  # to free its table
        built = build_graph(*self.ends(), labels, mutual=self.log.options.mutual)
        self.loops, self.one_way = built.loops, built.one_way
        self.repeats = built.repeats - self._mirrored
        return built.graph

    def _append(self, sources: Ints, targets: Ints) -> None:
        self._sources += sources.tobytes()
        self._targets += targets.tobytes()

    def _labels(self) -> Labels:
        ids = self._vocabulary.labels()
        if not self._names:
            return ids
        names = [self._names.get(id_) or id_ for id_ in ids]
        if len(set(names)) < len(names):
            self.log.note("Some vertices share a label, so all are called by their ids.")
            return ids
        return Labels.of(names)
