"""What every command that runs a job into a folder shows while it runs, and if it is stopped."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING

from qcmine.errors import FolderError
from qcmine.job import Job, simple_fraction_near, slow_plex_warning, spell_gamma

if TYPE_CHECKING:
    from qcmine.mining.output import Output
    from qcmine.results.folder import Folder


@contextlib.contextmanager
def running(
    job: Job,
    graph: str,
    out: str,
    *,
    memory: int | None,
    workers: int | None,
    overwrite: bool,
    quiet: bool,
) -> "Iterator[Output]":
    """Show how a job goes, and if it is stopped, say how to carry on."""
    from qcmine.cli.progress import watching
    from qcmine.memory import resource_limits
    from qcmine.mining.output import Output
    from qcmine.results.folder import Folder

    folder = Folder(out)
    with (
        _summarised_if_stopped(job, folder, overwrite=overwrite, quiet=quiet),
        watching(quiet) as watcher,
        resource_limits(watcher, memory, workers, out),
    ):
        if 0 < 2 * job.gamma < 1 and not job.grouping:
            watcher.note("Warning: below gamma 0.5 the search grows fast. --time-limit bounds it.")
        if warning := slow_plex_warning(job):
            watcher.note(f"Warning: {warning}")
        if (simple := simple_fraction_near(job.gamma)) < job.gamma:
            watcher.note(
                f"Warning: gamma is taken exactly, and is just above {spell_gamma(simple)}, which "
                "may give more results."
            )
        yield Output(folder, overwrite, [graph], watcher)


@contextlib.contextmanager
def _summarised_if_stopped(
    job: Job, folder: "Folder", *, overwrite: bool, quiet: bool
) -> Iterator[None]:
    from qcmine.cli.summary import print_summary

    try:
        yield
    except KeyboardInterrupt as stop:
        with contextlib.suppress(FolderError):
            run = folder.read_run()
            if run.job and run.job.matches(job) and run.state != "finished":
                if run.results is not None and not quiet:
                    print_summary(run, folder)
                without = ", without --overwrite," if overwrite else ""
                stop.add_note(f"The same command{without} carries on from here.")
        raise
