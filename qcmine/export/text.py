"""The formats that need only the labels. Each yields its text a set at a time.

With `marked`, a format that has room for it says of each set whether it is proved. With `sided`,
the sets are blocks, and it says which side each vertex is on. Any names and titles come last.
"""

import functools
import json
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from qcmine.annotation.stored import Annotations
from qcmine.errors import InputError
from qcmine.export.choose import Row
from qcmine.results.sides import side_of, split_sides
from qcmine.results.spreadsheets import defused, quoted
from qcmine.wording import option, shown

_NEEDS_QUOTES = re.compile(r'[",;\s]|^$')
_BREAKS_QUICK = re.compile(r"[\s\0]|^$")
_BREAKS_GMT = re.compile(r"[\0\t-\r\x1c-\x1e\x85\u2028\u2029]|^$")


def csv_text(
    rows: Iterable[Row],
    marked: bool,
    sided: bool,
    annotations: Annotations,
    note: Callable[[str], None],
) -> Iterator[str]:
    cell = _cells(note)

    def cell_and_side(label: str) -> str:
        return f"{cell(label)},{side_of(label)}"

    yield "result,size,vertex" + ",side" * sided + ",proved" * marked
    yield ",name" * bool(annotations.names) + ",title" * annotations.has_sets + "\n"
    for number, labels, proved in rows:
        start, mark = f"{number},{len(labels)},", f",{_truth(proved)}" * marked
        title = annotations.first_title([number])
        end = f",{title and cell(title)}" * annotations.has_sets + "\n"
        cells = map(cell_and_side if sided else cell, labels)
        if annotations.names:
            names = (cell(annotations.name_of(label)) for label in labels)
            cells, mark = map(f"{{}}{mark},{{}}".format, cells, names), ""
        yield start + (mark + end + start).join(cells) + mark + end


def nodes_text(
    columns: list[str], rows: Iterable[list[Any]], note: Callable[[str], None]
) -> Iterator[str]:
    """The node table as CSV."""
    cell = _cells(note)
    spellings = [cell if name in ("id", "label", "title") else str for name in columns]
    yield ",".join(columns) + "\n"
    for row in rows:
        cells = zip(spellings, row, strict=True)
        yield ",".join("" if value is None else spell(value) for spell, value in cells) + "\n"


def _cells(note: Callable[[str], None]) -> Callable[[str], str]:
    """A function that makes a CSV cell of a label, so that no spreadsheet runs it as a formula."""
    has_noted = False

    @functools.cache
    def cell(label: str) -> str:
        nonlocal has_noted
        if (safe := defused(label)) != label:
            if not has_noted:
                note(
                    f"Labels such as {shown(label)} have a ' put before them, so that no "
                    f"spreadsheet runs one as a formula. {option('format', 'jsonl')} leaves them "
                    "as they are."
                )
            has_noted = True
        return quoted(safe) if _NEEDS_QUOTES.search(safe) else safe

    return cell


def jsonl_text(
    rows: Iterable[Row], marked: bool, sided: bool, annotations: Annotations
) -> Iterator[str]:
    string = functools.cache(json.dumps)
    for number, labels, proved in rows:
        lists = {"vertices": labels} | (split_sides(labels) if sided else {})
        lists |= {"names": list(map(annotations.name_of, labels))} if annotations.names else {}
        members = ", ".join(f'"{key}": [{", ".join(map(string, v))}]' for key, v in lists.items())
        mark = f', "proved": {_truth(proved)}' * marked
        title = f', "title": {string(annotations.titles.get(number))}' * annotations.has_sets
        yield f'{{"result": {number}, "size": {len(labels)}, {members}{mark}{title}}}\n'


def gmt_text(
    rows: Iterable[Row], noun: str, sided: bool, annotations: Annotations
) -> Iterator[str]:
    """Each side of a block is a set of its own."""
    field = refusing(_BREAKS_GMT, "gmt")
    for number, labels, proved in rows:
        name = f"{noun if proved else 'unproved'}_{number}"
        sets = (
            {f"{name}_{s}": v for s, v in split_sides(labels).items()} if sided else {name: labels}
        )
        title = " ".join(annotations.first_title([number]).split())
        for set_name, members in sets.items():
            yield (
                "\t".join((set_name, title or f"size {len(members)}", *map(field, members))) + "\n"
            )


def quick_text(rows: Iterable[Row]) -> Iterator[str]:
    word = refusing(_BREAKS_QUICK, "quick")
    for _, labels, _ in rows:
        yield f"{len(labels)} {' '.join(map(word, labels))}\n"


def _truth(value: bool) -> str:
    return "true" if value else "false"


def refusing(trouble: re.Pattern[str], format_: str) -> Callable[[str], str]:
    """A function that passes a label on, unless the format has no way to write it."""

    @functools.cache
    def checked(label: str) -> str:
        if found := trouble.search(label):
            cause = f"it holds {shown(found[0])}" if label else "it is empty"
            raise InputError(
                f"The format {format_} cannot carry the label {shown(label)}: {cause}.\n"
                f"Use {option('format', 'jsonl')}, which carries any label."
            )
        return label

    return checked
