"""The graph.npz of a results folder: the part of the input graph that the results lie in."""

from pathlib import Path
from typing import Any, NamedTuple

from qcmine.arrays import Ints, Offsets
from qcmine.errors import FolderError
from qcmine.graph.csr import Graph
from qcmine.graph.events import Events, in_microseconds
from qcmine.results.graphs import ArraySource, load_array, load_graph, load_weights
from qcmine.results.manifest import RunManifest
from qcmine.results.sides import RightLabel
from qcmine.wording import option


class Bursts(NamedTuple):
    """When the right vertices of the blocks were touched."""

    events: Events  # by anyone. A left vertex that is in no block is -1.
    window_starts: Offsets  # for each right vertex of each block, in the order of groups.txt


class StoredEdges:
    def __init__(self, source: ArraySource, path: Path, run: RunManifest, weighted: bool) -> None:
        """`path` is only for messages."""
        self._source, self._run = source, run
        self._damaged = FolderError(
            f"{path} is missing, damaged or another run's.\n"
            f"Run the command that made it again, with {option('overwrite', True)}."
        )
        try:
            self.graph: Graph = load_graph(source)[0]
            has_weights = weighted and run.graph.get("weights")
            self.weights = load_weights(source, self.graph) if has_weights else None
            labels = list(self.graph.labels)
            if run.sides:
                sides = zip(labels, self._array("is_left", "b1").tolist(), strict=True)
                labels = [label if is_left else RightLabel(label) for label, is_left in sides]
        except ValueError:
            raise self._damaged from None
        self._vertices = dict(zip(labels, range(len(labels)), strict=True))
        self.labels = labels  # by vertex

    def vertices(self, labels: list[str]) -> list[int]:
        try:
            return [self._vertices[label] for label in labels]
        except KeyError:
            raise self._damaged from None

    def whole_degrees(self) -> Ints:
        """In a folder of blocks: the degree that each vertex has in the whole input graph."""
        degrees: Ints = self._array("degrees", "i4")
        return degrees

    def bursts(self) -> Bursts | None:
        """None unless the folder has groups that are blocks, found with a window."""
        window = self._run.graph.get("options", {}).get("window")
        if window is None or not (self._run.sides and self._run.has_groups):
            return None
        ends = self._array("event_left", "i4"), self._array("event_right", "i4")
        events = Events(*ends, self._array("event_times", "i8"), in_microseconds(float(window)))
        return Bursts(events, self._array("window_starts", "i8"))

    def _array(self, name: str, kind: str) -> Any:
        try:
            return load_array(self._source, name, kind)
        except ValueError:
            raise self._damaged from None
