"""All the checks of a results folder, and the first thing that is wrong with it."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.messages import counted, shown
from qcmine.results.manifest import RunManifest
from qcmine.verify.density import Density
from qcmine.verify.nesting import nested
from qcmine.verify.sets import Fault, Sets, read_sets


def first_error(graph: Graph, run: RunManifest, maximal_file: Path) -> str | None:
    """What is wrong with the first bad line, or else with the number of lines, if anything."""
    labels = list(graph.labels)
    sets = read_sets(maximal_file, labels)
    faults = [sets.fault] if sets.fault else []
    sound = sets.sizes > 0
    if run.job:
        density = Density(graph, run.job.gamma, sets)
        faults += [*density.faults(), *_unasked(sets, run.job, labels)]
        sound = density.sound
    faults += nested(sets, sound, len(labels))
    if faults:
        line = min(faults).line
        causes = dict.fromkeys(fault.cause for fault in faults if fault.line == line)
        return f"{maximal_file}, line {line}: {'; '.join(causes)}."

    sizes = Counter(sets.sizes.tolist())
    for size in sorted(sizes.keys() | run.sizes.keys(), reverse=True):
        if sizes[size] != (stated := run.sizes.get(size, 0)):
            found = counted(sizes[size], "result")
            return f"{maximal_file} has {found} of size {size}, and run.json says {stated:,}."
    return None


def _unasked(sets: Sets, job: Job, labels: list[str]) -> Iterator[Fault]:
    """The first line that is too small for the job, and the first without each vertex it names."""
    for i in np.flatnonzero((sets.sizes > 0) & (sets.sizes < job.min_size))[:1].tolist():
        yield Fault(i + 1, f"its size, {sets.sizes[i]}, is below the minimum of {job.min_size}")
    for label in job.containing:
        lacking = sets.sizes > 0
        if label in labels:
            places = np.flatnonzero(sets.members == labels.index(label))
            lacking[np.searchsorted(sets.starts, places, side="right") - 1] = False
        for i in np.flatnonzero(lacking)[:1].tolist():
            yield Fault(i + 1, f"it lacks {shown(label)}, which the job asks for")
