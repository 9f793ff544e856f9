"""Views of a built graph, for comparisons."""


def weights_of(graph):
    """The weight of each arc, by the labels of its ends. Each row must be ascending."""
    labels, found = list(graph.labels), {}
    for vertex, label in enumerate(labels):
        row = slice(graph.starts[vertex], graph.starts[vertex + 1])
        others = graph.neighbours[row].tolist()
        assert others == sorted(set(others))
        weights = [None] * len(others) if graph.weights is None else graph.weights[row].tolist()
        found |= {(label, labels[u]): weight for u, weight in zip(others, weights, strict=True)}
    return found


def sided_pairs(graph):
    """Each edge of a two-mode graph as its left label and its right one."""
    labels, is_left = list(graph.labels), graph.sides.is_left
    arcs = [(v, u) for v in range(len(labels)) for u in graph.around(v).tolist()]
    assert all(is_left[v] != is_left[u] for v, u in arcs)
    return {(labels[v], labels[u]) for v, u in arcs if is_left[v]}


def bytes_of(graph):
    weights = None if graph.weights is None else graph.weights.tobytes()
    return graph.digest(), weights, graph.sides and graph.sides.is_left.tobytes()
