"""Coarser views of linked discs: their communities, and the small sets that can be merged."""

from collections import defaultdict

import numpy as np

from qcmine.arrays import Floats, Offsets
from qcmine.report.groups.forces import Springs

_MOST_PASSES = 8


def communities(count: int, springs: Springs) -> Offsets:
    """Number each disc's community, by the Louvain method. Each disc must have a spring."""
    homes = np.arange(count)
    volumes = np.bincount(springs.ends.ravel(), np.repeat(springs.weights, 2))
    while (parents := _move_singly(volumes.tolist(), springs)).max() + 1 < len(volumes):
        homes, volumes, springs = (
            parents[homes],
            np.bincount(parents, volumes),
            merged(springs, parents),
        )
    return homes


def _move_singly(volumes: list[float], springs: Springs) -> Offsets:
    """Each disc in turn joins the neighbouring community that adds most to the modularity."""
    around: list[dict[int, float]] = [{} for _ in volumes]
    for (first, second), weight in zip(
        springs.ends.tolist(), springs.weights.tolist(), strict=True
    ):
        around[first][second] = around[second][first] = weight
    homes, totals, whole = list(range(len(volumes))), volumes.copy(), sum(volumes)
    for _ in range(_MOST_PASSES):
        before = homes.copy()
        for disc, volume in enumerate(volumes):
            ties = defaultdict(float, {homes[disc]: 0.0})
            for other, weight in around[disc].items():
                ties[homes[other]] += weight
            totals[homes[disc]] -= volume
            gains = {home: tie - volume * totals[home] / whole for home, tie in ties.items()}
            homes[disc] = max(gains, key=gains.__getitem__)
            totals[homes[disc]] += volume
        if homes == before:
            break
    return np.unique(homes, return_inverse=True)[1]


def small_sets(radii: Floats, springs: Springs) -> Offsets:
    """Number sets of discs: pairs by the tightest springs, which their neighbours then join."""
    tightness = springs.weights / radii[springs.ends].prod(axis=1)
    pairs = springs.ends[np.argsort(-tightness, kind="stable")].tolist()
    parents, is_taken = list(range(len(radii))), [False] * len(radii)
    for taken in (0, 1):
        for first, second in pairs:
            if is_taken[first] + is_taken[second] == taken:
                parents[first] = parents[second] = parents[first if is_taken[first] else second]
                is_taken[first] = is_taken[second] = True
    return np.unique(parents, return_inverse=True)[1]


def merged(springs: Springs, parents: Offsets) -> Springs:
    """The springs between sets of discs."""
    ends = np.sort(parents[springs.ends], axis=1)
    apart = ends[:, 0] != ends[:, 1]
    codes, places = np.unique(ends[apart] @ [len(parents), 1], return_inverse=True)
    weights = np.bincount(places, springs.weights[apart]).astype(np.float64)
    return Springs(np.column_stack(np.divmod(codes, len(parents))), weights)
