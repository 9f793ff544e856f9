"""`qcmine annotate`."""

import dataclasses
import functools
import itertools
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from qcmine.cli.help import command
from qcmine.cli.options import USER_PATH
from qcmine.cli.output import to_see_it
from qcmine.cli.progress import watching
from qcmine.cli.reading import reading_options
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.job import SearchJob
from qcmine.messages import Watcher
from qcmine.wording import counted, printable

if TYPE_CHECKING:
    from qcmine.annotation.stored import Annotations
    from qcmine.results.published import Published

_TITLES_SHOWN = 5
_TITLE_ROW = "{:>6}  {:>5}  {:>6}  {:>8}  {:>8}  {}"


@command("results --names genes.tsv --sets go.gmt", "results --sets staff.xlsx")
@click.argument("folder", type=USER_PATH, metavar="DIR")
@click.option(
    "--names", type=USER_PATH, metavar="FILE", help="A table of labels and the names to show."
)
@click.option(
    "--sets",
    type=USER_PATH,
    metavar="FILE",
    multiple=True,
    help="Known sets: GMT, or a table of vertices and their categories. It may be repeated.",
)
@click.option(
    "--background",
    type=USER_PATH,
    metavar="FILE",
    help="A list of the vertices that a group could have had.  [default: the network's]",
)
@click.option(
    "--graph",
    type=USER_PATH,
    help="The network, if the folder lacks its vertices.",
    metavar="GRAPH",
)
@click.option(
    "--side",
    type=click.Choice(["left", "right"]),
    help="For blocks: the side that the files describe.  [default: the one that they match]",
)
@reading_options
def annotate(
    *,
    folder: str,
    names: str | None,
    sets: tuple[str, ...],
    background: str | None,
    graph: str | None,
    side: str | None,
    reading: ReadOptions,
) -> None:
    """Name the members in DIR, and title each group by a known set.

    It writes DIR/annotations.tsv. The report and the exports then show the names and the titles.
    The reading options are for --graph, but --sheet and --encoding are for the other files.
    """
    if not (sets or (names and not background)):
        raise click.UsageError("Pass --sets." if background else "Pass --names or --sets.")

    from qcmine.annotation.annotator import Annotator
    from qcmine.annotation.network import network_of
    from qcmine.annotation.sources import TableSource, annotate_from
    from qcmine.results.attachments import ANNOTATIONS
    from qcmine.results.published import Published

    published = Published.at(folder)
    attachment = published.attachment(ANNOTATIONS)
    attachment.claim([*sets, *filter(None, (names, background, graph))], with_table=bool(sets))
    for_tables = ReadOptions(sheet=reading.sheet, encoding=reading.encoding)
    with watching() as watcher:
        vertices = network_of(
            published, graph, dataclasses.replace(reading, sheet=None, encoding=None), watcher
        ) or _instead_of_network(published, bool(sets and not background), watcher)
        source = functools.partial(TableSource.at, options=for_tables)
        found = annotate_from(
            published,
            Annotator(vertices, watcher, side),
            watcher,
            names=source(names) if names else None,
            background=source(background) if background else None,
            sets=list(map(source, dict.fromkeys(sets))),
        )
    lines = [*_titles(found, published)] if sets else []
    written = attachment.table_file if sets else attachment.record_file
    lines += [f"Wrote {written}.", to_see_it(folder)]
    click.echo("\n".join(map(printable, lines)))


def _instead_of_network(published: "Published", is_background: bool, watcher: Watcher) -> list[str]:
    from qcmine.annotation.network import vertices_in_results

    if is_background and isinstance(published.run.job, SearchJob):
        raise InputError(
            f"{published.folder.path} lacks the network's vertices, which are the background of "
            "the tests.\nName the network's file with --graph, or pass --background."
        )
    if is_background:
        watcher.note("The sets have no graph, so the background is their members. See --graph.")
    return vertices_in_results(published)


def _titles(annotations: "Annotations", published: "Published") -> Iterator[str]:
    from qcmine.annotation.stored import SIGNIFICANT

    run, titles = published.run, annotations.titles
    results = counted(run.results or 0, run.job.item)
    yield (
        f"Titled {len(titles):,} of {results}, at q ≤ {SIGNIFICANT} over "
        f"{counted(annotations.tests, 'test')}."
    )
    if annotations.family_titles:
        families = counted(run.groups["families"], "family")
        yield f"Titled {len(annotations.family_titles):,} of {families} in the same way."
    tests = list(itertools.islice(annotations.tests_of_titles(), min(len(titles), _TITLES_SHOWN)))
    if not tests:
        return
    sizes = list(map(len, itertools.islice(published.results(), tests[-1].group)))
    yield _TITLE_ROW.format(run.job.item, "size", "shared", "set size", "q", "title")
    for group, title, shared, set_size, _, q_value in tests:
        yield _TITLE_ROW.format(group, sizes[group - 1], shared, set_size, f"{q_value:.2g}", title)
