"""Tables that hold the user's text, written so that no spreadsheet runs any of it as a formula."""

import csv
import functools
import itertools
import re
from collections.abc import Callable, Iterable, Iterator, Sequence

_FORMULA = re.compile(r"[\t\r\n']|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_NEGATIVE_NUMBER = re.compile(r"-[0-9]+(\.[0-9]+)?")
_NEEDS_QUOTES = re.compile(r'[\t\r\n"]|[,;]\s*[=+\-@]')  # a spreadsheet may split at commas too
_ROWS_A_BLOCK = 10_000


def defused(text: str) -> str:
    """With a ' before it, if it could be taken for a formula or starts with a ' itself."""
    return f"'{text}" if _FORMULA.match(text) and not _NEGATIVE_NUMBER.fullmatch(text) else text


def quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'


def tsv_blocks(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """The table in UTF-8, many lines at a time. None is an empty cell."""
    return _blocks(itertools.chain([columns], rows), "\t", _cell)


def csv_blocks(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> Iterator[bytes]:
    """As `tsv_blocks`, but with commas, and with all text in quotes."""

    def cell(value: object) -> str:
        return quoted(defused(value)) if isinstance(value, str) else _cell(value)

    return _blocks(itertools.chain([columns], rows), ",", cell)


def _blocks(
    rows: Iterable[Sequence[object]], delimiter: str, cell: Callable[[object], str]
) -> Iterator[bytes]:
    lines = (delimiter.join(map(cell, row)) + "\n" for row in rows)
    while block := "".join(itertools.islice(lines, _ROWS_A_BLOCK)):
        yield block.encode(errors="replace")


def parse_tsv(lines: Iterable[str]) -> Iterator[dict[str, str]]:
    """The rows that `tsv_blocks` wrote, with each text as it was."""
    for row in csv.DictReader(lines, delimiter="\t"):
        yield {column: cell.removeprefix("'") for column, cell in row.items()}


@functools.lru_cache(maxsize=1 << 16, typed=True)
def _cell(value: object) -> str:
    match value:
        case str():
            text = defused(value)
            return quoted(text) if _NEEDS_QUOTES.search(text) else text
        case bool():
            return str(value).lower()
        case float():
            return f"{value:.8g}"
    return "" if value is None else str(value)
