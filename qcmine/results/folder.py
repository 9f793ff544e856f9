"""The results folder: its files, and whether a run may use it. See docs/file-formats.md."""

import contextlib
import json
import os
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from qcmine.errors import FolderError
from qcmine.job import AnyJob, FilterJob
from qcmine.job.base import (
    FAMILIES_FILE,
    GRAPH_FILE,
    GROUPS_FILE,
    MAXIMAL_FILE,
    TABLE_FILE,
    UNPROVED_FILE,
)
from qcmine.results.disk import has_seal, require_room, sync_folder, whole_file
from qcmine.results.lock import locked
from qcmine.results.manifest import FORMAT, FormatError, RunManifest
from qcmine.sched.journal import Journal
from qcmine.wording import option

OVERWRITE, OUT = option("overwrite", True), option("out")
RUN_AGAIN = f"Run the command that made it again, without {OVERWRITE}."
_WAY_OUT = f"Pass {OVERWRITE} to replace it, or another {OUT}."


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.run_file = self.path / "run.json"
        self.maximal_file = self.path / MAXIMAL_FILE
        self.groups_file = self.path / GROUPS_FILE
        self.table_file = self.path / TABLE_FILE
        self.families_file = self.path / FAMILIES_FILE
        self.graph_file = self.path / GRAPH_FILE
        self.unproved_file = self.path / UNPROVED_FILE
        self.report_file = self.path / "report.html"
        self.work = self.path / "qcmine-work"  # gone once the job is finished
        self.reduced_file = self.work / "space.npz"
        self.journal_file = self.work / "journal"
        self.best_file = self.work / "best.npz"
        self.scratch = self.work / "scratch"
        self.work_files = (self.journal_file, self.reduced_file, self.best_file)
        self.files = (
            self.run_file,
            self.maximal_file,
            self.unproved_file,
            self.groups_file,
            self.table_file,
            self.families_file,
            self.graph_file,
            self.report_file,
        )

    @contextlib.contextmanager
    def held(self, *, create: bool) -> Iterator[None]:
        """Keep other runs out. A folder made here is removed again if nothing is put in it."""
        made = [up for up in (self.path, *self.path.parents) if not os.path.lexists(up)]
        with contextlib.ExitStack() as stack:
            try:
                if create:
                    self.path.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                _remove_empty(made)
                raise self.unwritable(error) from None
            try:
                stack.enter_context(locked(self.path))
            except OSError as error:
                raise FolderError(f"{self.path} cannot be opened: {error.strerror}.") from None
            stack.callback(_remove_empty, made)
            yield

    def unwritable(self, error: OSError) -> FolderError:
        cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
        return FolderError(
            f"The folder {self.path} cannot be written: {cause}.\nPass another {OUT}."
        )

    def read_run(self) -> RunManifest:
        """What run.json says, or if that is torn, what the journal says of the job."""
        try:
            return RunManifest.from_json(json.loads(self.run_file.read_bytes()))
        except FormatError as error:
            raise FolderError(
                f"{self.path} is in format {error}, and this qcmine knows up to format {FORMAT}.\n"
                "Upgrade qcmine to open it."
            ) from None
        except (OSError, ValueError, RecursionError) as error:
            if run := self._run_in_journal():
                return run
            cause = "has no run.json" if isinstance(error, FileNotFoundError) else None
            cause = cause or "has a run.json that is damaged or not qcmine's"
            raise FolderError(f"{self.path} {cause}.") from None

    def _run_in_journal(self) -> RunManifest | None:
        with contextlib.suppress(OSError, ValueError, KeyError), self.journal() as journal:
            for entry in journal.replay():
                return RunManifest.from_json((entry.note or {})["run"])
        return None

    def write_run(self, run: RunManifest) -> None:
        with whole_file(self.run_file, self.drafts()) as file:
            file.write(run.to_text().encode())
        sync_folder(self.path)

    def earlier_run(self, wanted: RunManifest) -> RunManifest | None:
        """The run that this folder holds, if any. It must be of the same work."""
        if not (os.path.lexists(self.run_file) or self._run_in_journal()):
            return None
        try:
            run = self.read_run()
        except FolderError as error:
            raise FolderError(f"{error.message}\n{_WAY_OUT}") from None
        is_filtered = isinstance(run.job, FilterJob)
        if not run.job.matches(wanted.job):
            holds = run.job if is_filtered else f"another job ({run.job})"
            raise FolderError(f"{self.path} holds {holds}.\n{_WAY_OUT}")
        if not run.is_same_work(wanted) and is_filtered:
            raise FolderError(f"{self.path} holds sets {run.file_changes(wanted)}.\n{_WAY_OUT}")
        if not run.is_same_work(wanted):
            source = "another graph"
            if run.graph["digest"] == wanted.graph["digest"]:
                is_weights = run.graph.get("sides_digest") == wanted.graph.get("sides_digest")
                source = f"this graph with other {'weights' if is_weights else 'sides or times'}"
            changes = run.option_changes(wanted.graph.get("options"))
            lines = (f"{self.path} holds a job on {source}.", changes, _WAY_OUT)
            raise FolderError("\n".join(filter(None, lines)))
        return run

    def files_of(self, job: AnyJob) -> list[Path]:
        """Those that a run of the job must be free to write."""
        return [self.run_file, *(self.path / name for name in job.files), *self.work_files]

    def results_file(self, run: RunManifest) -> Path:
        return self.path / run.job.files[0]

    def fault(self, run: RunManifest) -> tuple[Path, Literal["missing", "changed"]] | None:
        """The first file of results that is not what run.json describes, if any."""
        for name in run.job.files:
            path, seal = self.path / name, run.files.get(name)
            if name == GRAPH_FILE:  # a zip has checksums of its own, and its index at its end
                if not zipfile.is_zipfile(path):
                    return path, "missing"
            elif seal is None or not path.is_file():
                return path, "missing"
            elif not has_seal(path, seal):
                return path, "changed"
        return None

    def require_whole(self, run: RunManifest) -> None:
        match self.fault(run):
            case path, "changed":
                raise FolderError(
                    f"{path} is damaged or edited: it is not what run.json describes.\n"
                    f"Run its job again with another {OUT}. With {OVERWRITE}, any edits are lost."
                )
            case path, "missing":
                raise FolderError(f"{path} is missing or cut short.\n{RUN_AGAIN}")

    def journal(self) -> Journal:
        return Journal(self.journal_file, lambda size: require_room(self.path, size))

    def drafts(self) -> Path:
        """Where a file is written before it is renamed into place."""
        if self.work.is_symlink():  # to another disk, perhaps
            return self.path
        self.scratch.mkdir(parents=True, exist_ok=True)
        return self.scratch

    def bytes_used(self) -> int:
        files = (*self.files, *self.work.rglob("*"))
        return sum(file.stat().st_size for file in files if file.is_file())


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()
