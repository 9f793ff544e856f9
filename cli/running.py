"""What every command that runs a job into a folder shows: while it runs, and when it ends."""

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from qcmine.errors import FolderError
from qcmine.job import AnyJob
from qcmine.wording import with_flags

if TYPE_CHECKING:
    from qcmine.running.output import FolderOutput


@contextlib.contextmanager
def running(
    job: AnyJob | None,
    inputs: Sequence[str],
    out: str,
    *,
    memory: int | None = None,
    workers: int | None = None,
    overwrite: bool,
    quiet: bool,
) -> "Iterator[FolderOutput]":
    """Show how a job goes, and then its summary. `job` is None for the one that `out` holds."""
    from qcmine.cli.progress import watching
    from qcmine.cli.summary import print_summary
    from qcmine.memory import resource_limits
    from qcmine.results.folder import Folder
    from qcmine.running.output import FolderOutput

    output = FolderOutput(Folder(out), overwrite=overwrite, inputs=inputs)
    try:
        with (
            watching(quiet) as output.watcher,
            resource_limits(output.watcher, memory, workers, out),
        ):
            for warning in job.warnings() if job else ():
                output.watcher.note(f"Warning: {warning}")
            yield output
    except KeyboardInterrupt as stop:
        with contextlib.suppress(FolderError):
            run = output.folder.read_run()
            job = output.job or job
            if job and run.job.matches(job) and run.state != "finished":
                if run.results is not None and not quiet:
                    print_summary(run, output)
                stop.add_note(with_flags(f"The {output.same_request()} carries on from here."))
        raise
    if not quiet:
        print_summary(output.folder.read_run(), output)
