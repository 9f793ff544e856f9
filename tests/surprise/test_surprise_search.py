"""Every block is checked against the definitions, on sets of pairs."""

import dataclasses
import itertools
import math
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from harness import graph_of

from qcmine.graph.events import Events
from qcmine.graph.sides import Reason, Sides
from qcmine.sched import polling
from qcmine.sched.polling import never_stop
from qcmine.surprise import bursts, choice, growth, search
from qcmine.surprise.odds import fitted_factors
from qcmine.surprise.search import Settings, SurpriseSearch

ITEM = 1000  # accounts are numbered from 0, and items from here
DEFAULTS = Settings(Fraction(1, 2), (3, 2), None, None, None)


def two_mode(rows):
    """From rows of an account, an item and perhaps a time."""
    rows = np.array(rows, np.int64)
    graph = graph_of(2 * ITEM, rows[:, :2])
    assert list(graph.labels) == list(map(str, range(2 * ITEM)))
    sides, events = Sides(np.arange(2 * ITEM) < ITEM, ("account", "item"), Reason.OPTION), None
    if rows.shape[1] == 3:
        left, right, times = rows[np.lexsort(rows.T[[0, 2, 1]])].T.copy()
        events = Events(left.astype(np.int32), right.astype(np.int32), times, 0)
    return dataclasses.replace(graph, sides=sides, events=events)


def blocks_in(rows, **settings):
    found = SurpriseSearch(two_mode(rows), DEFAULTS._replace(**settings))
    return found.choose(map(found.grow, range(found.batches)))


def sides_of(blocks):
    return [(block.left.tolist(), block.right.tolist()) for block in blocks]


def ring(accounts, items, density=1.0, seed=0):
    rng = np.random.default_rng(seed)
    return [(a, ITEM + i) for a in accounts for i in items if rng.random() < density]


def noise(count, seed=0, accounts=ITEM, items=ITEM, skew=2):
    """The vertices with low numbers are the busy ones."""
    ends = np.random.default_rng(seed).random((count, 2)) ** skew * [accounts, items]
    return [(int(a), ITEM + int(i)) for a, i in ends]


def timed(pairs, first, end, seed=0):
    times = np.random.default_rng(seed).integers(first, end, len(pairs)).tolist()
    return [(*pair, time) for pair, time in zip(pairs, times, strict=True)]


def edges_of(block, rows, window):
    starts = dict.fromkeys(block.right.tolist())
    if window is not None:
        starts = dict(zip(starts, block.window_starts.tolist(), strict=True))
    left = set(block.left.tolist())
    inside = (row for row in rows if row[0] in left and row[1] in starts)
    return {row[:2] for row in inside if window is None or 0 <= row[2] - starts[row[1]] <= window}


def is_connected(edges):
    reached = set(min(edges))
    while more := {v for edge in edges if reached.intersection(edge) for v in edge} - reached:
        reached |= more
    return all(reached.issuperset(edge) for edge in edges)


@pytest.mark.parametrize("seed", range(60))
def test_every_block_keeps_to_the_settings(seed):
    rng = np.random.default_rng(seed)
    gamma = Fraction(
        rng.choice(["1/5", "1/3", "1/2", "1/2", "0.56", "0.8", "1", "0.5" + "0" * 30 + "1"])
    )
    overlap = [None, Fraction(0), Fraction(1, 3)][seed % 3]
    window, min_sizes = [None, 10][seed % 2], tuple(rng.integers(1, 5, 2).tolist())
    rows = timed(noise(1500, seed) + ring(range(990, 998), range(990, 998)) * 2, 0, 15, seed)
    for k in range(8):
        accounts, items = (500 + rng.choice(80, rng.integers(3, 20), replace=False) for _ in "ai")
        pairs = ring(accounts.tolist(), items.tolist(), rng.uniform(0.4, 1), k)
        rows += timed(pairs * 2, 12 * k, 12 * k + 15, k)
    blocks = blocks_in(rows, gamma=gamma, min_sizes=min_sizes, overlap=overlap, window=window)
    assert blocks
    assert all(a.surprise >= b.surprise > 0 for a, b in itertools.pairwise(blocks))
    earlier = set()
    for block, (left, right) in zip(blocks, sides_of(blocks), strict=True):
        edges = edges_of(block, rows, window)
        assert (left, right) == (sorted(set(left)), sorted(set(right)))
        assert (len(left) >= min_sizes[0], len(right) >= min_sizes[1]) == (True, True)
        assert len(edges) == block.edges
        assert all(sum((a, i) in edges for i in right) >= gamma * len(right) for a in left)
        assert all(sum((a, i) in edges for a in left) >= gamma * len(left) for i in right)
        assert is_connected(edges)
        assert overlap is None or len(earlier.intersection(left)) <= overlap * len(left)
        earlier.update(left)


def test_the_figures_of_a_block_follow_their_definitions():
    rows = noise(3000) + ring([0, *range(900, 920)], [0, *range(900, 912)], 0.85)
    (block,), degrees = blocks_in(rows), two_mode(rows).degrees()
    left, right = fitted_factors(degrees[:ITEM], degrees[ITEM:], never_stop)
    edges, cells = edges_of(block, rows, None), len(block.left) * len(block.right)
    density, chances = (len(edges) + 1) / (cells + 2), []
    surprise = -math.log(cells * math.comb(np.count_nonzero(left), len(block.left)))
    surprise -= math.log(math.comb(np.count_nonzero(right), len(block.right)))
    for a, i in itertools.product(block.left.tolist(), block.right.tolist()):
        chances.append(p := 1 - 1 / (1 + left[a] * right[i - ITEM]))
        if p < density:
            surprise += math.log(density / p if (a, i) in edges else (1 - density) / (1 - p))
    assert block.surprise == pytest.approx(surprise)
    assert block.expected_density == pytest.approx(np.mean(chances))


def test_chance_gives_each_vertex_its_degree_even_if_it_touches_nearly_all():
    degrees = two_mode(noise(4000, 1, 100, 60, skew=3)).degrees()
    odds = np.outer(*fitted_factors(degrees[:ITEM], degrees[ITEM:], never_stop))
    chances = odds / (1 + odds)
    assert degrees[0] >= 59
    assert np.append(chances.sum(1), chances.sum(0)) == pytest.approx(degrees, rel=0.03)


@pytest.mark.parametrize("count", [0, 1, 20, 100, 150, 200, 300, 500, 3000])
@pytest.mark.parametrize("shape", [(30, 5), (5, 30)])
def test_a_complete_ring_comes_out_whole_alone_or_among_noise(shape, count):
    accounts, items = map(range, shape)
    rows = ring(accounts, items) + noise(count, skew=1, accounts=400, items=400)
    assert sides_of(blocks_in(rows)) == [([*accounts], [ITEM + i for i in items])]


@pytest.mark.parametrize("count", [0, 500, 3000, 8000])
@pytest.mark.parametrize("shape", [(3, 2), (200, 3), (60, 50), (500, 200)])
def test_a_complete_block_of_any_shape_comes_first_and_makes_no_others(shape, count):
    accounts, items = map(range, shape)
    rows = ring(accounts, items) + noise(count * (shape != (3, 2)), skew=1)
    first, *others = blocks_in(rows)
    assert sides_of([first]) == [([*accounts], [ITEM + i for i in items])]
    assert sum(block.edges for block in others) <= 6  # the noise itself may have one 3 × 2 block


def test_a_ring_that_has_most_of_the_events_is_found_within_a_window():
    rows = timed(ring(range(500), range(200)), 0, 50) + timed(noise(5000, skew=1), 0, 10**6)
    (block,) = blocks_in(rows, window=60)
    assert (len(block.left), len(block.right)) == (500, 200)


def test_a_dominant_block_does_not_hide_a_small_ring():
    rows = (
        ring(range(100), range(80)) + ring(range(900, 912), range(900, 908)) + noise(3000, skew=1)
    )
    assert [len(block.left) for block in blocks_in(rows)] in ([100, 12], [12, 100])


def test_a_loose_ring_that_has_most_of_the_edges_is_found_though_it_is_no_surprise():
    rows = ring(range(60), range(60), 0.75) + noise(500, skew=1)
    (block,) = blocks_in(rows)
    assert (len(block.left), len(block.right), block.surprise) == (60, 60, 0)


def test_a_graph_that_is_one_loose_block_is_its_own_answer_unless_it_is_in_pieces():
    rows = [(a, ITEM + (a + k) % 6) for a in range(6) for k in range(3)]
    (block,) = blocks_in(rows)
    assert (len(block.left), len(block.right), block.edges, block.surprise) == (6, 6, 18, 0)
    for left, _ in sides_of(blocks_in(ring(range(3), range(3)) + ring(range(3, 6), range(3, 6)))):
        assert left in ([0, 1, 2], [3, 4, 5])


@pytest.mark.parametrize(
    ("count", "accounts", "items"), [(5000, 1000, 1000), (4000, 200, 100), (3000, 1000, 10)]
)
@pytest.mark.parametrize("window", [None, 30])
def test_chance_alone_gives_no_block(count, accounts, items, window):
    for seed in range(5):
        rows = timed(noise(count, seed, accounts, items), 0, 1000, seed)
        assert not blocks_in(rows, window=window)


def test_the_same_accounts_are_in_two_blocks_if_they_act_on_other_items_with_others():
    first, second = [*range(900, 920)], [*range(914, 934)]
    rows = noise(3000, accounts=900) + ring(first, range(900, 910)) + ring(second, range(910, 918))
    assert [left for left, _ in sides_of(blocks_in(rows))] == [first, second]
    apart = sides_of(blocks_in(rows, overlap=Fraction(0)))
    assert [left for left, _ in apart] == [first, second[6:]]
    assert sides_of(blocks_in(rows, top=1)) == apart[:1]


def test_rings_that_share_items_do_not_take_each_other_s_accounts():
    first, second = [*range(900, 920)], [*range(920, 940)]
    rows = noise(4000, accounts=900, items=900) + ring(first, range(900, 912), 0.85)
    rows += ring(second, range(906, 918), 0.85, seed=1)
    one, other = sorted(left for left, _ in sides_of(blocks_in(rows)))
    assert (set(one) <= set(first), set(other) <= set(second)) == (True, True)
    assert len(one) + len(other) >= 38


def test_a_block_gives_up_items_for_accounts_that_lack_one_link():
    rows = noise(4000, accounts=900, items=900) + ring(range(900, 920), range(900, 915), 0.7)
    rows += ring(range(920, 923), range(900, 907))
    ((left, right),) = sides_of(blocks_in(rows))
    assert left[-3:] == [920, 921, 922]
    assert 12 <= len(right) < 15


def test_a_window_finds_a_ring_on_popular_items_and_includes_its_ends():
    accounts = range(900, 912)
    rows = timed(noise(8000, accounts=900, items=20), 0, 10**8)
    rows += [(a, i, 1000 * i + a % 2 * 60) for a, i in ring(accounts, range(4))]
    assert not blocks_in(rows)
    (block,) = blocks_in(rows, window=60)
    assert (block.left.tolist(), block.edges) == ([*accounts], 48)
    assert block.window_starts.tolist() == (1000 * block.right).tolist()
    assert {len(block.left) for block in blocks_in(rows, window=59)} == {6}


def test_accounts_that_return_to_one_item_are_no_block():
    again = [(a, ITEM, 1000 * day) for a in range(900, 920) for day in range(6)]
    assert not blocks_in(timed(noise(3000), 0, 10**8) + again, window=60)


def many_rings():
    rows = noise(3000)
    for k in range(500, 1000, 10):
        rows += ring(range(k, k + 10), range(k, k + 8), 0.9, k)
    return timed(rows, 0, 50)


@pytest.mark.parametrize("window", [None, 40])
def test_threads_and_the_order_of_batches_and_polls_change_nothing(monkeypatch, window):
    monkeypatch.setattr(search, "_EDGES_A_BATCH", 500)
    expected, polls = sides_of(blocks_in(many_rings(), window=window)), []
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", 200)
    found = SurpriseSearch(two_mode(many_rings()), DEFAULTS._replace(window=window))
    with ThreadPoolExecutor(4) as pool:
        outcomes = list(pool.map(found.grow, reversed(range(found.batches))))[::-1]
    assert sides_of(found.choose(outcomes, lambda: polls.append(1))) == expected
    assert len(polls) > len(expected) >= 45


def test_events_are_cut_into_bursts_in_bounded_pieces(monkeypatch):
    pieces, cut = [], bursts._first_of_bursts
    monkeypatch.setattr(polling, "WORK_BETWEEN_POLLS", 4000)
    monkeypatch.setattr(bursts, "_first_of_bursts", lambda part: pieces.append(part) or cut(part))
    blocks_in(many_rings(), window=10)
    assert sum(len(part.times) for part in pieces) == len(many_rings())
    assert max(len(part.times) for part in pieces) <= 500


def test_a_batch_stops_when_its_work_is_spent(monkeypatch):
    assert len(blocks_in(many_rings())) == 50
    monkeypatch.setattr(growth, "_WORK", 5000)
    assert 0 < len(blocks_in(many_rings())) < 10


def test_a_quick_choice_looks_at_a_bounded_number_of_the_best_blocks(monkeypatch):
    found = SurpriseSearch(two_mode(many_rings()), DEFAULTS)
    outcomes = list(map(found.grow, range(found.batches)))
    best, looks, take = sides_of(found.choose(outcomes)), [], choice._take
    assert sides_of(found.choose_quickly(outcomes)) == best
    monkeypatch.setattr(search, "_QUICK_CELLS", 5 * search._CELLS_A_BLOCK)
    monkeypatch.setattr(choice, "_take", lambda *block: looks.append(1) or take(*block))
    assert sides_of(found.choose_quickly(outcomes))[0] == best[0]
    assert len(looks) <= 10
