"""From a results folder to a stream, in a format."""

import itertools
from collections.abc import Callable, Iterator
from typing import BinaryIO

from qcmine.export.choose import Numbered
from qcmine.export.graphml import graphml_text
from qcmine.export.text import csv_text, gmt_text, jsonl_text, quick_text
from qcmine.results.published import Published

Note = Callable[[str], None]


def write_export(
    file: BinaryIO, published: Published, results: Numbered, format_: str, note: Note
) -> None:
    file.writelines(map(str.encode, _text(published, results, format_, note)))


def _text(published: Published, results: Numbered, format_: str, note: Note) -> Iterator[str]:
    if format_ == "graphml":
        return graphml_text(results, published.edges())
    if format_ == "csv":
        # Without this mark, Excel does not take the file for UTF-8.
        mark = "" if _is_ascii(published) else "\ufeff"
        return itertools.chain(mark, csv_text(results, note))
    return {"jsonl": jsonl_text, "gmt": gmt_text, "quick": quick_text}[format_](results)


def _is_ascii(published: Published) -> bool:
    with published.folder.maximal_file.open("rb") as file:
        return all(block.isascii() for block in iter(lambda: file.read(1 << 20), b""))
