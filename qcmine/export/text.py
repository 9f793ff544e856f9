"""The formats that need only the labels. Each yields its text a set at a time.

With `marked`, a format that has room for it says of each set whether it is proved.
"""

import functools
import json
import re
from collections.abc import Callable, Iterable, Iterator

from qcmine.errors import InputError
from qcmine.export.choose import Row
from qcmine.messages import shown

_FORMULA = re.compile(r"[\t\r\n']|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\s]|^$')
_BREAKS_QUICK = re.compile(r"[\s\0]|^$")
_BREAKS_GMT = re.compile(r"[\0\t-\r\x1c-\x1e\x85\u2028\u2029]|^$")


def csv_text(rows: Iterable[Row], marked: bool, note: Callable[[str], None]) -> Iterator[str]:
    guarded: list[str] = []

    @functools.cache
    def cell(label: str) -> str:
        if _FORMULA.match(label) and not _NEGATIVE_NUMBER.fullmatch(label):
            guarded.append(label)
            label = f"'{label}"
        return '"' + label.replace('"', '""') + '"' if _NEEDS_QUOTES.search(label) else label

    yield "result,size,vertex" + ",proved" * marked + "\n"
    for number, labels, proved in rows:
        start, end = f"{number},{len(labels)},", f",{_truth(proved)}\n" if marked else "\n"
        yield start + (end + start).join(map(cell, labels)) + end
    if guarded:
        note(
            f"Labels such as {shown(guarded[0])} have a ' put before them, so that no spreadsheet "
            "runs one as a formula. --format jsonl leaves them as they are."
        )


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
                "Use --format jsonl, which carries any label."
            )
        return label

    return checked
