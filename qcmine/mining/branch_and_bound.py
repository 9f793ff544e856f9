"""If only the largest size counts, each set that is found rules out all smaller sizes."""

import numpy as np

from qcmine.job import Job, LargestJob
from qcmine.mining.largest_first import LargestFirst


class LargestSize(LargestFirst):
    """For a top 1. It lists every set of the largest size, so as to give the first of them."""

    @property
    def least_size(self) -> int:
        return max(self.best.least_size, self.largest.found)

    @property
    def is_least_size_tight(self) -> bool:
        """That is so once the local search has run. The clique search needs no such help."""
        has_run = self.best.rounds > 0 or self.reduced.known_size > 0
        return (has_run or self.job.wants_one_clique) and not self.is_narrowed


class AnyLargest(LargestSize):
    """Any set of the largest size will do, so only sets larger than the best one are sought."""

    @property
    def least_size(self) -> int:
        return max(self.best.least_size, self.largest.found + 1)

    @property
    def has_many_ties(self) -> bool:
        return False

    @property
    def complete_from_size(self) -> int:
        return self.largest.found + 1 if self.final_count else super().complete_from_size

    def end_if_proved(self, *, is_last_chance: bool = False) -> None:
        """The job is finished once the best set has reached the bound."""
        if is_last_chance and not self.finished:
            self.search_locally()
        found, at_most = self.largest
        if found < max(at_most, self.job.min_size):
            return
        self.arbitrary_ties = True
        if self.final_count:
            return
        with self._clock.phase("filter"):
            if found > self._largest_candidate:
                members = self.best.held[0]
                self.maximal.add(np.append(len(members), members).astype(np.int32))
            self.maximal.settle(found)
        self.searched_from, self.step = found, None


def state_type_for(job: Job) -> type[LargestFirst]:
    if not job.wants_one_size:
        return LargestFirst
    return AnyLargest if isinstance(job, LargestJob) else LargestSize
