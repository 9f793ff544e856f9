"""`qcmine report`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR")
@click.option(
    "--output",
    metavar="FILE",
    help="Where to write; - is standard output.  [default: DIR/report.html]",
)
def report(folder: str, output: str | None) -> None:
    """Make a page to explore the results in DIR.

    It is one HTML file, and works offline.
    """
    from qcmine.formats.log import printable
    from qcmine.report.page import page_of
    from qcmine.results.published import Published

    published = Published.at(folder)
    if output == "-":
        click.echo(page_of(published), nl=False)
        return
    path = published.folder.report_file if output is None else Path(output)
    with published.writing(path) as file:
        file.write(page_of(published))
    click.echo(f"Wrote {printable(str(path))}. Open it in a browser.", err=True)
