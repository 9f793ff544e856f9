from typing import NamedTuple

import pytest

from qcmine.formats.context import ReadContext
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import Reading, finish, read_graph
from qcmine.wording import with_flags


class Read(NamedTuple):
    edges: set  # of sorted pairs of labels
    labels: list
    reading: Reading
    weights: dict | None  # by pair, as in "a-b"

    @property
    def pairs(self):
        """The edges, written as in "a-b b-c"."""
        return " ".join(sorted(map("-".join, self.edges)))

    @property
    def notes(self):
        return with_flags(with_flags(" ".join(self.reading.notes)))

    @property
    def warnings(self):
        return with_flags(with_flags(" ".join(self.reading.warnings)))

    @classmethod
    def of(cls, graph, reading):
        labels = list(graph.labels)
        ends = [
            tuple(sorted((labels[v], labels[u])))
            for v in range(len(labels))
            for u in graph.around(v)
        ]
        weights = None
        if graph.weights is not None:
            weights = dict(zip(map("-".join, ends), graph.weights.tolist(), strict=True))
        return cls(set(ends), labels, reading, weights)


@pytest.fixture(scope="session")
def read_arrays():
    """Read what a function adds to `Edges`."""

    def read(add, weighted=False, **options):
        edges = Edges(ReadContext("the table", ReadOptions(**options)), weighted)
        add(edges)
        return Read.of(*finish(edges, "arrays"))

    return read


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a file that holds this text or these bytes."""
    folder = tmp_path_factory.mktemp("graphs")

    def read(content, name="graph", weighted=False, **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return Read.of(*read_graph(folder / name, ReadOptions(**options), weighted))

    return read
