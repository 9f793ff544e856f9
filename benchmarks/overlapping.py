"""A seeded network of overlapping groups and noise, whose groups are known."""

from itertools import combinations

import numpy as np


def overlapping_groups(count: int, density: float, noise: float, seed: int = 1):
    """Return the weight of each edge, and the groups.

    A group has 4 to 30 members, and small groups are the most common. In half of the groups, up to
    a third of the members come from one earlier group. Two members are joined with the chance
    `density`. For each such edge there are `noise` more between any vertices, a third of which are
    in no group. Those gather at hubs, and are lighter on average, though their weights overlap.
    """
    rng = np.random.default_rng(seed)
    groups, vertices = [], 0
    for size in (4 * 7.75 ** (rng.random(count) ** 2)).astype(int).tolist():
        shared = []
        if groups and rng.random() < 0.5:
            earlier = groups[rng.integers(len(groups))]
            taken = rng.integers(1, min(size, len(earlier)) // 3 + 1)
            shared = rng.choice(earlier, taken, replace=False).tolist()
        groups.append([*shared, *range(vertices, vertices := vertices + size - len(shared))])
    pairs = [pair for group in groups for pair in combinations(sorted(group), 2)]
    inside = [pair for pair in pairs if rng.random() < density]
    names = rng.permutation(vertices * 3 // 2)
    ends = names[(rng.random((int(noise * len(inside)), 2)) ** 1.5 * len(names)).astype(int)]
    weights = {(min(u, v), max(u, v)): rng.beta(2, 4) for u, v in ends.tolist() if u != v}
    return weights | {pair: rng.beta(4, 2) for pair in inside}, groups
