"""What a graph holds, in a few figures."""

import math
from bisect import bisect_left
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.cores import peel
from qcmine.graph.csr import Graph


@dataclass(frozen=True)
class Degrees:
    min: int
    median: float
    mean: float
    max: int


@dataclass(frozen=True)
class Profile:
    vertices: int
    edges: int
    isolated_vertices: int
    degrees: Degrees
    degeneracy: int
    largest_possible_size: int | None  # of a γ-quasi-clique, if γ was given


def profile(graph: Graph, gamma: Fraction | None = None) -> Profile:
    """The graph must have a vertex."""
    degrees, peeling = np.diff(graph.starts), peel(graph)
    return Profile(
        vertices=graph.vertex_count,
        edges=graph.edge_count,
        isolated_vertices=int(np.count_nonzero(degrees == 0)),
        degrees=Degrees(
            int(degrees.min()), float(np.median(degrees)), float(degrees.mean()), int(degrees.max())
        ),
        degeneracy=peeling.degeneracy,
        largest_possible_size=None if gamma is None else _size_bound(peeling.core, gamma),
    )


def _size_bound(cores: Ints, gamma: Fraction) -> int:
    """A γ-quasi-clique of s vertices lies in the ⌈γ(s − 1)⌉-core, which needs s vertices then."""
    descending = np.sort(cores)[::-1]

    def is_too_large(size: int) -> bool:
        return int(descending[size - 1]) < math.ceil(gamma * (size - 1))

    return bisect_left(range(1, len(cores) + 1), True, key=is_too_large)
