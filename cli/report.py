"""`qcmine report`."""

import os

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.output import opened
from qcmine.errors import InputError


@command("results")
@click.argument("folder", type=USER_PATH, metavar="DIR")
@click.option(
    "--output",
    type=USER_PATH,
    metavar="FILE",
    help="Where to write; - is standard output.  [default: DIR/report.html]",
)
def report(folder: str, output: str | None) -> None:
    """Make a page to explore the results in DIR.

    It is one HTML file, and works offline.
    """
    from qcmine.cli import compilers
    from qcmine.report.page import page_of
    from qcmine.results.ownership import is_ours
    from qcmine.results.published import Published
    from qcmine.wording import printable

    published = Published.at(folder)
    if output is None:
        output = str(published.folder.report_file)
        if os.path.lexists(output) and not is_ours(published.folder, published.folder.report_file):
            raise InputError(
                f"{output} is edited, or is not qcmine's, and the report would replace it.\n"
                "Move it away, or name a file with --output."
            )
    # The page comes first, so that a command that is killed meanwhile leaves no draft.
    with compilers.compiling(*compilers.MAP if published.run.has_groups else ()):
        page = page_of(published)
    with opened(output, published, "html") as file:
        file.write(page)
    if output != "-":
        click.echo(f"Wrote {printable(output)}. Open it in a browser.", err=True)
