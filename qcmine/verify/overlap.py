"""Whether each group keeps to the limits on its overlap with the earlier ones."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from qcmine.job import CohesionJob, GroupsJob
from qcmine.verify.sets import Fault


def overlapping(sets: Iterable[list[int]], job: GroupsJob) -> Iterator[Fault]:
    """The first group that does not, if any. Of a block, pass only the left members."""
    holders: dict[int, list[int]] = defaultdict(list)
    sizes = []
    for i, members in enumerate(sets):
        sizes.append(size := len(members))
        used = sum(v in holders for v in members)
        if job.overlap is not None and used > job.overlap * size:
            yield Fault(i + 1, f"earlier groups have {used} of its {size} members")
            return
        if isinstance(job, CohesionJob):
            for other, shared in Counter(j for v in members for j in holders[v]).items():
                if 2 * shared > size + sizes[other] - shared:
                    yield Fault(i + 1, "it has a Jaccard index over 0.5 with", other + 1)
                    return
        for v in members:
            holders[v].append(i)
