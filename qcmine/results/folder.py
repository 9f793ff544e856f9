"""The results folder: its files, and whether a run may use it. docs/results.md has the format."""

import contextlib
import json
import os
import shutil
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Literal

from qcmine.errors import FolderError
from qcmine.results.disk import draft_of, require_room, seal_of, sync_folder, whole_file
from qcmine.results.lock import locked
from qcmine.results.manifest import FORMAT, FormatError, RunManifest
from qcmine.sched.journal import Journal

_WAY_OUT = "Pass --overwrite to replace it, or another --out."


class Folder:
    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self.run_file = self.path / "run.json"
        self.maximal_file = self.path / "maximal.txt"
        self.graph_file = self.path / "graph.npz"
        self.report_file = self.path / "report.html"
        self.work = self.path / "qcmine-work"  # gone once the job is finished
        self.reduced_file = self.work / "space.npz"
        self.journal_file = self.work / "journal"
        self.scratch = self.work / "scratch"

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
            f"The folder {self.path} cannot be written: {cause}.\nPass another --out."
        )

    def read_run(self) -> RunManifest:
        """What run.json says, or if that is torn, what the journal says of the job."""
        try:
            return RunManifest.from_json(json.loads(self.run_file.read_bytes()))
        except FormatError as error:
            raise FolderError(
                f"{self.path} is in format {error}, and this qcmine knows only format {FORMAT}.\n"
                "Upgrade qcmine to open it."
            ) from None
        except (OSError, ValueError, RecursionError) as error:
            with contextlib.suppress(OSError, ValueError, KeyError), self.journal() as journal:
                for entry in journal.replay():
                    return RunManifest.from_json((entry.note or {})["run"])
            cause = "has no run.json" if isinstance(error, FileNotFoundError) else None
            cause = cause or "has a run.json that is damaged or not qcmine's"
            raise FolderError(f"{self.path} {cause}.") from None

    def write_run(self, run: RunManifest) -> None:
        with whole_file(self.run_file) as file:
            file.write(run.to_text().encode())
        sync_folder(self.path)

    def earlier_run(self, wanted: RunManifest) -> RunManifest | None:
        """The run that this folder holds, if any. It must be of the same work."""
        if not any(map(os.path.lexists, (self.run_file, self.work, *self._outputs()))):
            return None
        try:
            run = self.read_run()
        except FolderError as error:
            raise FolderError(f"{error}\n{_WAY_OUT}") from None
        if run.job != wanted.job:
            holds = f"another job ({run.job})" if run.job else "sets filtered from files"
            raise FolderError(f"{self.path} holds {holds}.\n{_WAY_OUT}")
        if not run.is_same_work(wanted):
            source = "another graph" if run.job else "other files"
            raise FolderError(f"{self.path} holds a job on {source}.\n{_WAY_OUT}")
        return run

    def condition(self, run: RunManifest) -> Literal["whole", "torn", "changed"]:
        """Of the results, against what run.json says of them."""
        if run.maximal is None or not self.maximal_file.is_file():
            return "torn"
        if run.job and not zipfile.is_zipfile(self.graph_file):  # a zip's index is at its end
            return "torn"
        if self.maximal_file.stat().st_size < run.maximal["bytes"]:
            return "torn"
        return "whole" if seal_of(self.maximal_file) == run.maximal else "changed"

    def require_whole(self, run: RunManifest) -> None:
        if self.condition(run) != "whole":
            raise FolderError(
                f"The results in {self.path} are missing, damaged or edited: they are not what "
                "run.json describes.\nRun the command that made it again, with --overwrite."
            )

    def journal(self) -> Journal:
        return Journal(self.journal_file, lambda size: require_room(self.path, size))

    def prepare_work(self) -> None:
        shutil.rmtree(self.scratch, ignore_errors=True)
        self.scratch.mkdir(parents=True)

    def remove_work(self) -> None:
        shutil.rmtree(self.work, ignore_errors=True)

    def clear(self) -> None:
        """Remove qcmine's own files, and no other. A crash on the way leaves a folder to resume."""
        self.remove_work()
        for file in (*self._outputs(), self.report_file, self.run_file):
            file.unlink(missing_ok=True)
            draft_of(file).unlink(missing_ok=True)

    def bytes_used(self) -> int:
        files = (self.run_file, *self._outputs(), *self.work.rglob("*"))
        return sum(file.stat().st_size for file in files if file.is_file())

    def _outputs(self) -> tuple[Path, Path]:
        return self.maximal_file, self.graph_file


def _remove_empty(folders: list[Path]) -> None:
    for folder in folders:
        with contextlib.suppress(OSError):
            folder.rmdir()
