"""Further groups for vertices that the user asked about, and that the whole search left out."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from fractions import Fraction

import numpy as np

from qcmine.arrays import Ints
from qcmine.cohesion.network import Flags, Network
from qcmine.cohesion.score import measured
from qcmine.cohesion.sets import Sets, listed, taken
from qcmine.sched.polling import Poll


def holding_any(sets: Sets, is_marked: Flags) -> Flags:
    """For each set, whether it has a marked vertex."""
    marked_before = np.append(0, np.cumsum(is_marked[sets.members]))
    return np.diff(marked_before[sets.starts]) > 0


def further_groups(
    network: Network,
    groups: list[Ints],
    candidates: Sets,
    left_out: Iterable[int],
    overlap: Fraction | None,
    poll: Poll,
) -> list[Ints]:
    """Best first, each candidate that holds a vertex still left out, and is no near-copy."""
    holders: dict[int, list[int]] = defaultdict(list)
    sizes, further, waiting = list[int](), list[Ints](), set(left_out)

    def keep(members: list[int]) -> None:
        for v in members:
            holders[v].append(len(sizes))
        sizes.append(len(members))

    def fits(members: list[int]) -> bool:
        used = sum(v in holders for v in members)
        shared = Counter(group for v in members for group in holders.get(v, ()))
        is_new = all(2 * both <= len(members) + sizes[g] - both for g, both in shared.items())
        return is_new and (overlap is None or used <= overlap * len(members))

    for group in groups:
        poll()
        keep(group.tolist())
    order = np.argsort(-measured(network, candidates, poll)[0], kind="stable")
    for candidate in listed(taken(candidates, order)):
        poll()
        members = candidate.tolist()
        if not waiting.isdisjoint(members) and fits(members):
            keep(members)
            waiting.difference_update(members)
            further.append(candidate)
    return further
