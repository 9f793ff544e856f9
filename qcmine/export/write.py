"""Write the sets of a results folder to a stream, in a given format."""

import functools
import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import BinaryIO

from qcmine.annotation.stored import Annotations
from qcmine.errors import InputError
from qcmine.export.choose import Row
from qcmine.export.graphml import graphml_text
from qcmine.export.table import table_of
from qcmine.export.text import csv_text, gmt_text, jsonl_text, nodes_text, quick_text
from qcmine.results.published import Published
from qcmine.results.spreadsheets import tsv_blocks
from qcmine.wording import option

Note = Callable[[str], None]


def write_export(
    file: BinaryIO,
    published: Published,
    rows: Iterable[Row],
    format_: str,
    marked: bool,
    note: Note,
    *,
    families: bool = False,
    network: Iterable[str] = (),
) -> None:
    """With `marked`, the rows may include unproved sets, and the format shows which they are.

    The format "workbook" is "table" for Excel. A node table also lists the labels in `network`.
    """
    text: Iterator[str]
    sided, annotations = bool(published.run.sides), Annotations.of(published)
    if families:  # the titles are those of the groups
        annotations = Annotations(annotations.names)
    table = functools.partial(
        table_of, published, rows, annotations, marked=marked, families=families
    )
    match format_:
        case "workbook":
            from qcmine.export.workbook import write_workbook  # openpyxl is slow to import

            write_workbook(file, *table(), note)
            return
        case "table":
            text = map(bytes.decode, tsv_blocks(*table()))
        case "graphml":
            text = graphml_text(rows, marked, sided, annotations, published.edges(weighted=True))
        case "csv":
            text = csv_text(rows, marked, sided, annotations, note)
        case "nodes":
            noun = "family" if families else published.run.job.item
            text = nodes_text(rows, noun, marked, sided, annotations, note, network)
        case "jsonl":
            text = jsonl_text(rows, marked, sided, annotations)
        case "gmt":
            text = gmt_text(rows, "family" if families else "result", sided, annotations)
        case _ if sided:
            raise InputError(
                "The format quick has no way to tell a block's two sides apart.\n"
                f"Use {option('format', 'jsonl')} or {option('format', 'csv')}."
            )
        case _:
            text = quick_text(rows)
    added = itertools.chain(annotations.names.values(), annotations.titles.values())
    if format_ in ("csv", "table") and not (
        all(map(str.isascii, added)) and _is_ascii(published, marked, families)
    ):
        text = itertools.chain("\ufeff", text)  # or Excel does not take the file for UTF-8
    file.writelines(map(str.encode, text))


def _is_ascii(published: Published, with_unproved: bool, families: bool) -> bool:
    if with_unproved and not all(map(str.isascii, itertools.chain(*published.unproved()))):
        return False
    if families:
        return all(map(str.isascii, itertools.chain(*published.families())))
    with published.results_file.open("rb") as file:
        return all(block.isascii() for block in iter(lambda: file.read(1 << 20), b""))
