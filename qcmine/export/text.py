"""The formats that need only the labels. Each yields its text a result at a time."""

import functools
import json
import re
from collections.abc import Callable, Iterator

from qcmine.errors import InputError
from qcmine.export.choose import Numbered
from qcmine.messages import shown

_FORMULA = re.compile(r"[\t\r\n']|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[",;\s]|^$')
_BREAKS_QUICK = re.compile(r"[\s\0]|^$")
_BREAKS_GMT = re.compile(r"[\0\t-\r\x1c-\x1e\x85\u2028\u2029]|^$")


def csv_text(results: Numbered, note: Callable[[str], None]) -> Iterator[str]:
    guarded: list[str] = []

    @functools.cache
    def cell(label: str) -> str:
        if _FORMULA.match(label) and not _NEGATIVE_NUMBER.fullmatch(label):
            guarded.append(label)
            label = f"'{label}"
        return '"' + label.replace('"', '""') + '"' if _NEEDS_QUOTES.search(label) else label

    yield "result,size,vertex\n"
    for number, labels in results:
        start = f"{number},{len(labels)},"
        yield start + f"\n{start}".join(map(cell, labels)) + "\n"
    if guarded:
        note(
            f"Labels such as {shown(guarded[0])} have a ' put before them, so that no spreadsheet "
            "runs one as a formula. --format jsonl leaves them as they are."
        )


def jsonl_text(results: Numbered) -> Iterator[str]:
    string = functools.cache(json.dumps)
    for number, labels in results:
        vertices = ", ".join(map(string, labels))
        yield f'{{"result": {number}, "size": {len(labels)}, "vertices": [{vertices}]}}\n'


def gmt_text(results: Numbered) -> Iterator[str]:
    field = refusing(_BREAKS_GMT, "gmt")
    for number, labels in results:
        yield "\t".join((f"result_{number}", f"size {len(labels)}", *map(field, labels))) + "\n"


def quick_text(results: Numbered) -> Iterator[str]:
    word = refusing(_BREAKS_QUICK, "quick")
    for _, labels in results:
        yield f"{len(labels)} {' '.join(map(word, labels))}\n"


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
