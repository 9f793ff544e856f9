"""Run a job for groups. Unless the user names a way to find them, the graph decides."""

import contextlib
import dataclasses
import functools
import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from qcmine.arrays import Ints
from qcmine.errors import FolderError
from qcmine.families.joining import NO_FAMILIES, Families
from qcmine.formats.read import whole_graph
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.grouping.around import Around, labels_listed_in
from qcmine.grouping.finder import Finder, Found, covered_by
from qcmine.grouping.replay import Replay
from qcmine.grouping.trust import with_q_values
from qcmine.job.around import not_in_graph
from qcmine.job.base import FAMILIES_FILE, GROUPS_FILE, TABLE_FILE
from qcmine.job.groups import CohesionJob, GroupsJob, SizeJob
from qcmine.job.outcome import Start
from qcmine.job.surprise import SurpriseJob
from qcmine.messages import Watcher
from qcmine.results.folder import Folder
from qcmine.results.groups import table_text
from qcmine.results.lines import as_blocks
from qcmine.results.manifest import RunManifest
from qcmine.results.network import network_arrays
from qcmine.running.life import Findings, Method
from qcmine.running.options import RunOptions
from qcmine.running.output import Output
from qcmine.running.source import Source, manifest_for
from qcmine.running.stopping import StopRequested
from qcmine.running.timing import Clock
from qcmine.wording import option

# A run that must stop may spend so long on families. That is enough for a small graph.
_FAMILY_SECONDS = 0.1


class Grouping(Method):
    _graph: Graph
    _job: GroupsJob

    def __init__(
        self,
        source: Source,
        by: str | None,
        job_by: Callable[[str], GroupsJob],
        options: RunOptions,
        around: Sequence[str] = (),
        around_file: str | None = None,
    ) -> None:
        """`job_by` gives the job for a way of finding groups, with the user's other options."""
        super().__init__(options)
        self._source, self._by, self._job_by = source, by, job_by
        self._asked, self._around_file = list(around), around_file
        self._around: Around | None = None

    def read(self, watcher: Watcher) -> RunManifest:
        opened, origin = self._source()
        graph = whole_graph(opened)
        job = self._job_by(self._by or (SurpriseJob if graph.sides else CohesionJob).by)
        if job.model.is_two_mode:
            graph, origin = dataclasses.replace(graph, weights=None), origin | {"weights": None}
        if self._asked or self._around_file is not None:
            job = self._with_around(job, _labels_shown(graph, job), watcher)
        run = manifest_for(job, opened, origin)
        if graph.weights is not None:
            run.graph["weights_digest"] = hashlib.sha256(graph.weights.data).hexdigest()
        if graph.sides and not job.model.is_two_mode:
            run.warnings.append(
                f"The graph is two-mode, as {graph.sides.reason.explanation}. It has no triangle, "
                f"so groups by {job.by} will miss its blocks. Pass {option('by', 'surprise')}."
            )
            watcher.warn(run.warnings[-1])
        self._graph, self._job = graph, job
        return run

    def _with_around(self, job: GroupsJob, labels: Labels, watcher: Watcher) -> GroupsJob:
        file = self._around_file
        asked = self._asked + ([] if file is None else labels_listed_in(file, labels, watcher))
        self._around = Around(list(dict.fromkeys(asked)), labels)
        if self._around.not_in_graph:
            watcher.warn(not_in_graph(self._around.not_in_graph))
        return dataclasses.replace(job, around=tuple(sorted(set(asked))))

    def prepare(self, run: RunManifest, earlier: RunManifest | None, clock: Clock) -> None:
        run.start = Start(method=_finder_type(self._job).version)

    @contextlib.contextmanager
    def search(self, run: RunManifest, output: Output, clock: Clock) -> Iterator[Findings]:
        options = dataclasses.replace(self.options, scratch=output.scratch)
        run.schedule = {"workers": options.schedule.worker_count}
        finder = _finder_type(self._job)(self._graph, self._job, options, self._around)
        with clock.phase("search"):
            replay = Replay(options.stop, output.replay(run), output.record)
            try:
                found = finder.find(replay, clock.watcher)
            except StopRequested:
                found = finder.none_found()
        if found.complete and finder.planned_shuffles:
            with clock.phase("shuffle"):
                found = with_q_values(found, finder, replay, clock.watcher)
        with clock.phase("search"):
            families = self._families_of(found, finder)
        found = found._replace(complete=found.complete and families is not None)
        publish = functools.partial(self._publish, found, families, run, output)
        yield Findings(len(found.groups), found.complete, publish)

    def _families_of(self, found: Found, finder: Finder[Any]) -> Families | None:
        """None if the run must stop first."""
        if not found.groups:
            return NO_FAMILIES
        with contextlib.suppress(StopRequested):
            return finder.families_of(found.groups, self.options.stop.poll_after(_FAMILY_SECONDS))
        return None

    def _publish(
        self, found: Found, families: Families | None, run: RunManifest, output: Output
    ) -> None:
        graph, covered = self._graph, covered_by(found.groups, self._graph)
        graph = dataclasses.replace(graph, labels=_labels_shown(graph, self._job))
        output.write_sets(run, GROUPS_FILE, as_blocks(found.groups), graph.labels)
        table, members = found.table, list[Ints]()
        if _clear_families(output, run) and families:
            table = table | {"family": (families.family_of + 1).tolist()}
            members = _left_first(families.members, graph) if run.sides else families.members
            output.write_sets(run, FAMILIES_FILE, as_blocks(members), graph.labels)
        with output.writing(run, TABLE_FILE) as file:
            file.write(table_text(table).encode())
        arrays = {**found.arrays, **network_arrays(self._graph)}
        output.write_graph(run, graph, covered_by([covered, *members], graph), arrays)
        run.results, run.complete = len(found.groups), found.complete
        run.sizes = dict(sorted(Counter(map(len, found.groups)).items(), reverse=True))
        run.state = "finished" if found.complete else "searching"
        run.groups = {
            "covered": len(covered),
            "unproved": found.unproved,
            "unsettled_size": found.unsettled_size,
            "provisional": found.provisional,
            "families": len(members),
            **found.trust,
        }
        if self._around:
            run.groups["in_no_group"] = self._around.outside(covered)
            run.groups["not_in_graph"] = self._around.not_in_graph


def _labels_shown(graph: Graph, job: GroupsJob) -> Labels:
    """Blocks tell their sides apart, so their labels need no prefixes."""
    is_of_blocks = job.model.is_two_mode
    return graph.sides.as_typed(graph.labels) if graph.sides and is_of_blocks else graph.labels


def _clear_families(output: Output, run: RunManifest) -> bool:
    """Remove an earlier families.txt, unless it is the user's. Returns whether it is gone."""
    is_gone = output.remove(run, FAMILIES_FILE)
    if output.folder and not is_gone:
        output.watcher.note(
            f"{output.folder.families_file} is edited, or is not qcmine's, so it is left as it is. "
            f"To get the families, move it away and pass {option('overwrite', True)}."
        )
    return is_gone


def _left_first(sets: list[Ints], graph: Graph) -> list[Ints]:
    assert graph.sides
    return [each[np.argsort(~graph.sides.is_left[each], kind="stable")] for each in sets]


def may_find_blocks(by: str | None) -> bool:
    return by in (None, SurpriseJob.by)


def default_way(folder: Folder) -> str | None:
    """Release 0.2.0 went by cohesion on any graph, and the same command must open its folders."""
    with contextlib.suppress(FolderError):
        if isinstance(folder.read_run().job, CohesionJob):
            return CohesionJob.by
    return None


def _finder_type(job: GroupsJob) -> type[Finder[Any]]:
    """Only the one that runs is imported."""
    if isinstance(job, SizeJob):
        from qcmine.grouping.by_size import BySize

        return BySize
    if isinstance(job, SurpriseJob):
        from qcmine.grouping.by_surprise import BySurprise

        return BySurprise
    from qcmine.grouping.by_cohesion import ByCohesion

    return ByCohesion
