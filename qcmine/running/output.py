"""Where a run's files go: into a results folder, or into memory for a Python caller."""

import contextlib
import dataclasses
import itertools
import os
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Self, cast

from qcmine.arrays import Ints
from qcmine.errors import FolderError
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.job import AnyJob
from qcmine.job.base import GRAPH_FILE
from qcmine.memory import peak_memory
from qcmine.messages import Watcher
from qcmine.results import ownership
from qcmine.results.attachments import retire_attachments
from qcmine.results.disk import Sealer
from qcmine.results.folder import Folder
from qcmine.results.graphs import arrays_of, save_graph
from qcmine.results.lines import Suffixes, write_lines
from qcmine.results.manifest import RunManifest
from qcmine.running.timing import Clock
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.tasks import Report
from qcmine.wording import counted, option

MOST_IN_MEMORY = 4 << 20  # bytes of one file


class Output(ABC):
    """What is written here suits an output that starts empty and keeps no journal."""

    folder: Folder | None = None
    scratch: Path | None = None  # for spill files; None is the temporary folder

    def __init__(self, watcher: Watcher) -> None:
        self.watcher = watcher
        self.worker_memory = 0  # the bytes that other processes of the run held

    def held(self) -> contextlib.AbstractContextManager[None]:
        """Keep other runs out."""
        return contextlib.nullcontext()

    def earlier_run(self, wanted: RunManifest) -> RunManifest | None:
        """A run of the same work that is final and whole, or else can be resumed."""
        return None

    def open(self, run: RunManifest, earlier: RunManifest | None) -> RunManifest:
        """Begin the run, or resume the earlier one. Returns the manifest to go on with."""
        return run

    def replay(self, run: RunManifest, order: int = 0) -> Iterator[Entry] | None:
        """What earlier runs recorded, or None if there were none. Read it all before `record`.

        `order` is a checksum of the order in which the entries number the vertices.
        """
        return None

    def record(self, entry: Entry) -> None:  # noqa: B027
        """Add to the journal."""

    def has_more(self, run: RunManifest, count: int) -> bool:
        """Whether an earlier run published more results than this, which must then stay."""
        return False

    def before_publishing(self, run: RunManifest) -> None:  # noqa: B027
        """The files of results are about to change."""

    @abstractmethod
    def writing(self, run: RunManifest, name: str) -> contextlib.AbstractContextManager[BinaryIO]:
        """Write one of the job's files, from start to end."""

    def write_sets(
        self,
        run: RunManifest,
        name: str,
        tables: Iterable[Ints | Suffixes],
        labels: Labels,
        threads: int = 0,
        left_count: int = 0,
    ) -> None:
        """Write a file with a set on each line, as `write_lines` does."""
        with self.writing(run, name) as file:
            write_lines(file, tables, labels, threads, left_count)

    def write_graph(
        self, run: RunManifest, graph: Graph, vertices: Ints, more: Mapping[str, Any] = {}
    ) -> None:
        """Keep the part of the graph that the results lie in, and any `more` arrays."""
        part = graph.induced(vertices)
        sides = {"is_left": part.sides.is_left} if part.sides and run.sides else {}
        self._keep_graph(run, part, {**sides, **more})

    @abstractmethod
    def _keep_graph(self, run: RunManifest, part: Graph, more: Mapping[str, Any]) -> None: ...

    def remove(self, run: RunManifest, name: str) -> bool:
        """Remove an earlier run's file, unless it is the user's. Returns whether it is gone."""
        return True

    def close(self, run: RunManifest, clock: Clock) -> None:
        """Add this process's time and memory to the run's."""
        for phase, seconds in clock.totals().items():
            run.seconds[phase] = round(run.seconds.get(phase, 0) + seconds, 4)
        run.peak_memory_bytes = max(run.peak_memory_bytes, peak_memory() + self.worker_memory)

    def way_to_resume(self) -> str | None:
        """A sentence on how to carry on after a failure, if there is work to carry on from."""
        return None


class MemoryOutput(Output):
    """A file that outgrows memory goes to one with no name, which ends with its last reader."""

    def __init__(self, watcher: Watcher) -> None:
        super().__init__(watcher)
        self.files: dict[str, BinaryIO] = {}
        self.arrays: dict[str, Any] = {}  # those of graph.npz

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for file in self.files.values():
            file.close()

    @contextlib.contextmanager
    def writing(self, run: RunManifest, name: str) -> Iterator[BinaryIO]:
        file = tempfile.SpooledTemporaryFile(MOST_IN_MEMORY)  # noqa: SIM115
        self.files[name] = cast(BinaryIO, file)
        yield self.files[name]

    def _keep_graph(self, run: RunManifest, part: Graph, more: Mapping[str, Any]) -> None:
        self.arrays = arrays_of(part, **more)


class FolderOutput(Output):
    folder: Folder

    def __init__(
        self,
        folder: Folder,
        watcher: Watcher | None = None,
        *,
        overwrite: bool = False,
        inputs: Sequence[str] = (),
        request: str = "command",
    ) -> None:
        """`inputs` are the files that the job reads. In Python, the `request` is a "call"."""
        super().__init__(watcher or Watcher())
        self.folder, self.scratch, self.inputs = folder, folder.scratch, inputs
        self._overwrite, self._request = overwrite, request
        self.job: AnyJob | None = None  # known once its input has been read
        self._journal: Journal = folder.journal()

    def held(self) -> contextlib.AbstractContextManager[None]:
        return self.folder.held(create=True)

    def earlier_run(self, wanted: RunManifest) -> RunManifest | None:
        """Raises FolderError if the folder holds other work, or a file of the user's is at risk."""
        folder, files, self.job = self.folder, self.folder.files_of(wanted.job), wanted.job
        # Inputs first: the other refusals advise --overwrite.
        ownership.claim(folder, files, self.inputs, overwrite=True)
        for path in files:
            if not ownership.is_ours(folder, path):
                ownership.require_not_source(path, option("out"), wanted.reading_notes)
        if self._overwrite:
            return None
        earlier = folder.earlier_run(wanted)
        if earlier and earlier.is_final and folder.fault(earlier) is None:
            ownership.remove_work(folder)
            self.watcher.note(f"{folder.path} holds this job, finished.")
            return earlier
        ownership.claim(folder, files)
        if earlier and earlier.is_final:
            self.watcher.note(f"A file of {folder.path} is missing or cut short: starting again.")
            return None
        return earlier

    def open(self, run: RunManifest, earlier: RunManifest | None) -> RunManifest:
        folder = self.folder
        if not os.access(folder.path, os.W_OK):
            raise folder.unwritable(PermissionError(0, "there is no permission"))
        try:
            if earlier:
                run = self._resumed(run, earlier)
            else:
                self._retire_descriptions()
                ownership.clear(folder, folder.files_of(run.job), self.inputs)
            ownership.clear_scratch(folder)
            folder.write_run(run)
        except PermissionError as error:
            raise folder.unwritable(error) from None
        return run

    def _resumed(self, run: RunManifest, earlier: RunManifest) -> RunManifest:
        """The graph may now come from another file. The published results stay for now."""
        self.watcher.note(f"Resuming the unfinished job in {self.folder.path}.")
        state = earlier.state
        if earlier.start != run.start or state == "finished":  # the journal is of no use
            if earlier.start.method != run.start.method:
                self.watcher.note("Another release began it, so its search is repeated.")
            ownership.remove(self.folder, self.folder.work_files)
            state = "searching"
        return dataclasses.replace(
            earlier, graph=run.graph, start=run.start, warnings=run.warnings, state=state
        )

    def replay(self, run: RunManifest, order: int = 0) -> Iterator[Entry] | None:
        entries = self._journal.replay()
        for _, head in itertools.islice(entries, 1):  # the first entry names the job
            is_same_order = head is not None and head["order"] == order
            if head and is_same_order and run.is_same_work(RunManifest.from_json(head["run"])):
                return entries
            raise FolderError(
                "The journal in the results folder is not this job's.\n"
                f"Pass {option('overwrite', True)}."
            )
        head = RunManifest(job=run.job, graph=run.graph, start=run.start).to_json()
        self.record(Entry(Report(), {"run": head, "order": order}))
        return None

    @property
    def is_journal_torn(self) -> bool:
        """Known once all of `replay` has been read."""
        return self._journal.lost_bytes > 0

    def record(self, entry: Entry) -> None:
        self._journal.append(entry)

    def has_more(self, run: RunManifest, count: int) -> bool:
        if (run.results or 0) <= count or self.folder.fault(run):
            return False
        self.watcher.note(
            f"This run has {counted(count, run.job.item)} so far, so the {run.results:,} that the "
            "folder had stay in place. Its work is saved."
        )
        return True

    def before_publishing(self, run: RunManifest) -> None:
        if run.results is not None:
            self._retire_descriptions()

    def _retire_descriptions(self) -> None:
        ownership.retire_report(self.folder, self.watcher)
        retire_attachments(self.folder, self.watcher, self.inputs)

    @contextlib.contextmanager
    def writing(self, run: RunManifest, name: str) -> Iterator[BinaryIO]:
        seal = {"bytes": 0, "crc32": 0}
        with ownership.writing(self.folder, run, self.folder.path / name, seal) as file:
            yield cast(BinaryIO, Sealer(file, self.folder.path, seal))

    def _keep_graph(self, run: RunManifest, part: Graph, more: Mapping[str, Any]) -> None:
        with ownership.writing(self.folder, run, self.folder.path / GRAPH_FILE) as file:
            save_graph(file, part, **more)

    def remove(self, run: RunManifest, name: str) -> bool:
        ownership.remove(self.folder, [self.folder.path / name], self.inputs)
        run.files.pop(name, None)
        return not os.path.lexists(self.folder.path / name)

    def close(self, run: RunManifest, clock: Clock) -> None:
        """Write run.json, and remove the work of a job that is finished."""
        with self._journal:
            if run.state != "finished":
                self._journal.sync()
        super().close(run, clock)
        self.folder.write_run(run)
        if run.state == "finished":
            ownership.remove_work(self.folder)
        else:
            ownership.remove_markers(self.folder)

    def same_request(self, name: str = "") -> str:
        """The words for what carries on with the run, as in "the same command".

        `postprocess` does not know the options of the command that it names, so it also warns.
        """
        may_overwrite = self._overwrite or (name and not self.job)
        without = f", without {option('overwrite', True)}," if may_overwrite else ""
        return f"same {name}{self._request}{without}"

    def way_to_resume(self) -> str | None:
        if not self.folder.journal_file.exists():
            return None
        return (
            f"The work so far is safe in {self.folder.path}: the {self.same_request()} carries on."
        )
