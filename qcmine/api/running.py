"""Run a job for a Python caller, into a folder or into memory, and give its results."""

from qcmine.api.arguments import flag_of, path_of
from qcmine.api.calls import Caller
from qcmine.api.held import Held
from qcmine.api.inputs import Input
from qcmine.api.loading import held_from, results_of
from qcmine.api.pages import Pages
from qcmine.api.results import Results
from qcmine.job import AnyJob
from qcmine.job.around import in_no_group
from qcmine.results.folder import Folder
from qcmine.results.published import Published
from qcmine.running.life import Method, run_job
from qcmine.running.output import FolderOutput, MemoryOutput
from qcmine.wording import counted


def warn_about(job: AnyJob, caller: Caller) -> None:
    for warning in job.warnings():
        caller.warn(warning[0].upper() + warning[1:])


def run_for(
    caller: Caller, method: Method, given: Input, out: object, overwrite: object
) -> Results:
    overwrite = flag_of("overwrite", overwrite)
    if out is None:
        with MemoryOutput(caller) as memory:
            run = run_job(method, memory)
            files = {name: Pages(file) for name, file in memory.files.items()}
        held = Held(run, files, memory.arrays)
    else:
        folder = Folder(path_of("out", out))
        output = FolderOutput(
            folder, caller, overwrite=overwrite, inputs=given.files, request="call"
        )
        run = run_job(method, output)
        held = held_from(Published(folder, run))
    results = results_of(held, given.vertices, given.attributes)
    for sentence in in_no_group(run):
        caller.warn(sentence)
    caller.conclude(counted(len(results), run.job.item), results.complete)
    return results
