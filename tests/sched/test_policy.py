"""The real policy and real workers, with a seeded random network and clock."""

import itertools
import random
from collections import Counter, deque

import pytest
from counting import Counting, counting, numbers_in, piece, random_schedule

from qcmine.sched import policy as policy_module
from qcmine.sched.policy import AskSplit, Give, Policy, ReleaseAll, RepeatedCrashError
from qcmine.sched.queues import GlobalQueue, SpillFile
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import Report, Tally, as_tasks
from qcmine.sched.worker import Worker


class Model:
    def __init__(self, rng, seen):
        self.rng, self.seen, self.now = rng, seen, 0.0
        self.schedule = random_schedule(rng, batch=rng.choice([1, 2, 50]))
        self.spill = SpillFile(None)
        queue = GlobalQueue(self.spill, self.schedule.batch)
        self.policy = Policy(
            queue, eager=self.schedule.splits_for_idle, tasks_per_order=rng.choice([1, 3])
        )
        self.size = rng.randint(1, 40)
        cuts = sorted({0, self.size, *rng.choices(range(self.size), k=2)})
        self.policy.submit(as_tasks([piece(*cut, self.size) for cut in itertools.pairwise(cuts)]))
        self.orders, self.reports, self.alive = {}, {}, []
        self.results, self.delivered = [], []

    def join(self):
        worker = Worker(Counting(counting().arrays), self.schedule, None, lambda: self.now)
        self.orders[worker], self.reports[worker] = deque(), deque()
        self.alive.append(worker)
        self.policy.join(worker)

    def work(self, worker):
        if self.orders[worker] and self.rng.random() < 0.7:
            worker.obey(self.orders[worker].popleft())
        if not worker.waiting and (report := worker.work()):
            self.reports[worker].append(report)

    def deliver(self, worker, report):
        if self.policy.report(worker, report):
            self.results += report.results.tolist()
            self.delivered.append((worker, report))
            self.seen.update(report.tally.plus(self.spill.take_tally())._asdict())
        else:
            self.seen["ignored"] += 1

    def step(self):
        rng, worker = self.rng, self.rng.choice(list(self.reports))
        self.now += rng.random() / 10
        chance = rng.random()
        if chance < 0.5 and self.alive:
            self.work(rng.choice(self.alive))
        elif chance < 0.9 and self.reports[worker]:  # a dead worker's may still arrive
            self.deliver(worker, self.reports[worker].popleft())
        elif 0.9 <= chance < 0.94 and self.delivered:
            self.deliver(*rng.choice(self.delivered))
        elif 0.94 <= chance < 0.95 and worker in self.alive:
            self.alive.remove(worker)
            self.policy.lose(worker, died=True)
            self.seen["deaths"] += 1
        elif chance >= 0.95 and len(self.alive) < 4:
            self.join()
        for receiver, order in self.policy.orders():
            assert receiver in self.alive
            self.orders[receiver].append(order)
            self.seen[type(order).__name__] += 1

    def close(self):
        for holder in (self.spill, *self.reports):
            holder.close()


def test_in_any_interleaving_all_work_counts_once_and_the_run_ends_just_then(monkeypatch):
    monkeypatch.setattr(policy_module, "MOST_CRASHES", 1000)
    seen = Counter()
    for seed in range(2000):
        model = Model(random.Random(seed), seen)
        model.join()
        for _ in range(20_000):
            assert model.policy.done == (len(model.results) >= model.size), seed
            if model.policy.done:
                break
            model.step()
        assert sorted(model.results) == list(range(model.size)), seed
        model.close()
    assert all(seen[kind] > 1000 for kind in ("split", "spilled", "deaths", "ignored", "AskSplit"))


def test_in_any_interleaving_the_withdrawn_tasks_are_just_the_work_that_is_left(monkeypatch):
    monkeypatch.setattr(policy_module, "MOST_CRASHES", 1000)
    seen = Counter()
    for seed in range(500):
        model = Model(random.Random(seed), seen)
        model.join()
        policy, everything = model.policy, list(range(model.size))
        while not policy.done:
            for _ in range(model.rng.randint(1, 60)):
                model.step()
            policy.draining, gives, before = True, seen["Give"], len(model.results)
            for _ in range(20_000):
                if policy.drained:
                    break
                model.step()
            tasks = policy.end_draining()
            assert (policy.done, seen["Give"]) == (True, gives), seed
            assert sorted(model.results + numbers_in(tasks)) == everything, seed
            seen["withdrawn"] += len(model.results) - before < len(numbers_in(tasks))
            policy.submit(as_tasks([piece(*task.data, model.size) for task in tasks]))
        assert sorted(model.results) == everything, seed
        model.close()
    assert all(seen[kind] > 500 for kind in ("withdrawn", "ReleaseAll", "deaths", "spilled")), seen


@pytest.mark.parametrize("pausing", [False, True])
def test_a_worker_releases_all_without_another_slice_of_work(pausing):
    worker = Worker(Counting(counting().arrays), Schedule(), None)
    tasks = as_tasks([piece(0, 9, 99), piece(9, 99, 99)])
    worker.obey(Give(tasks))
    worker.waiting = pausing
    worker.obey(ReleaseAll(is_answer=False))
    assert worker.waiting == pausing
    if pausing:
        worker.obey(ReleaseAll(is_answer=True))
    report = worker.work()
    assert (report.released, len(report.results)) == ([task.id for task in tasks], 0)


def started(*ends):
    policy = Policy(deque(), eager=True)
    tasks = as_tasks([piece(0, end, sum(ends)) for end in ends])
    policy.submit(tasks)
    policy.join("one")
    assert policy.orders() == [("one", Give(tasks[:1]))]
    return policy, tasks


def test_a_big_task_is_given_before_new_work_is_spawned():
    policy, (first, _) = started(10, 20)
    (big,) = as_tasks([piece(5, 10, 10)])
    report = Report([first.id], [big], released=[big.id], wants_work=True, serial=1)
    assert policy.report("one", report)
    assert policy.orders() == [("one", Give([big]))]


@pytest.mark.parametrize(("eager", "hands"), [(True, [[0, 2, 4], [1, 3, 5]]), (False, [[0], [1]])])
def test_several_tasks_are_dealt_in_turn_if_they_can_be_had_back(eager, hands):
    policy = Policy(deque(), eager=eager, tasks_per_order=3)
    tasks = as_tasks([piece(0, end, 28) for end in range(1, 8)])
    policy.submit(tasks)
    policy.join("one")
    policy.join("two")
    assert [order for _, order in policy.orders()] == [
        Give([tasks[i] for i in hand]) for hand in hands
    ]


def test_an_idle_worker_makes_one_request_to_split():
    policy, _ = started(10)
    policy.join("two")
    assert policy.orders() == [("one", AskSplit())]
    assert policy.orders() == []


def test_a_task_survives_two_deaths_and_not_a_third():
    policy, (task,) = started(10)
    for crashes in (1, 2):
        policy.lose("one", died=True)
        policy.join("one")
        assert policy.orders() == [("one", Give([task._replace(crashes=crashes)]))]
    with pytest.raises(RepeatedCrashError):
        policy.lose("one", died=True)


def test_a_worker_reports_its_progress_even_on_one_task_that_is_never_split():
    ticks = itertools.count(step=0.001)
    schedule = Schedule(decompose="none")
    worker = Worker(Counting(counting().arrays), schedule, None, lambda: next(ticks))
    worker.obey(Give(as_tasks([piece(0, 10**6, 10**6)])))
    times, tally = [0], Tally()
    while times[-1] < 30:
        if report := worker.work():
            times.append(next(ticks))
            tally = tally.plus(report.tally)
            assert min(task.data[0] for task in report.opened) == report.results[-1] + 1
    assert max(later - earlier for earlier, later in itertools.pairwise(times)) < 1.1
    assert (tally.run, tally.split) == (1, 0)
