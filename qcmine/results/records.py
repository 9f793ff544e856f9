"""Records: sets of vertices in one flat array, each after its size."""

from qcmine.arrays import Ints
from qcmine.jit import kernel


@kernel
def count_records(records: Ints) -> int:
    count, at = 0, 0
    while at < len(records):
        count += 1
        at += 1 + max(records[at], 0)
    return count
