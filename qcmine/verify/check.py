"""All the checks of a results folder, and the first thing that is wrong with it."""

import contextlib
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_distinct_labels
from qcmine.job import AnyJob, Job, SearchJob
from qcmine.job.blocks import BlocksJob
from qcmine.job.groups import GroupsJob
from qcmine.job.surprise import SurpriseJob
from qcmine.results.manifest import RunManifest
from qcmine.verify.blocks import BlockFacts, check_blocks, check_maximal_blocks
from qcmine.verify.density import Density
from qcmine.verify.nesting import nested
from qcmine.verify.overlap import overlapping
from qcmine.verify.sets import Fault, Sets, labels_on, read_sets, vertices_of
from qcmine.wording import counted, shown


def first_error(
    graph: Graph, run: RunManifest, *files: Path, blocks: BlockFacts | None = None
) -> str | None:
    """What is wrong with the first bad line, or else with the number of lines, if anything.

    The files are groups.txt, or else maximal.txt and any unproved.txt.
    """
    job, areas = run.job, None
    if isinstance(job, SurpriseJob):
        assert blocks
        sets, faults = check_blocks(graph, job, files, blocks)
    elif isinstance(job, BlocksJob):
        sets, faults, areas = check_maximal_blocks(graph, job, files)
    else:
        sets, faults = _check_sets(graph, job, files)
    faults += [sets.fault] if sets.fault else []
    if isinstance(job, GroupsJob) and job.around:
        faults += _not_around(files[0], job.around)
    if faults:
        line = min(faults).line
        return _describe([fault for fault in faults if fault.line == line], files, sets.ends)

    measures = sets.sizes if areas is None else areas
    sizes = Counter(measures[: sets.ends[0]].tolist())
    for size in sorted(sizes.keys() | run.sizes.keys(), reverse=True):
        if sizes[size] != (stated := run.sizes.get(size, 0)):
            found = counted(sizes[size], "result")
            return f"{files[0]} has {found} of {job.measure} {size}, and run.json says {stated:,}."
    if len(files) > 1 and (count := sets.ends[1] - sets.ends[0]) != run.unproved:
        return f"{files[1]} has {counted(count, 'set')}, and run.json says {run.unproved:,}."
    if run.largest and (size := measures.max(initial=0)) > run.largest.at_most:
        at_most = run.largest.at_most
        return f"There is a set of {job.measure} {size}, and run.json says at most {at_most}."
    return None


def _check_sets(graph: Graph, job: AnyJob, files: Sequence[Path]) -> tuple[Sets, list[Fault]]:
    require_distinct_labels(graph.sides)
    labels = list(graph.labels)
    vertices = dict(zip(labels, range(len(labels)), strict=True))
    sets = read_sets(files, lambda line, _: vertices_of(line, vertices))
    faults, sound = list[Fault](), sets.sizes > 0
    if isinstance(job, SearchJob):
        density = Density(graph, job.model, sets, maximal=isinstance(job, Job))
        faults += [*density.faults(), *_unasked(sets, job, labels)]
        sound = density.sound
    if isinstance(job, GroupsJob):
        faults += overlapping(sets, job, np.ones(len(labels), np.bool_))
    else:
        faults += nested(sets, sound, len(labels))
    return sets, faults


def _not_around(file: Path, around: Iterable[str]) -> Iterator[Fault]:
    """The first line that holds none of these labels."""
    asked = set(around)
    with file.open("rb") as lines, contextlib.suppress(ValueError):  # another check reports that
        for number, line in enumerate(lines, 1):
            if asked.isdisjoint(labels_on(line)):
                yield Fault(number, "it holds none of the vertices that the job asks for")
                return


def _describe(faults: list[Fault], files: Sequence[Path], ends: list[int]) -> str:
    """These faults, which are all of one line."""

    def place(line: int) -> tuple[Path, int]:
        index = bisect_left(ends, line)
        return files[index], line - (0, *ends)[index]

    file, number = place(faults[0].line)
    causes = []
    for fault in faults:
        other_file, other = place(fault.other)
        where = f" line {other}" + f" of {other_file.name}" * (other_file != file)
        causes.append(fault.cause + where * bool(fault.other))
    return f"{file}, line {number}: {'; '.join(dict.fromkeys(causes))}."


def _unasked(sets: Sets, job: SearchJob, labels: list[str]) -> Iterator[Fault]:
    """The first line that is too small for the job, and the first without each vertex it names."""
    for i in np.flatnonzero((sets.sizes > 0) & (sets.sizes < job.min_size))[:1].tolist():
        yield Fault(i + 1, f"its size, {sets.sizes[i]}, is below the minimum of {job.min_size}")
    for label in job.containing if isinstance(job, Job) else ():
        lacking = sets.sizes > 0
        if label in labels:
            places = np.flatnonzero(sets.members == labels.index(label))
            lacking[np.searchsorted(sets.starts, places, side="right") - 1] = False
        for i in np.flatnonzero(lacking)[:1].tolist():
            yield Fault(i + 1, f"it lacks {shown(label)}, which the job asks for")
