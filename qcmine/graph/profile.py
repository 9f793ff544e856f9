"""Summary statistics of a graph."""

from dataclasses import dataclass

import numpy as np

from qcmine.arrays import Ints
from qcmine.graph.cores import peel, size_ceiling
from qcmine.graph.csr import Graph
from qcmine.job import Job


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


def profile(graph: Graph, job: Job | None = None) -> Profile:
    """Describe a graph that has at least one vertex."""
    peeling = peel(graph)
    cores = peeling.core[peeling.order]
    del peeling
    return profile_of(graph.degrees(), cores, job)


def profile_of(degrees: Ints, cores: Ints, job: Job | None = None) -> Profile:
    """From the degrees in any order, and the core numbers in ascending order."""
    return Profile(
        vertices=len(degrees),
        edges=int(degrees.sum()) // 2,
        isolated_vertices=int(np.count_nonzero(degrees == 0)),
        degrees=Degrees(
            int(degrees.min()), float(np.median(degrees)), float(degrees.mean()), int(degrees.max())
        ),
        degeneracy=int(cores[-1]),
        largest_possible_size=size_ceiling(cores, job.need) if job else None,
    )
