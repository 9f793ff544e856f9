"""The maximal blocks of a two-mode graph, against brute force."""

import itertools
import math
import random
from fractions import Fraction

import pytest

import qcmine

pytestmark = pytest.mark.filterwarnings("ignore::qcmine.InputWarning")

MODELS = [{"gamma": gamma} for gamma in ("1", "0.9", "0.8", "3/4", "2/3", "0.6", "0.5", "0.3")]
MODELS += [{"plex": k} for k in (1, 2, 3, 4)]


def subsets(items):
    sizes = range(1, len(items) + 1)
    return [frozenset(some) for size in sizes for some in itertools.combinations(items, size)]


def is_connected(left, right, rows):
    reached = {min(left)}
    for _ in left:
        items = right & frozenset().union(*(rows[u] for u in reached))
        reached |= {u for u in left if rows[u] & items}
    return reached == left and items == right


def brute_force(edges, gamma=None, plex=None):
    """In the order of results. The two sides may have the same labels."""
    rows, columns = {u: set() for u, _ in edges}, {v: set() for _, v in edges}
    for u, v in edges:
        rows[u].add(v), columns[v].add(u)
    need = [n - plex + 1 if plex else math.ceil(Fraction(gamma) * n) for n in range(20)]
    blocks = []
    for left in subsets(rows):
        for right in subsets([v for v in columns if len(columns[v] & left) >= need[len(left)]]):
            if all(len(rows[u] & right) >= need[len(right)] for u in left):
                blocks.append((left, right))
    blocks.sort(key=lambda b: (-len(b[0]) * len(b[1]), -len(b[0]), sorted(b[0]), sorted(b[1])))
    maximal = []
    for left, right in blocks:
        if not any(left <= a and right <= b for a, b in maximal) and is_connected(
            left, right, rows
        ):
            maximal.append((left, right))
    return maximal


def mined(edges, **options):
    results = qcmine.mine(edges, two_mode=True, **{"workers": 1, **options})
    assert results.complete
    return [(block.left, block.right) for block in results]


def random_edges(rng, left, right, density):
    pairs = itertools.product(range(left), range(right))
    return [pair for pair in pairs if rng.random() < density] or [(0, 0)]


def check_a_random_job(seed):
    rng = random.Random(seed)
    edges = random_edges(rng, rng.randint(1, 7), rng.randint(1, 8), rng.uniform(0.2, 0.95))
    edges = edges if rng.random() < 0.5 else [edge[::-1] for edge in edges]
    model, sizes = rng.choice(MODELS), (rng.randint(1, 4), rng.randint(1, 3))
    expected = [b for b in brute_force(edges, **model) if all(map(int.__ge__, map(len, b), sizes))]
    options = {**model, "min_size": sizes}
    if rng.random() < 0.4:
        held = [(rng.randrange(2), rng.choice(edges)) for _ in range(rng.randint(1, 3))]
        options["containing"] = [f"{('left', 'right')[side]}:{edge[side]}" for side, edge in held]
        expected = [b for b in expected if all(edge[side] in b[side] for side, edge in held)]
    assert mined(edges, **options) == expected
    top = rng.randint(1, 6)
    assert mined(edges, **options, top=top) == expected[:top]
    largest = mined(edges, **options, largest=True)
    areas = [[len(left) * len(right) for left, right in each] for each in (largest, expected[:1])]
    assert areas[0] == areas[1]
    assert set(largest) <= set(expected)


@pytest.mark.parametrize("first", range(0, 150, 50))
def test_random_jobs_agree_with_brute_force(first, monkeypatch):
    monkeypatch.setattr("qcmine.mining.blocks.state._SPARE_CANDIDATES", 1)
    for seed in range(first, first + 50):
        check_a_random_job(seed)
