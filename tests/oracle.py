"""Maximal quasi-cliques by trying every subset. It shares no code with qcmine."""

import hashlib
import itertools
from fractions import Fraction

import numpy as np

GAMMAS = ["0.5", "0.51", "0.55", "0.6", "2/3", "0.7", "0.75", "0.8", "0.85", "0.9", "1"]


class Plex(int):
    """K. It may stand in the place of any `gamma` here."""


def _least_degree(gamma, others):
    return others + 1 - gamma if isinstance(gamma, Plex) else -(-Fraction(str(gamma)) * others // 1)


def _dense_subsets(count, edges, gamma):
    """The sets with degrees enough, as bit masks by falling size, and each vertex's neighbours."""
    rows = [0] * count
    for u, v in edges:
        rows[u] |= 1 << v
        rows[v] |= 1 << u
    subsets = np.arange(1, 1 << count)
    others = np.bitwise_count(subsets).astype(int) - 1
    needs = np.array([_least_degree(gamma, k) for k in range(count)])
    dense = np.ones(len(subsets), bool)
    for v, row in enumerate(rows):
        dense &= (subsets >> v & 1 == 0) | (np.bitwise_count(subsets & row) >= needs[others])
    return sorted(subsets[dense].tolist(), key=int.bit_count, reverse=True), rows


def groups_by_size(count, weights, gamma, min_size, overlap, around=None):
    """`weights` has an exact number for each edge. Each group holds a vertex of any `around`."""
    subsets, rows = _dense_subsets(count, weights, gamma)
    sets = [
        tuple(v for v in range(count) if subset >> v & 1)
        for subset in subsets
        if subset.bit_count() >= min_size and _is_connected(subset, rows)
    ]
    sets = [members for members in sets if around is None or set(around) & set(members)]

    def rank(members):
        return -sum(weights.get(pair, 0) for pair in itertools.combinations(members, 2)), members

    groups, used = [], set()
    while sets := [s for s in sets if len(used.intersection(s)) <= Fraction(overlap) * len(s)]:
        groups.append(min((s for s in sets if len(s) == len(sets[0])), key=rank))
        used.update(groups[-1])
    return groups


def maximal_quasi_cliques(count, edges, gamma):
    """Those of the graph on range(count), as tuples: by falling size, and then in order."""
    (subsets, rows), kept = _dense_subsets(count, edges, gamma), []
    for subset in subsets:
        if all(subset & larger != subset for larger in kept) and _is_connected(subset, rows):
            kept.append(subset)
    found = [tuple(v for v in range(count) if subset >> v & 1) for subset in kept]
    return sorted(found, key=lambda members: (-len(members), members))


def is_quasi_clique(members, edges, gamma):
    rows = dict.fromkeys(members, 0)
    for u, v in edges:
        if u in rows and v in rows:
            rows[u] |= 1 << v
            rows[v] |= 1 << u
    least = min(row.bit_count() for row in rows.values())
    listed = [rows.get(v, 0) for v in range(max(members) + 1)]
    subset = sum(1 << v for v in rows)
    return least >= _least_degree(gamma, len(rows) - 1) and _is_connected(subset, listed)


def _is_connected(subset, rows):
    reached, before = subset & -subset, 0
    while reached != before:
        before = reached
        for v, row in enumerate(rows):
            if reached >> v & 1:
                reached |= row & subset
    return reached == subset


def random_graph(rng, most=12):
    """(count, edges): uniform noise of any density, often with a denser group in it."""
    count, density = rng.randint(1, most), rng.uniform(0.1, 0.95)
    group = set(rng.sample(range(count), rng.randint(0, count))) if rng.random() < 0.5 else set()
    pairs = itertools.combinations(range(count), 2)
    return count, [p for p in pairs if rng.random() < (0.9 if group.issuperset(p) else density)]


def fingerprint(results):
    """Of results given as lists of labels."""
    lines = sorted(" ".join(sorted(labels)) + "\n" for labels in results)
    return hashlib.sha256("".join(lines).encode()).hexdigest()[:16]
