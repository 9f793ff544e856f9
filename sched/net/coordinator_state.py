"""The coordinator's state machine: it tracks each peer's lease and load, and plans the stealing.

Updates come in and messages go out, with no I/O and no clock. The coordinator's own workers use the
same policy.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field

from qcmine.sched.net import stealing
from qcmine.sched.net.messages import (
    EVERY_TASK,
    Ack,
    Facts,
    Grant,
    Message,
    Recall,
    Traffic,
    Update,
)
from qcmine.sched.net.stealing import HOME, Counts, Load
from qcmine.sched.policy import Policy
from qcmine.sched.shares import Share


@dataclass
class _Peer:
    share: Share
    granted: int = 0
    busy: int = 0
    informed: int = 0  # how many of the policy's standing orders it has had
    traffic: Traffic = field(default_factory=Traffic)
    is_draining: bool = False  # since its last grant, it has been told to release every task


class CoordinatorState:
    def __init__(self, policy: Policy, now: float) -> None:
        self._policy = policy
        self._peers: dict[Hashable, _Peer] = {}
        self._loads: dict[Hashable, Load] = {HOME: Load(0, 0)}  # granted tasks count as arrived
        self._asked = Counts()  # the recalls that are not answered yet
        self._in_transit: set[int] = set()  # tasks in the queue that peers have released
        self._outbox: list[tuple[Hashable, Message]] = []
        self._has_news = self._has_arrivals = False
        self._planned = self._now = now
        self._informed = 0  # every peer has had so many standing orders
        self._busy = 0  # of the coordinator's own workers, since then
        self.home = Share(HOME)

    @property
    def workers(self) -> int:
        return self._policy.workers + sum(self._loads[peer].workers for peer in self._peers)

    @property
    def busy(self) -> int:
        return self._policy.busy + sum(peer.busy for peer in self._peers.values())

    @property
    def next_plan(self) -> float:
        """The time by which `messages` must be called again, even if no update arrives."""
        return self._planned + stealing.PLAN_SECONDS

    def join(self, peer: Hashable, share: Share) -> None:
        """Add a peer, whose work is recorded in `share`. It gets tasks after its first update."""
        self._peers[peer], self._loads[peer] = _Peer(share), Load(0, 0)
        self._policy.admit(peer)
        self._informed = 0

    def lose(self, peer: Hashable) -> None:
        """Queue a peer's tasks again. The network may be at fault, so no crash is counted."""
        del self._peers[peer], self._loads[peer]
        self._asked.pop(peer, None)
        self._policy.lose(peer, died=False)
        self._has_news = True

    def update(self, peer: Hashable, update: Update) -> None:
        """Apply an update. Raises ValueError, and changes nothing, if it contradicts the lease."""
        known, report, (workers, surplus) = self._peers[peer], update.report, update.load
        if update.granted > known.granted or not self._policy.fits(peer, report):
            raise ValueError("a report does not fit the lease")
        self._policy.report(peer, report)
        self._loads[peer] = Load(workers, surplus + known.granted - update.granted)
        if report.released or surplus < 0:
            self._asked.pop(peer, None)
        self._in_transit.update(report.released)
        self._has_news = True
        self._has_arrivals |= bool(report.released)
        self._outbox.append((peer, Ack()))
        known.busy = update.busy
        stolen = 0 if known.is_draining else len(report.released)
        known.share.add(workers, update.busy_seconds, report.tally.run, stolen)
        known.share.pulled_bytes += update.traffic.pulled - known.traffic.pulled
        known.share.evicted_bytes += update.traffic.evicted - known.traffic.evicted
        known.traffic = update.traffic

    def messages(self, now: float) -> list[tuple[Hashable, Message]]:
        """Return the messages to send. Call this after any change to the policy."""
        policy = self._policy
        self.home.add(policy.workers, self._busy * (now - self._now))
        self._busy, self._now, planning = policy.busy, now, now >= self.next_plan
        if planning:
            self._planned = now
            # Expect no tasks from peers that have not answered a recall: they may be frozen.
            self._asked = dict.fromkeys(self._asked, 0)
        if policy.done:
            self._in_transit.clear()
        home = Load(policy.workers, policy.surplus)
        if len(policy.standing) > self._informed:
            self._inform()
        if policy.draining:
            self._recall_everything()
        elif planning or self._has_news or home != self._loads[HOME]:
            self._loads[HOME] = home
            self._grant(stealing.grants(self._loads, levelling=planning or self._has_arrivals))
            if planning:
                self._recall(stealing.recalls_for_levelling(self._loads))
            self._recall_for_idle()
            self._has_news = self._has_arrivals = False
        messages, self._outbox = self._outbox, []
        return messages

    def _inform(self) -> None:
        """A peer that has no worker yet may still be fetching the job, so it must wait."""
        standing = self._policy.standing
        for peer, known in self._peers.items():
            if self._loads[peer].workers:
                orders, known.informed = standing[known.informed :], len(standing)
                self._outbox += [(peer, Facts(facts)) for _, facts in orders if facts is not None]
        self._informed = min(
            (peer.informed for peer in self._peers.values()), default=len(standing)
        )

    def _grant(self, counts: Counts) -> None:
        for peer, count in counts.items():
            tasks = self._policy.lend(peer, count)
            self._peers[peer].granted += count
            self._peers[peer].is_draining = False
            self._add_surplus(peer, count)
            self._add_surplus(HOME, -count)
            self._asked.pop(peer, None)
            self._outbox.append((peer, Grant(tasks)))
            if self._policy.workers:  # the first tasks of a step are nobody's, so not stolen
                made_here = (task.parent != 0 and task.id not in self._in_transit for task in tasks)
                self.home.add(stolen=sum(made_here))
            self._in_transit.difference_update(task.id for task in tasks)

    def _recall_for_idle(self) -> None:
        policy, counts = self._policy, Counts()
        if not policy.done:
            counts = stealing.recalls_for_idle(self._loads, self._asked, splitting=policy.eager)
        policy.demand = counts.pop(HOME, 0)
        self._recall(counts)

    def _recall(self, counts: Counts) -> None:
        for peer in [peer for peer in counts if peer not in self._asked]:
            self._asked[peer] = counts[peer]
            self._outbox.append((peer, Recall(counts[peer])))

    def _recall_everything(self) -> None:
        for peer, known in self._peers.items():
            if not known.is_draining and self._policy.holds_tasks(peer):
                known.is_draining = True
                self._outbox.append((peer, Recall(EVERY_TASK)))

    def _add_surplus(self, host: Hashable, count: int) -> None:
        workers, surplus = self._loads[host]
        self._loads[host] = Load(workers, surplus + count)
