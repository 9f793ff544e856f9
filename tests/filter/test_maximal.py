import itertools
import random
import shutil
import threading
from collections import Counter
from types import SimpleNamespace

import numpy as np
import psutil
import pytest
from harness import records_of

from qcmine.errors import RunError
from qcmine.filter import maximal as filter_module
from qcmine.filter import spill
from qcmine.filter.maximal import DEFAULT_MEMORY, Filter
from qcmine.filter.spill import SpillBuffer, SpillPool
from qcmine.memory.resources import current_resources, resource_limits
from qcmine.messages import Watcher

MEMORY_LIMITS = [1, 2_000, 50_000, DEFAULT_MEMORY]


@pytest.fixture(autouse=True)
def rows_cross_the_ends_of_pages(monkeypatch):
    monkeypatch.setattr(spill, "_PAGE_BYTES", 488)


@pytest.fixture(autouse=True)
def no_batch_is_too_small_for_a_thread(monkeypatch):
    monkeypatch.setattr(filter_module, "_FEW_MEMBERS", 0)


def records_of_rows(rows):
    return np.insert(rows, 0, rows.shape[1], axis=1).astype(np.int32).ravel()


def naive_maximal(sets):
    family = set(map(frozenset, sets))
    kept = [sorted(members) for members in family if not any(members < other for other in family)]
    return sorted(kept, key=lambda members: (-len(members), members))


def results(maximal, limit=None):
    return [row for rows in maximal.blocks(limit) for row in rows.tolist()]


def random_family(rng, vertex_count, most):
    """Overlapping sets, with subsets and shuffled repeats of one another."""
    pool = rng.sample(range(vertex_count), min(vertex_count, rng.choice([6, 14, 40, 300])))
    largest = min(len(pool), rng.choice([3, 7, 30]))
    sets = []
    for _ in range(rng.randint(1, most)):
        source = rng.choice(sets) if sets and rng.random() < 0.4 else pool
        size = min(len(source), largest)
        sets.append(rng.sample(source, rng.randint(max(size - 3, 1), size)))
    return sets


@pytest.mark.parametrize("memory", MEMORY_LIMITS)
def test_the_results_are_those_of_comparing_all_pairs(memory, tmp_path):
    rng = random.Random(memory)
    for _ in range(8 if memory < 10_000 else 80):
        vertex_count = rng.choice([1, 2, 16, 17, 256, 1000, 65_536, 65_537, 3_000_000])
        sets = random_family(rng, vertex_count, 60 if memory == 1 else 500)
        expected = naive_maximal(sets)
        with Filter(vertex_count, tmp_path, memory, threads=rng.choice([1, 3])) as maximal:
            for first in range(0, len(sets), 17):
                maximal.add(records_of(sets[first : first + 17]))
            maximal.settle(1)
            assert results(maximal) == expected
            assert list(maximal.counts.items()) == list(Counter(map(len, expected)).items())
        assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("memory", MEMORY_LIMITS[1:])
def test_settling_size_by_size_gives_final_results_at_each_step(memory, tmp_path):
    rng = random.Random(memory)
    for _ in range(4 if memory < 10_000 else 15):
        sets = random_family(rng, 500, 300)
        expected = naive_maximal(sets)
        early, late = sets[::2], sets[1::2]
        with Filter(500, tmp_path, memory, threads=rng.choice([1, 3])) as maximal:
            maximal.add(records_of(early))
            for size in range(31, 0, -1):
                maximal.count_pending(size)
                maximal.add(records_of(members for members in late if len(members) == size))
                assert maximal.count_pending(size) == sum(len(row) == size for row in expected)
                maximal.settle(size)
                assert results(maximal) == [row for row in expected if len(row) >= size]


@pytest.mark.parametrize("memory", [8 << 20, DEFAULT_MEMORY])
def test_a_family_of_several_shards_is_filtered_exactly(memory, tmp_path):
    rng = np.random.default_rng(1)
    weights = 1 << np.arange(60)
    large = rng.integers(0, 6, (400_000, 10)) + np.arange(0, 60, 6)
    small = rng.integers(0, 6, (30_000, 9)) + np.arange(0, 54, 6)
    small[10_000:] += 6
    small[:5_000] = np.delete(large[:5_000], 4, axis=1)
    masks = weights[large].sum(axis=1)
    subsets = np.sort(masks[:, None] - weights[large], axis=None)
    wanted = weights[small].sum(axis=1)
    held = subsets.searchsorted(wanted) < subsets.searchsorted(wanted, "right")
    with Filter(60, tmp_path, memory) as maximal:
        maximal.add(records_of_rows(small))
        maximal.add(records_of_rows(large))
        maximal.settle(1)
        found = [rows for rows in maximal.blocks() if rows.shape[1] == 9]
        assert maximal.counts[10] == len(set(masks.tolist())) > 64**3
    assert np.array_equal(np.concatenate(found), np.unique(small[~held], axis=0))


def test_a_limit_gives_the_first_results():
    sets = [*itertools.combinations(range(6), 4), *itertools.combinations(range(6, 12), 2)]
    with Filter(12, None, 4_000) as maximal:
        maximal.add(records_of(sets))
        maximal.settle(1)
        for limit in range(33):
            assert results(maximal, limit) == naive_maximal(sets)[:limit]


def test_huge_sets_are_filtered():
    everyone = list(range(50_000))
    with Filter(50_001, None) as maximal:
        maximal.add(records_of([everyone[::-1], everyone[1:], [*everyone[2:], 50_000]]))
        maximal.settle(1)
        assert maximal.counts == {50_000: 1, 49_999: 1}


def test_read_only_records_are_taken():
    with Filter(3, None) as maximal:
        maximal.add(np.frombuffer(records_of([[2, 0]]).tobytes(), np.int32))
        maximal.settle(1)
        assert results(maximal) == [[0, 2]]


@pytest.mark.parametrize(("memory", "spills"), [(DEFAULT_MEMORY, False), (1, True)])
def test_the_disk_is_used_only_to_spill_and_is_freed_at_the_end(memory, spills, tmp_path):
    with resource_limits(Watcher(), output=tmp_path):
        with Filter(3, None, memory) as maximal:
            maximal.add(records_of([[0, 1], [1]]))
            maximal.settle(1)
            assert bool(current_resources().disk) == spills
            assert not list(tmp_path.iterdir())
        assert current_resources().disk == 0


@pytest.mark.parametrize("threads", [1, 2])
def test_spilling_stops_before_it_takes_the_reserve_of_the_disk(threads, tmp_path, monkeypatch):
    def disk_usage(folder):
        assert folder == tmp_path
        return SimpleNamespace(total=50_000_000, free=1_020_000 - resources.disk)

    monkeypatch.setattr(shutil, "disk_usage", disk_usage)
    with resource_limits(Watcher()), Filter(36, tmp_path, 4_000, threads) as maximal:
        resources = current_resources()
        with pytest.raises(RunError, match="too little disk"):
            maximal.add(records_of(itertools.combinations(range(36), 3)))
        assert 19_000 < resources.peak_disk <= 20_000


def test_the_pages_of_an_erased_buffer_are_used_again(tmp_path):
    pool = SpillPool(tmp_path, 0)
    kept, erased, later = (SpillBuffer(pool, np.uint64) for _ in range(3))
    for buffer in (erased, kept, erased):
        buffer.append(np.arange(100, dtype=np.uint64))
    size = pool.file().size
    erased.erase()
    later.append(np.full(200, 7, np.uint64))
    assert pool.file().size == size
    assert kept.read(0).tolist() == list(range(100))
    assert later.read(0).tolist() == [7] * 200


def test_a_scratch_folder_that_cannot_be_used_is_named(tmp_path):
    (tmp_path / "file").touch()
    with (
        Filter(3, tmp_path / "file" / "below", 1) as maximal,
        pytest.raises(RunError, match="below"),
    ):
        maximal.add(records_of([[0, 1]]))


@pytest.mark.parametrize("malformed", [[0], [-1, 2], [3, 0, 1], [1, 0, 1], [2, 3, 0], [1, -1]])
def test_malformed_records_are_refused(malformed):
    with Filter(3, None) as maximal, pytest.raises(ValueError, match="a record"):
        maximal.add(np.array(malformed, np.int32))


def test_what_a_thread_refuses_is_raised_and_no_thread_or_file_is_left(tmp_path):
    before = threading.active_count()
    with Filter(3, tmp_path, 1, threads=3) as maximal:
        for _ in range(20):
            maximal.add(records_of([[0, 1]]))
        maximal.add(records_of([[0, 3]]))
        assert threading.active_count() > before
        with pytest.raises(ValueError, match="no vertex"):
            maximal.settle(1)
    assert (threading.active_count(), list(tmp_path.iterdir())) == (before, [])


def test_a_buffer_can_be_read_in_the_middle_of_its_spilling(tmp_path, monkeypatch):
    """Threads read the index while the results that they have passed crowd it out of memory."""
    buffer, write, seen = SpillBuffer(SpillPool(tmp_path, 1000), np.uint64), SpillBuffer._write, []
    buffer.append(np.arange(3, dtype=np.uint64))

    def write_between_reads(*arguments):
        seen.append(buffer.read(0).tolist())
        write(*arguments)
        seen.append(buffer.read(0).tolist())

    monkeypatch.setattr(SpillBuffer, "_write", write_between_reads)
    buffer.spill()
    assert [*seen, buffer.read(0).tolist()] == [[0, 1, 2]] * 3


def test_a_candidate_of_a_settled_size_is_refused():
    with Filter(3, None) as maximal:
        maximal.settle(2)
        with pytest.raises(ValueError, match="settled"):
            maximal.add(records_of([[0, 1]]))


def test_sets_that_share_thousands_of_vertices_come_back_whole():
    sets = [[*range(3_000), last] for last in range(3_000, 3_005)]
    with Filter(3_005, None) as maximal:
        maximal.add(records_of(sets[::-1]))
        maximal.settle(1)
        assert results(maximal) == sets


@pytest.mark.parametrize("threads", [1, 2])
def test_more_runs_than_are_merged_at_once_lose_nothing_and_share_one_file(threads, tmp_path):
    rows = np.random.default_rng(3).integers(0, 12, (4_000, 3)) + np.array([0, 12, 24])
    with Filter(36, tmp_path, 4_000, threads) as maximal:
        open_files = psutil.Process().num_fds()
        for some in np.split(rows, 250):
            maximal.add(records_of_rows(some))
        assert 1 < len(list(maximal._pending[3][0])) <= 8
        assert psutil.Process().num_fds() <= open_files + 1
        maximal.settle(1)
        assert results(maximal) == np.unique(rows, axis=0).tolist()
