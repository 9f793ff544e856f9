"""Whether each group keeps to the limits on its overlap with the earlier ones."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from qcmine.job.groups import CohesionJob, GroupsJob
from qcmine.verify.sets import Fault, Sets, spans


def overlapping(sets: Sets, job: GroupsJob, counted: NDArray[np.bool_]) -> Iterator[Fault]:
    """The first group that breaks each limit. Only the `counted` vertices count as members."""
    owners = np.repeat(np.arange(len(sets.sizes)), sets.sizes)[counted[sets.members]]
    members = sets.members[counted[sets.members]]
    first_holder = np.full(len(counted), len(sets.sizes))
    np.minimum.at(first_holder, members, owners)
    sizes = np.bincount(owners, minlength=len(sets.sizes))
    used = np.bincount(owners[first_holder[members] < owners], minlength=len(sets.sizes))
    if job.overlap is not None:
        for i in np.flatnonzero(used).tolist():
            if int(used[i]) > job.overlap * int(sizes[i]):
                yield Fault(i + 1, f"earlier groups have {used[i]} of its {sizes[i]} members")
                break
    if isinstance(job, CohesionJob):
        yield from _near_copies(sets, np.flatnonzero(2 * used > sizes).tolist())


def _near_copies(sets: Sets, suspects: list[int]) -> Iterator[Fault]:
    """The first of these sets that has a Jaccard index over 0.5 with an earlier one.

    The earlier one holds over half of its members, and so it holds one of the rarer half.
    """
    owners = np.repeat(np.arange(len(sets.sizes)), sets.sizes)
    holders, frequency = owners[np.argsort(sets.members)], np.bincount(sets.members)
    starts = np.append(0, frequency.cumsum())
    for i in suspects:
        members = sets.one(i)
        rarer = members[np.argsort(frequency[members])[: (len(members) + 1) // 2]]
        own = set(members.tolist())
        for other in sorted(j for j in set(holders[spans(starts, rarer)[0]].tolist()) if j < i):
            shared = len(own.intersection(sets.one(other).tolist()))
            if 2 * shared > len(own) + sets.sizes[other] - shared:
                yield Fault(i + 1, "it has a Jaccard index over 0.5 with", other + 1)
                return
