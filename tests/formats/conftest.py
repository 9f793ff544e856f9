from typing import NamedTuple

import pytest

from qcmine.formats.options import ReadOptions
from qcmine.formats.read import Reading, read_graph


class Read(NamedTuple):
    edges: set  # of sorted pairs of labels
    labels: list
    reading: Reading

    @property
    def pairs(self):
        """The edges, written as in "a-b b-c"."""
        return " ".join(sorted(map("-".join, self.edges)))

    @property
    def notes(self):
        return " ".join(self.reading.notes)


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Read a file that holds this text or these bytes."""
    folder = tmp_path_factory.mktemp("graphs")

    def read(content, name="graph", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        graph, reading = read_graph(folder / name, ReadOptions(**options))
        labels = list(graph.labels)
        ends = ((v, u) for v in range(len(labels)) for u in graph.around(v))
        return Read({tuple(sorted((labels[v], labels[u]))) for v, u in ends}, labels, reading)

    return read
