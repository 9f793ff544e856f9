"""`qcmine compile`."""

import click

from qcmine.cli.help import command
from qcmine.cli.options import quiet_option
from qcmine.wording import counted, printable


@command("", "--shared")
@click.option(
    "--shared",
    is_flag=True,
    help="Also store the code in this Python installation, for all of its users.",
)
@click.option(
    "--workers",
    type=click.IntRange(min=1),
    metavar="N",
    help="The most processes to compile with.  [default: all cores]",
)
@quiet_option
def compile(*, shared: bool, workers: int | None, quiet: bool) -> None:
    """Compile now what the other commands would on first use.

    Run it when you build an image, or install qcmine for others. The code suits this CPU only,
    unless QCMINE_CPU names a family of them, such as x86-64-v3.
    """
    from qcmine.cli.compilers import spare_compilers
    from qcmine.cli.progress import watching
    from qcmine.jit.filling import fill_cache
    from qcmine.jit.machine import target

    with watching(quiet=True):
        if not quiet:
            click.echo("Compiling the kernels that are not in the cache.", err=True)
        folder, kernels, compiled = fill_cache(lambda: spare_compilers(workers), shared=shared)
    if not quiet:
        _, cpu, _ = target()
        held = f"{counted(kernels, 'kernel')} for the CPU {cpu}, {compiled} newly compiled"
        click.echo(f"{printable(str(folder))}: {held}")
