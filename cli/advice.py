"""The parts of a summary that describe groups, and that point to the command which suits better."""

import itertools
from collections.abc import Iterator

from qcmine.job import GROUP_MIN_SIZE
from qcmine.results.folder import Folder
from qcmine.results.groups import group_caveats
from qcmine.results.manifest import RunManifest
from qcmine.wording import counted

_SAMPLED, _FEW_RESULTS = 100, 10
_LITTLE_COVERED = 0.1


def describe_groups(run: RunManifest) -> Iterator[str]:
    assert run.job and run.grouping and run.groups
    covered, vertices = run.groups["covered"], run.graph["vertices"]
    job, seconds = str(run.job).removeprefix("groups "), sum(run.seconds.values())
    yield f"{counted(run.results or 0, 'group')} ({job}) in {seconds:,.1f} s"
    if covered:
        percent = 100 * covered / vertices
        yield f"They cover {covered:,} of the {vertices:,} vertices ({percent:.3g}%)."
    if covered or not run.complete:
        yield from group_caveats(run)
    if not run.complete:
        yield "The same `qcmine groups` command carries on."
    elif run.groups["unproved"]:
        yield "groups.tsv marks those, and has their bounds. --exact proves them, given time."
    elif run.grouping.by == "cohesion":
        if covered < _LITTLE_COVERED * vertices and run.results != run.job.top:
            if run.job.min_size > GROUP_MIN_SIZE:
                yield "A smaller --min-size may find more. For the largest groups, pass --by size."
            else:
                yield "Little in this network stands apart. For its densest groups, pass --by size."
    elif run.results:
        yield "Each is proved to be the largest that was left."
    else:
        yield "A smaller --min-size, or a looser --gamma or --plex, may find some."


def near_copies(run: RunManifest, folder: Folder) -> Iterator[str]:
    """Point to `groups` if most of the first results have a Jaccard index over 0.5 with another."""
    if (run.results or 0) < _FEW_RESULTS or (run.job and run.job.containing):
        return
    with folder.maximal_file.open("rb") as file:
        sample = [set(line[:-1].split(b"\t")) for line in itertools.islice(file, _SAMPLED)]
    different: list[set[bytes]] = []
    for members in sample:
        if all(2 * len(members & other) <= len(members | other) for other in different):
            different.append(members)
    if 2 * len(different) < len(sample):
        yield "The first results are mostly near-copies. `qcmine groups` finds different ones."
