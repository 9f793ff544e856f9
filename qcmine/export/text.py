"""The formats that need only the labels. Each yields its text a set at a time.

With `marked`, a format that has room for it says of each set whether it is proved.
"""

import functools
import json
import re
from collections.abc import Callable, Iterable, Iterator

from qcmine.errors import InputError
from qcmine.export.choose import Row, memberships
from qcmine.results.spreadsheets import defused, quoted
from qcmine.wording import option, shown

_NEEDS_QUOTES = re.compile(r'[",;\s]|^$')
_BREAKS_QUICK = re.compile(r"[\s\0]|^$")
_BREAKS_GMT = re.compile(r"[\0\t-\r\x1c-\x1e\x85\u2028\u2029]|^$")


def csv_text(rows: Iterable[Row], marked: bool, note: Callable[[str], None]) -> Iterator[str]:
    cell = _cells(note)
    yield "result,size,vertex" + ",proved" * marked + "\n"
    for number, labels, proved in rows:
        start, end = f"{number},{len(labels)},", f",{_truth(proved)}\n" if marked else "\n"
        yield start + (end + start).join(map(cell, labels)) + end


def nodes_text(
    rows: Iterable[Row], noun: str, marked: bool, note: Callable[[str], None]
) -> Iterator[str]:
    """A CSV row for each vertex. Gephi finds a node by "id", and Cytoscape by column 1."""
    cell, (membership, unproved) = _cells(note), memberships(rows)
    yield f"id,label,{noun}s,{noun}_count,first_{noun}" + ",unproved" * marked + "\n"
    for label, numbers in membership.items():
        cells = [cell(label), cell(label), "|".join(map(str, numbers)), len(numbers), numbers[0]]
        if marked:
            cells.append("|".join(str(each) for each in numbers if each in unproved))
        yield ",".join(map(str, cells)) + "\n"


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


def jsonl_text(rows: Iterable[Row], marked: bool) -> Iterator[str]:
    string = functools.cache(json.dumps)
    for number, labels, proved in rows:
        vertices, mark = ", ".join(map(string, labels)), f', "proved": {_truth(proved)}' * marked
        yield f'{{"result": {number}, "size": {len(labels)}, "vertices": [{vertices}]{mark}}}\n'


def gmt_text(rows: Iterable[Row]) -> Iterator[str]:
    field = refusing(_BREAKS_GMT, "gmt")
    for number, labels, proved in rows:
        name = f"{'result' if proved else 'unproved'}_{number}"
        yield "\t".join((name, f"size {len(labels)}", *map(field, labels))) + "\n"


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
