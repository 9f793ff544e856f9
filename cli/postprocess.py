"""`qcmine postprocess`."""

from pathlib import Path

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH, overwrite_option, quiet_option
from qcmine.errors import InputError


@command("results", "sets.txt --out filtered")
@click.argument("paths", type=USER_PATH, nargs=-1, required=True, metavar="DIR | FILE...")
@click.option(
    "--out", type=USER_PATH, metavar="DIR", help="The results folder, when filtering files."
)
@click.option("--size-prefixed", is_flag=True, help="Each line of the files starts with its size.")
@overwrite_option
@quiet_option
def postprocess(
    paths: tuple[str, ...], out: str | None, size_prefixed: bool, overwrite: bool, quiet: bool
) -> None:
    """Keep only the maximal sets.

    Given a results folder DIR, make maximal.txt of its candidates. Given other programs' FILEs,
    with one set a line, filter those into the folder --out.
    """
    is_folder = len(paths) == 1 and Path(paths[0]).is_dir()
    if is_folder and (out or size_prefixed or overwrite):
        raise click.UsageError(
            "--out, --size-prefixed and --overwrite go with files, not a folder."
        )
    if not is_folder and out is None:
        for path in paths:
            if path != "-" and not Path(path).exists():
                raise InputError(f"{path}: there is no such folder or file.")
        raise click.UsageError("To filter files, name a results folder with --out.")

    from qcmine.cli.progress import watching
    from qcmine.cli.summary import print_summary
    from qcmine.memory import resource_limits
    from qcmine.mining import pipeline
    from qcmine.mining.foreign import filter_files
    from qcmine.mining.output import Output
    from qcmine.results.folder import Folder

    folder = Folder(paths[0] if out is None else out)
    with watching(quiet) as watcher, resource_limits(watcher, output=folder.path):
        if is_folder:
            run = pipeline.postprocess(folder, watcher)
        else:
            run = filter_files(paths, size_prefixed, Output(folder, overwrite, paths, watcher))
    if not quiet:
        print_summary(run, folder)
