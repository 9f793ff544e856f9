"""The real state machines, policies and workers, with a seeded random network and clock."""

import itertools
import random
from collections import Counter, deque

import numpy as np
import pytest
from counting import Counting, counting, numbers_in, piece, random_schedule

from qcmine.sched.net import peer_state, stealing
from qcmine.sched.net.coordinator_state import CoordinatorState
from qcmine.sched.net.messages import Ack, Grant, Recall, Update, decode, encode
from qcmine.sched.net.peer_state import PeerState
from qcmine.sched.net.stealing import HOME, Load
from qcmine.sched.policy import Policy
from qcmine.sched.shares import Share
from qcmine.sched.tasks import Report, Tally, as_tasks
from qcmine.sched.worker import Worker

pytestmark = pytest.mark.usefixtures("private")


class Host:
    def __init__(self, model, workers):
        schedule = model.schedule
        self.policy = Policy(deque(), eager=schedule.splits_for_idle)
        self.workers = [
            Worker(Counting(counting().arrays), schedule, None, lambda: model.now)
            for _ in range(workers)
        ]
        for worker in self.workers:
            self.policy.join(worker)
        self.state, self.up, self.down = PeerState(self.policy, model.now), deque(), deque()

    def work(self, rng):
        reports = []
        for worker in self.workers:
            for receiver, order in self.policy.orders():
                receiver.obey(order)
            if not worker.waiting and rng.random() < 0.7 and (report := worker.work()):
                assert self.policy.report(worker, report)
                reports.append(report)
        return reports


class Model:
    def __init__(self, rng, seen):
        self.rng, self.seen, self.now = rng, seen, 0.0
        self.schedule = random_schedule(rng)
        self.home = Host(self, rng.randint(0, 2))
        self.state = CoordinatorState(self.home.policy, self.now)
        self.peers, self.results, self.open = [], [], set()

    def submit(self, size):
        cuts = sorted({0, size, *self.rng.choices(range(size), k=2)})
        tasks = as_tasks([piece(*cut, size) for cut in itertools.pairwise(cuts)])
        self.home.policy.submit(tasks)
        self.count(Report(opened=tasks))

    def count(self, report):
        """As the journal is replayed."""
        self.results += report.results.tolist()
        self.open.update(task.id for task in report.opened)
        for id_ in report.closed:
            self.open.remove(id_)

    def run(self, peer):
        while peer.down and self.rng.random() < 0.7:
            peer.state.obey(decode(peer.down.popleft()))
        for report in peer.work(self.rng):
            peer.state.add(report)
        if update := peer.state.update(self.now):
            peer.up.append(encode(update))

    def step(self):
        rng, chance = self.rng, self.rng.random()
        self.now += rng.random() / 20
        peer = rng.choice(self.peers) if self.peers else None
        if chance < 0.1:
            for report in self.home.work(rng):
                self.count(report)
        elif chance < 0.6 and peer:
            self.run(peer)
        elif 0.6 <= chance < 0.93 and peer and peer.up:
            update = decode(peer.up.popleft())
            self.state.update(peer, update)
            self.count(update.report)
            self.seen["released"] += len(update.report.released)
        elif 0.93 <= chance < 0.935 and peer:
            self.peers.remove(peer)
            self.state.lose(peer)
            self.seen["lost"] += 1
        elif chance >= 0.95 and len(self.peers) < 3:
            self.peers.append(Host(self, rng.randint(1, 3)))
            self.state.join(self.peers[-1], Share("peer"))
        for receiver, message in self.state.messages(self.now):
            receiver.down.append(encode(message))
            self.seen[type(message).__name__] += 1


def test_in_any_interleaving_of_hosts_all_work_counts_once_and_a_step_ends_just_then():
    seen = Counter()
    for seed in range(150):
        model = Model(random.Random(seed), seen)
        for size in model.rng.choices(range(1, 120), k=2):
            model.results = []
            model.submit(size)
            for _ in range(50_000):
                assert model.home.policy.done == (len(model.results) >= size), seed
                if model.home.policy.done:
                    break
                model.step()
            assert (sorted(model.results), model.open) == (list(range(size)), set()), seed
    assert all(seen[kind] > 100 for kind in ("released", "lost", "Grant", "Recall")), seen


def test_in_any_interleaving_of_hosts_the_withdrawn_tasks_are_just_the_work_that_is_left():
    seen = Counter()
    for seed in range(80):
        model = Model(random.Random(seed), seen)
        policy = model.home.policy
        for size in (5000, 5000, 5000):  # too much to finish in the steps that it is given
            model.results = []
            model.submit(size)
            for _ in range(model.rng.randint(1, 150)):
                model.step()
            seen["held"] += any(map(policy.holds_tasks, model.peers))
            policy.draining = True
            for _ in range(400):
                if policy.drained:
                    break
                model.step()
            assert policy.drained, seed
            tasks = policy.end_draining()
            model.count(Report(closed=[task.id for task in tasks]))
            assert sorted(model.results + numbers_in(tasks)) == list(range(size)), seed
            assert not model.open
    assert seen["held"] > 100


def state_with(tasks, *peers):
    """Each peer has one idle worker."""
    policy = Policy(deque(), eager=True)
    policy.submit(tasks)
    state = CoordinatorState(policy, 0)
    for peer in peers:
        state.join(peer, Share(peer))
        state.update(peer, Update(Report(serial=1), Load(1, -1), 0, 0, 0))
    return state, [sent for sent in state.messages(0) if not isinstance(sent[1], Ack)]


def test_a_busy_host_is_asked_at_once_to_split_for_an_idle_one():
    tasks = as_tasks([piece(0, 9, 9)])
    assert state_with(tasks, "a", "b")[1] == [("a", Grant(tasks)), ("a", Recall(1))]


def test_a_host_that_does_not_answer_holds_up_the_others_only_until_the_next_plan():
    state, _ = state_with(as_tasks([piece(0, 9, 18), piece(9, 18, 18)]), "frozen", "busy", "dry")
    state.update("busy", Update(Report(serial=2), Load(1, 0), 1, 1, 0))
    assert [type(message) for _, message in state.messages(0.5)] == [Ack]
    assert ("busy", Recall(1)) in state.messages(1)


def test_the_plan_moves_a_bounded_batch_from_above_the_average_to_below_it():
    loads = {HOME: Load(0, 0), "rich": Load(2, 40), "fair": Load(4, 20), "poor": Load(6, 0)}
    assert stealing.recalls_for_levelling(loads) == {"rich": 30}
    loads |= {HOME: Load(0, 30), "rich": Load(2, 10)}
    assert stealing.grants(loads, levelling=True) == {"poor": 30}
    assert stealing.grants(loads, levelling=False) == {}
    loads |= {HOME: Load(0, 10**4), "rich": Load(2, 10**5)}
    assert stealing.recalls_for_levelling(loads) == {"rich": stealing.MOST_MOVED}
    assert set(stealing.grants(loads, levelling=True).values()) == {stealing.MOST_MOVED}


(HELD,), (NEW,) = as_tasks([piece(0, 9, 9)]), as_tasks([piece(1, 9, 9)])


@pytest.mark.parametrize(
    "report",
    [
        Report([HELD.id], serial=1),
        Report([NEW.id], serial=2),
        Report([HELD.id, HELD.id], serial=2),
        Report([HELD.id], released=[HELD.id], serial=2),
        Report(released=[NEW.id], serial=2),
        Report(opened=[HELD], serial=2),
        Report(opened=[NEW, NEW], serial=2),
        Report(opened=[NEW._replace(crashes=3)], serial=2),
        Report(tally=Tally(run=-1), serial=2),
        Report(wants_work=True, serial=2),
    ],
)
def test_a_report_that_does_not_fit_its_lease_is_refused_and_changes_nothing(report):
    state, _ = state_with([HELD], "a")
    with pytest.raises(ValueError, match="does not fit"):
        state.update("a", Update(report, Load(1, 0), 1, 1, 0))
    state.update("a", Update(Report([HELD.id], serial=2), Load(1, -1), 1, 0, 0))


def test_a_peer_whose_updates_are_not_read_fills_up_and_waits():
    state, sent = PeerState(Policy(deque(), eager=True), 0), 0
    for now in range(100):
        if not state.is_full:
            state.add(Report(results=np.zeros(1 << 19, np.int32)))
        sent += state.update(now) is not None
    assert (sent, state.is_full) == (peer_state.MOST_UNREAD, True)
    state.obey(Ack())
    assert len(state.update(100).report.results) == 1 << 20
    assert not state.is_full
