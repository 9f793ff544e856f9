"""Where a job's results go, and what becomes of the run that the folder already holds."""

import dataclasses
import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from qcmine.messages import Watcher
from qcmine.results import ownership
from qcmine.results.folder import Folder
from qcmine.results.manifest import RunManifest


@dataclass(frozen=True)
class Output:
    folder: Folder
    overwrite: bool = False
    inputs: Sequence[str] = ()  # the files that the job reads
    watcher: Watcher = field(default_factory=Watcher)

    def earlier_run(self, wanted: RunManifest, files: Sequence[Path]) -> RunManifest | None:
        """The folder's run of the same work, if it is finished and whole, or can be resumed.

        Raises FolderError if the folder holds other work, or if `files` may not be written.
        """
        # Inputs first: the other refusals advise --overwrite.
        ownership.claim(self.folder, files, self.inputs, overwrite=True)
        if self.overwrite:
            return None
        earlier = self.folder.earlier_run(wanted)
        is_finished = earlier is not None and earlier.state == "finished"
        if earlier and is_finished and not earlier.graph.get("kernels", {}).get("cut_short"):
            if self.folder.fault(earlier) is None:
                ownership.remove_work(self.folder)
                self.watcher.note(f"{self.folder.path} holds this job, finished.")
                return earlier
            ownership.claim(self.folder, files)
            self.watcher.note(
                f"A file of {self.folder.path} is missing or cut short: starting again."
            )
            return None
        ownership.claim(self.folder, files)
        return None if is_finished else earlier

    def resume(self, earlier: RunManifest, run: RunManifest) -> RunManifest:
        """Carry on with the earlier run. The graph may now come from another file."""
        self.watcher.note(f"Resuming the unfinished job in {self.folder.path}.")
        ownership.clear_scratch(self.folder)
        return dataclasses.replace(earlier, graph=run.graph, warnings=run.warnings)

    def begin(self, run: RunManifest, files: Sequence[Path]) -> None:
        """Make the folder this run's, given the files that `earlier_run` has checked."""
        if not os.access(self.folder.path, os.W_OK):
            raise self.folder.unwritable(PermissionError(0, "there is no permission"))
        try:
            ownership.retire_report(self.folder, self.watcher)
            ownership.clear(self.folder, files, self.inputs)
            ownership.clear_scratch(self.folder)
            self.folder.write_run(run)
        except PermissionError as error:
            raise self.folder.unwritable(error) from None
