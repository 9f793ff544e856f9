"""Write the sets of a results folder to a stream, in a given format."""

import codecs
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, BinaryIO

from qcmine.annotation.stored import Annotations
from qcmine.errors import InputError
from qcmine.export.choose import Row
from qcmine.export.graphml import graphml_text
from qcmine.export.names import suffix_of, table_kind
from qcmine.export.nodes import node_table
from qcmine.export.table import table_of
from qcmine.export.text import csv_text, gmt_text, jsonl_text, nodes_text, quick_text
from qcmine.results.published import Published
from qcmine.results.spreadsheets import csv_blocks, tsv_blocks
from qcmine.wording import option

Note = Callable[[str], None]


def kind_of(format_: str, output: str) -> str:
    """The usual suffix of the file that this format gives under this name."""
    if format_ == "nodes":
        return "xlsx" if suffix_of(output) == "xlsx" else "csv"
    return table_kind(output) if format_ == "table" else format_


def write_table(
    file: BinaryIO, kind: str, columns: Sequence[str], rows: Iterable[Sequence[Any]], note: Note
) -> None:
    """`kind` is "xlsx", "csv" or "tsv"."""
    if kind == "xlsx":
        from qcmine.export.workbook import write_workbook  # openpyxl is slow to import

        write_workbook(file, columns, rows, note)
    else:
        file.writelines((csv_blocks if kind == "csv" else tsv_blocks)(columns, rows))


def write_export(
    file: BinaryIO,
    published: Published,
    rows: Iterable[Row],
    format_: str,
    marked: bool,
    note: Note,
    *,
    kind: str,
    families: bool = False,
    network: Iterable[str] = (),
) -> None:
    """With `marked`, the rows may include unproved sets, and the format shows which they are.

    `kind` comes from `kind_of`. A node table also lists the labels in `network`.
    """
    text: Iterator[str]
    sided, annotations = bool(published.run.sides), Annotations.of(published)
    if families:
        annotations = annotations.of_families()
    added = itertools.chain(annotations.names.values(), annotations.titles.values())
    is_for_excel = format_ in ("csv", "table") and kind != "xlsx"
    if is_for_excel and not (
        all(map(str.isascii, added)) and _is_ascii(published, marked, families)
    ):
        file.write(codecs.BOM_UTF8)  # or Excel does not take the file for UTF-8
    match format_:
        case "table":
            table = table_of(published, rows, annotations, marked=marked, families=families)
            return write_table(file, kind, *table, note)
        case "nodes":
            noun = "family" if families else published.run.job.item
            table = node_table(rows, noun, marked, sided, annotations, network)
            if kind == "xlsx":
                return write_table(file, kind, *table, note)
            text = nodes_text(*table, note)
        case "graphml":
            text = graphml_text(rows, marked, sided, annotations, published.edges(weighted=True))
        case "csv":
            text = csv_text(rows, marked, sided, annotations, note)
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
    return file.writelines(map(str.encode, text))


def _is_ascii(published: Published, with_unproved: bool, families: bool) -> bool:
    if with_unproved and not all(map(str.isascii, itertools.chain(*published.unproved()))):
        return False
    if families:
        return all(map(str.isascii, itertools.chain(*published.families())))
    with published.results_file.open("rb") as file:
        return all(block.isascii() for block in iter(lambda: file.read(1 << 20), b""))
