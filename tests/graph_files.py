"""Make and open .qcg files for tests."""

import numpy as np

from qcmine.graph.build import build_graph
from qcmine.graph.cores import peel
from qcmine.graph.labels import Labels
from qcmine.graphfile.read import GraphFile
from qcmine.graphfile.write import write_graph


def random_graph(rng, count, weighted=False):
    """Heavy-tailed, with vertices that have no edge, and labels of several kinds."""
    names = [rng.choice(["{}", "-{}", "v{}", "é{}"]).format(v + 1) for v in range(count)]
    ends = np.array([int(rng.random() ** 3 * count) for _ in range(8 * count)], np.int32)
    weights = np.array([rng.random() for _ in ends[::2]]) if weighted else None
    return build_graph(*ends.reshape(2, -1), Labels.of(names), weights=weights).graph


def saved(graph, path):
    with path.open("wb") as file:
        write_graph(file, graph, peel(graph), {})
    return path


def opened(path, weighted=True):
    with path.open("rb") as file:
        return GraphFile(file, path.name, weighted)


def arrays_of(graph):
    arrays = (graph.starts, graph.neighbours, graph.weights, graph.labels.starts, graph.labels.text)
    return [array if array is None else (array.dtype, array.tobytes()) for array in arrays]
