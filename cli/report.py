"""`qcmine report`."""

import click

from qcmine.cli.output import opened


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
    from qcmine.messages import printable
    from qcmine.report.page import page_of
    from qcmine.results.published import Published

    published = Published.at(folder)
    output = str(published.folder.report_file) if output is None else output
    with opened(output, published) as file:
        file.write(page_of(published))
    if output != "-":
        click.echo(f"Wrote {printable(output)}. Open it in a browser.", err=True)
