"""A bit for each rule that can be turned off."""

from qcmine.job import Job
from qcmine.job.mining import RULES

DIAMETER = 1 << RULES.index("diameter")
SIZE = 1 << RULES.index("size")
DEGREE = 1 << RULES.index("degree")
UPPER_BOUND = 1 << RULES.index("upper-bound")
LOWER_BOUND = 1 << RULES.index("lower-bound")
CRITICAL_VERTEX = 1 << RULES.index("critical-vertex")
COVER_VERTEX = 1 << RULES.index("cover-vertex")
ITERATION = 1 << RULES.index("iteration")
LOOKAHEAD = 1 << RULES.index("lookahead")
ALL_CRITICAL = 1 << RULES.index("all-critical")
EMPTY_BOUNDS = 1 << RULES.index("empty-bounds")
ROOT_COVER = 1 << RULES.index("root-cover")
ORDERING = 1 << RULES.index("ordering")
RECODING = 1 << RULES.index("recoding")


def switches_of(job: Job) -> int:
    return sum(1 << RULES.index(rule) for rule in job.rules)
