"""NumPy's .npy: an adjacency matrix, or a table of edges."""

from typing import IO

from qcmine.formats.edges import Edges
from qcmine.formats.readers.common.binary import load_array
from qcmine.formats.readers.common.dense import read_array


def read(file: IO[bytes], edges: Edges) -> None:
    read_array(load_array(file, edges.context), edges)
