"""A peer's state machine: it merges its workers' reports into updates, with no I/O or clock."""

import math

from qcmine.sched.net.messages import EVERY_TASK, Ack, Grant, Recall, Update
from qcmine.sched.net.stealing import Load
from qcmine.sched.policy import Policy
from qcmine.sched.tasks import Report, merged

UPDATE_SECONDS = 1.0
IDLE_UPDATE_SECONDS = 0.01  # the least time between updates that only change the idle count
MOST_UNREAD = 4  # updates. With `_FULL`, this bounds the backlog of a busy coordinator.

_FULL = 1 << 20  # integers


class PeerState:
    """`policy` is that of the peer's own engine."""

    def __init__(self, policy: Policy, now: float) -> None:
        self._policy = policy
        self._reports: list[Report] = []
        self._size = self._serial = self._unread = self._granted = 0
        self._told = 0  # the surplus that the coordinator believes in
        self._sent, self._now = -math.inf, now
        self._busy, self._busy_seconds = 0, 0.0

    @property
    def is_full(self) -> bool:
        """Whether the workers must wait until an update has been sent."""
        return self._size >= _FULL

    @property
    def next_update(self) -> float:
        """When an update is due, if nothing else happens."""
        policy = self._policy
        if self._unread >= MOST_UNREAD:
            return math.inf
        has_run_out = policy.done and bool(self._reports)
        if has_run_out or policy.drained or self.is_full or (policy.demand and policy.surplus > 0):
            return -math.inf
        idle_count_changed = min(policy.surplus, 0) != min(self._told, 0)
        return self._sent + (IDLE_UPDATE_SECONDS if idle_count_changed else UPDATE_SECONDS)

    def obey(self, message: Ack | Grant | Recall) -> None:
        match message:
            case Ack():
                self._unread -= 1
            case Grant(tasks):
                self._policy.adopt(tasks)
                self._policy.demand, self._policy.draining = 0, False
                self._granted += len(tasks)
                self._told += len(tasks)
            case Recall(most) if most == EVERY_TASK:
                self._policy.demand, self._policy.draining = 0, True
            case Recall(most):
                self._policy.demand = most

    def add(self, report: Report) -> None:
        """Keep a worker's report, which the policy has accepted, for the next update."""
        self._reports.append(report)
        self._size += len(report.results) + sum(len(task.data) for task in report.opened)

    def update(self, now: float) -> Update | None:
        """Return the update to send, if one is due. Call this after any change to the policy."""
        policy = self._policy
        self._busy_seconds += self._busy * (now - self._now)
        self._busy, self._now = policy.busy, now
        if now < self.next_update:
            return None
        spare = min(policy.demand, policy.surplus)
        tasks = policy.end_draining() if policy.drained else policy.surrender(spare)
        released = [task.id for task in tasks]
        if released or policy.surplus < 0:  # either answers a recall
            policy.demand = 0
        self._serial += 1
        report = merged(self._reports)._replace(released=released, serial=self._serial)
        load = Load(policy.workers, policy.surplus)
        update = Update(report, load, self._granted, policy.busy, self._busy_seconds)
        self._reports, self._size, self._busy_seconds = [], 0, 0.0
        self._sent, self._told = now, load.surplus
        self._unread += 1
        return update
