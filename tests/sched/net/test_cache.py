"""The real cache, policy and loading workers, with every message delayed at random."""

import itertools
import random
from collections import Counter, deque

import numpy as np
import pytest
from counting import Counting, counting, numbers_in, piece, random_schedule

from qcmine.sched.loading import MOST_HELD, LoadingWorker
from qcmine.sched.net.cache import RowCache
from qcmine.sched.net.messages import decode, encode
from qcmine.sched.policy import Give, Policy
from qcmine.sched.rows import Copied, Loaded, LoadingApp, Request, Want
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report, as_tasks

LENGTHS = np.array([0, 1, 1, 2, 3, 0, 5, 8, 13, 40, 2, 2, 7, 1, 0, 4])
STARTS = np.concatenate(([0], LENGTHS.cumsum()))
TABLE = np.arange(100, 100 + STARTS[-1], dtype=np.int32)


class Reading(Counting, LoadingApp):
    """Before it counts, a task reads random rows in a few rounds, and checks them."""

    def __init__(self, ring, rng):
        super().__init__(counting().arrays)
        self.ring, self.rng, self.loaded = ring, rng, None

    def load(self, data):
        for _ in range(self.rng.randint(0, 3)):
            rows = np.array(self.rng.sample(range(len(LENGTHS)), self.rng.randint(1, 6)))
            values = np.zeros(LENGTHS[rows].sum(), np.int32)
            yield Request(rows, values)
            assert values.tolist() == [v for r in rows for v in TABLE[STARTS[r] : STARTS[r + 1]]]
        first, end = data.tolist()
        cut = self.rng.randint(first + 1, end)
        pieces = [piece(first, cut, end - first), piece(cut, end, end - first)]
        return Loaded([first, cut], pieces if cut < end else [])

    def copy(self, delivery, values):
        for source, target, length in zip(*delivery[2:], strict=True):
            run = range(source, source + length)
            values[target : target + length] = self.ring.take(run, mode="wrap")

    def use(self, context):
        self.loaded = context

    def start(self, data):
        assert data.tolist() == self.loaded
        super().start(data)


class Model:
    def __init__(self, rng, room, size):
        self.rng, self.ring, self.schedule = rng, np.zeros(room, np.int32), random_schedule(rng)
        self.cache = RowCache(STARTS, self.ring)
        self.policy = Policy(deque(), eager=self.schedule.splits_for_idle)
        cuts = sorted({0, size, *rng.choices(range(size), k=5)})
        self.policy.adopt(as_tasks([piece(*cut, size) for cut in itertools.pairwise(cuts)]))
        self.up, self.down, self.pulls = {}, {}, deque()
        self.results, self.pulled = [], Counter()
        for _ in range(rng.randint(1, 3)):
            self.join()

    def join(self):
        up = deque()
        worker = LoadingWorker(Reading(self.ring, self.rng), self.schedule, None, up.append)
        self.up[worker], self.down[worker] = up, deque()
        self.policy.join(worker)

    def hear(self, worker):
        match self.up[worker].popleft():
            case Want() as want:
                self.cache.want(worker, want)
            case Copied(delivery):
                self.cache.unpin(delivery)
            case Report() as report:
                assert self.policy.report(worker, report)
                self.results += report.results.tolist()

    def step(self):
        chance, worker = self.rng.random(), self.rng.choice(list(self.up))
        if chance < 0.3 and not worker.is_blocked and (report := worker.work()):
            self.up[worker].append(report)
        elif 0.3 <= chance < 0.55 and self.down[worker]:
            worker.obey(self.down[worker].popleft())
        elif 0.55 <= chance < 0.8 and self.up[worker]:
            self.hear(worker)
        elif 0.8 <= chance < 0.999 and self.pulls:
            runs = zip(*decode(self.pulls.popleft()), strict=True)
            values = np.concatenate([TABLE[start : start + length] for start, length in runs])
            self.pulled.update(values.tolist())
            self.cache.receive(values)
        elif chance >= 0.999:
            del self.up[worker], self.down[worker]
            self.policy.lose(worker, died=False)
            self.cache.lose(worker)
            self.join()
        pulls, deliveries = self.cache.messages()
        self.pulls += map(encode, pulls)
        for receiver, order in deliveries + self.policy.orders():
            self.down[receiver].append(order)

    def run_until(self, condition):
        for _ in range(200_000):
            if condition():
                return
            self.step()
        pytest.fail("it is stuck")


@pytest.mark.parametrize("room", [3, 11, 45, len(TABLE)])
def test_in_any_interleaving_tasks_get_their_rows_and_all_work_counts_once(room):
    evicted = 0
    for seed in range(12):
        model = Model(random.Random(seed), room, 16)
        model.run_until(lambda: model.policy.done)  # noqa: B023
        assert sorted(model.results) == list(range(16)), seed
        traffic = model.cache.traffic
        assert 0 < traffic.pulled - traffic.evicted <= 4 * room
        assert traffic.pulled <= 4 * model.pulled.total()
        evicted += traffic.evicted
        if room == len(TABLE):
            assert set(model.pulled.values()) == {1}, seed
    assert (evicted == 0) == (room == len(TABLE))


def test_tasks_that_wait_for_rows_are_withdrawn_too():
    for seed in range(40):
        model = Model(random.Random(seed), 20, 300)
        for _ in range(model.rng.randint(1, 400)):
            model.step()
        model.policy.draining = True
        model.run_until(lambda: model.policy.drained)  # noqa: B023
        assert sorted(model.results + numbers_in(model.policy.end_draining())) == list(range(300))


def test_a_worker_runs_other_tasks_while_one_waits_for_rows():
    class Unlucky(Reading):
        def load(self, data):
            if data[0] < self.unlucky:
                yield Request(np.array([1]), np.zeros(1, np.int32))
            return Loaded(data.tolist(), [])

    def results_with(unlucky):
        app, sent, results = Unlucky(None, None), [], []
        worker, app.unlucky = LoadingWorker(app, Schedule(), None, sent.append), unlucky
        tasks = as_tasks([piece(i, i + 1, 9) for i in range(9)])
        while worker.waiting and len(results) < 9 - unlucky:
            worker.obey(Give([tasks.pop(0)]))
            while not worker.is_blocked:
                results += (worker.work() or Report()).results.tolist()
        assert len(sent) == min(unlucky, MOST_HELD)
        return results

    assert results_with(MOST_HELD - 1) == list(range(MOST_HELD - 1, 9))
    assert results_with(MOST_HELD + 1) == []  # it takes no more than it may hold


def test_rows_that_were_not_asked_for_are_refused():
    cache = RowCache(STARTS, np.zeros(50, np.int32))
    with pytest.raises(ValueError, match="not asked for"):
        cache.receive(TABLE[:3])
    cache.want("worker", Want(1, np.array([4])))
    cache.messages()
    for wrong in (TABLE[:0], TABLE[:2], TABLE[:4]):
        with pytest.raises(ValueError, match="wrong length"):
            cache.receive(wrong)
    assert cache.messages() == ([], [])
