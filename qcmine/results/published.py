"""Read a results folder for a report, an export or a check."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Self

from qcmine.errors import FolderError
from qcmine.job.base import FAMILIES_FILE, UNPROVED_FILE
from qcmine.results.attachments import Attachment
from qcmine.results.disk import has_seal
from qcmine.results.files import ResultFiles
from qcmine.results.folder import RUN_AGAIN, Folder
from qcmine.results.groups import Table, parse_table
from qcmine.results.manifest import RunManifest
from qcmine.wording import option


@dataclass
class Published(ResultFiles):
    folder: Folder
    run: RunManifest

    @classmethod
    def at(cls, path: str, *, whole: bool = True) -> Self:
        """With `whole`, the files of results must be just as the run wrote them."""
        folder = Folder(path)
        if not os.path.isdir(path):  # noqa: PTH112 - Path.is_dir can raise
            raise FolderError(
                f"{path} is not a folder.\n"
                f"Name the {option('out')} folder of `qcmine mine` or `groups`."
            )
        run = folder.read_run()
        results = folder.results_file(run)
        if run.results is None:
            way_out = RUN_AGAIN if run.has_groups else "Run `qcmine postprocess` on it first."
            raise FolderError(f"{path} has no {results.name} yet.\n{way_out}")
        try:
            if whole or not results.is_file():
                folder.require_whole(run)
            results.open("rb").close()
        except OSError as error:
            raise FolderError(f"{results} cannot be read: {error.strerror}.") from None
        if not folder.unproved_file.is_file():
            run.unproved = 0  # the user has removed it
        return cls(folder, run)

    @property
    def path(self) -> Path:
        return self.folder.path

    @property
    def results_file(self) -> Path:
        return self.folder.results_file(self.run)

    def table(self) -> Table:
        try:
            return parse_table(self.folder.table_file.read_text())
        except (OSError, ValueError, IndexError):
            raise FolderError(
                f"{self.folder.table_file} is missing or damaged.\n"
                f"Run the command that made it again, with {option('overwrite', True)}."
            ) from None

    def lines(self, name: str) -> Iterator[bytes]:
        optional = {FAMILIES_FILE: self._families_file, UNPROVED_FILE: self.unproved_file}
        if path := optional[name]() if name in optional else self.folder.path / name:
            with path.open("rb") as file:
                yield from file

    def arrays(self) -> Path:
        return self.folder.graph_file

    def attachment(self, name: str) -> Attachment:
        return Attachment(self.folder, name)

    def _families_file(self) -> Path | None:
        path, seal = self.folder.families_file, self.run.files.get(FAMILIES_FILE)
        if not (seal and path.is_file()):
            return None
        if not has_seal(path, seal):
            raise FolderError(
                f"{path} is damaged or edited.\nMove it away. For new families, then run the "
                f"job's command again with {option('overwrite', True)}."
            )
        return path

    def unproved_file(self, *, whole: bool = True) -> Path | None:
        """None if the run has no unproved sets, or if the user has removed the file."""
        path, seal = self.folder.unproved_file, self.run.files.get(self.folder.unproved_file.name)
        if not (seal and path.is_file()):
            return None
        if whole and not has_seal(path, seal):
            raise FolderError(f"{path} is damaged or edited.\nMove it away. {RUN_AGAIN}")
        return path
