"""Which job the options of `mine` stand for."""

import math
from collections.abc import Iterable, Sequence

from qcmine.errors import InputError
from qcmine.job.mining import Job
from qcmine.job.models import model_of
from qcmine.job.numbers import sizes_of_sides
from qcmine.wording import option


def mining_job(
    gamma: object,
    min_size: int | Sequence[int] | None,
    top: int | None,
    containing: Iterable[str] = (),
    *,
    plex: int | None,
    largest: bool,
    two_mode: bool,
) -> Job:
    if not two_mode:
        if isinstance(min_size, Sequence):
            raise InputError(
                f"A quasi-clique has no sides, so {option('min_size')} is one number.\n"
                f"For the blocks of a two-mode graph, pass {option('two_mode', True)}."
            )
        return Job.of(gamma, min_size, top, containing, plex=plex, largest=largest)
    from qcmine.job.blocks import DEFAULT_MIN_SIZES, BlocksJob, LargestBlockJob

    sizes = DEFAULT_MIN_SIZES if min_size is None else sizes_of_sides(min_size)
    area = math.prod(sizes)
    job = Job.of(
        gamma, None if min_size is None else area, top, containing, plex=plex, largest=largest
    )
    kind = LargestBlockJob if largest else BlocksJob
    model = model_of(gamma, plex, two_mode=True)
    return kind(model, area, job.top, job.containing, min_sizes=sizes)
