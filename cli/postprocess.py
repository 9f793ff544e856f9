"""`qcmine postprocess`."""

from pathlib import Path

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH, overwrite_option, quiet_option
from qcmine.cli.running import running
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

    from qcmine.mining.foreign import Filtering
    from qcmine.mining.postprocess import postprocess_folder
    from qcmine.running.life import run_job

    with running(None, paths, out or paths[0], overwrite=overwrite, quiet=quiet) as output:
        if is_folder:
            postprocess_folder(output)
        else:
            run_job(Filtering(paths, size_prefixed), output)
