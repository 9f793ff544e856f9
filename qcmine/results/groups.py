"""groups.tsv, which has the figures of each group, and what must be said of a folder of groups."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from qcmine.results.manifest import RunManifest
from qcmine.wording import counted


class GroupRow(NamedTuple):
    group: int  # its line in groups.txt
    size: int
    density: float
    least_degree: int
    mean_weight: float
    cohesion: float
    proved_largest: bool
    at_most: int | None  # by size: no set that could have been taken in its place is larger


def table_text(rows: Iterable[GroupRow]) -> Iterator[str]:
    yield "\t".join(GroupRow._fields) + "\n"
    for row in rows:
        yield (
            f"{row.group}\t{row.size}\t{row.density:.6g}\t{row.least_degree}\t"
            f"{row.mean_weight:.6g}\t{row.cohesion:.6g}\t{str(row.proved_largest).lower()}\t"
            f"{row.at_most or ''}\n"
        )


def parse_table(text: str) -> list[GroupRow]:
    def parse(line: str) -> GroupRow:
        group, size, density, degree, weight, cohesion, proved, at_most = line.split("\t")[:8]
        figures = (int(size), float(density), int(degree), float(weight), float(cohesion))
        return GroupRow(int(group), *figures, proved == "true", int(at_most) if at_most else None)

    return list(map(parse, text.splitlines()[1:]))


def group_caveats(run: RunManifest) -> Iterator[str]:
    """What is not proved of a run's groups, in sentences."""
    assert run.grouping and run.groups
    if not (run.results or run.complete):
        yield "The run is not complete: it was stopped before its first group."
        return
    if run.grouping.by == "cohesion":
        yield "Each is a checked quasi-clique. They are chosen by a heuristic."
        if not run.complete:
            yield "The run is not complete, so these groups may still change."
        return
    if unproved := run.groups["unproved"]:
        verb = "is" if unproved == 1 else "are"
        yield f"{counted(unproved, 'group')} {verb} unproved: a larger one may have been left."
    if size := run.groups["unsettled_size"]:
        yield f"It is unproved that no further group, of up to {size} vertices, is left."
    if provisional := run.groups["provisional"]:
        which = "these" if provisional == run.results else f"the last {provisional:,}"
        yield f"The run is not complete: {which} came from a quick local search, and may change."
    elif not run.complete:
        yield "The run is not complete: these are the first groups, and more may follow."
