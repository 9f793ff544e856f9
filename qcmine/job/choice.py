"""Which type of job a user's options or a stored run.json stand for."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

from qcmine.errors import InputError
from qcmine.job.base import AnyJob
from qcmine.job.blocks import BlocksJob, LargestBlockJob
from qcmine.job.expansion import ExpansionJob
from qcmine.job.filtering import FilterJob
from qcmine.job.groups import CohesionJob, GroupsJob, SizeJob
from qcmine.job.mining import Job, LargestJob
from qcmine.job.models import model_of
from qcmine.job.numbers import parse_fdr, parse_overlap, sizes_of_sides
from qcmine.job.surprise import SurpriseJob
from qcmine.wording import option

GROUP_JOBS: dict[str, type[GroupsJob]] = {
    kind.by: kind for kind in (CohesionJob, SizeJob, SurpriseJob)
}


def groups_job(
    by: str,
    gamma: object = None,
    plex: int | None = None,
    overlap: object = None,
    min_size: int | Sequence[int] | None = None,
    fdr: object = None,
    **options: Any,
) -> GroupsJob:
    """From what a user gave. An option that is None takes the default for that way of grouping."""
    if not isinstance(by, str) or by not in GROUP_JOBS:
        raise InputError(f"{option('by')} is one of {', '.join(GROUP_JOBS)}, not {by!r}.")
    kind = GROUP_JOBS[by]
    gamma = kind.default_gamma if gamma is None and plex is None else gamma
    model = model_of(gamma, plex, two_mode=kind is SurpriseJob)
    if kind is SurpriseJob and min_size is not None:
        options["min_sizes"] = sizes_of_sides(min_size)
        min_size = sum(options["min_sizes"])
    elif isinstance(min_size, Sequence):
        raise InputError(
            f"Groups by {by} have no sides, so {option('min_size')} is one number.\n"
            f"For the blocks of a two-mode graph, pass {option('by', 'surprise')}."
        )
    options |= {
        "min_size": min_size,
        "overlap": overlap if overlap is None else parse_overlap(overlap),
        "fdr": fdr if fdr is None else parse_fdr(fdr),
    }
    return kind(model, **{name: value for name, value in options.items() if value is not None})


def likely_job(by: str | None, job_by: Callable[[str], GroupsJob]) -> GroupsJob:
    """Check the options before the graph is read. Without `by`, the graph has the last word."""
    try:
        return job_by(CohesionJob.by if by is None else by)
    except InputError:
        if by is None:
            with contextlib.suppress(InputError):
                return job_by(SurpriseJob.by)
        raise


def job_from_json(stored: dict[str, Any] | None) -> AnyJob:
    """The job that wrote this with `to_json`."""
    if stored is None:
        return FilterJob()
    if grouping := stored.get("grouping"):
        return GROUP_JOBS[grouping["by"]].from_json(stored | grouping)
    if expansion := stored["expansion"]:
        return ExpansionJob.from_json(stored | expansion)
    if "min_sizes" in stored:
        return (LargestBlockJob if stored.get("largest") else BlocksJob).from_json(stored)
    return (LargestJob if stored.get("largest") else Job).from_json(stored)
