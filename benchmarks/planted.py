"""A seeded, heavy-tailed graph with dense groups planted in it."""

from pathlib import Path

import numpy as np

_BATCH = 500_000


def planted_pairs(rng: np.random.Generator, vertices: int, edges: int) -> np.ndarray:
    """The groups, and then noise whose ends have weights that fall as the root of their number."""
    pairs = []
    for _ in range(edges // 40_000):
        group = rng.integers(vertices, size=rng.integers(20, 29))
        inside = group[np.column_stack(np.triu_indices(len(group), 1))]
        pairs.append(inside[rng.random(len(inside)) < 0.95])
    noise = rng.random((edges - sum(map(len, pairs)), 2)) ** 2 * vertices
    return np.concatenate([*pairs, noise.astype(np.int64)])


def write_planted(path: Path, vertices: int, edges: int, seed: int = 1) -> None:
    """The vertices are renumbered, and the lines shuffled."""
    rng = np.random.default_rng(seed)
    ends = planted_pairs(rng, vertices, edges)
    ends = rng.permutation(vertices)[ends]
    ends = ends[rng.permutation(len(ends))]
    with path.open("w") as file:
        for first in range(0, len(ends), _BATCH):
            batch = ends[first : first + _BATCH]
            file.write("%d\t%d\n" * len(batch) % tuple(batch.ravel().tolist()))
