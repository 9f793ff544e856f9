"""Guess the character that separates the columns of a table."""

import re
from itertools import dropwhile, islice

from qcmine.formats.text.numbers import is_number
from qcmine.formats.text.split import Dialect, split

_LINES = 100
_LINE_BYTES = 2000  # only the start of a long line is examined
_TITLES = 5

# Two labels separated by spaces, and then a comment, NetworkX's attributes or a weight. That last
# part is cut off before guessing, because a comma in it is not a delimiter.
_SPACED_ENDS = re.compile(rb"^( *[^\s,;]+ +[^\s,;]+) +(?:[{#].*|[-+]?\d[-+\d.,eE]*(?: .*)?)$")

_QUOTED_FIELD = rb'(?<![^\t\n,; ])"(?:[^"]++|"")*+"(?![^\t\n,; ])'
_ROW = rb'(?:[^"\n]++|' + _QUOTED_FIELD + rb'|")++'  # a line, or several if a field has line breaks


def guess_delimiter(head: bytes) -> str:
    """A tab, semicolon or comma if one splits most lines, and else a space."""
    lines = _sample_lines(head)
    splits = {delimiter: _split(lines, delimiter) for delimiter in "\t;,"}
    shares = {delimiter: _clean_share(rows) for delimiter, rows in splits.items()}
    best = max(shares, key=shares.__getitem__)
    if shares[best] <= 0.5 or (best == "\t" and _mixes_tabs_and_spaces(splits["\t"])):
        return " "
    if best == ";" and shares[","] == shares[";"]:
        return ";" if any(";" in cell for row in splits[","] for cell in row[:2]) else ","
    return best


def is_badly_split(row: list[str]) -> bool:
    """Whether the row was split inside quotes or brackets, which leaves them unbalanced."""
    return sum(c.count('"') % 2 or c.count("(") != c.count(")") for c in row[:4]) > 1


def _sample_lines(head: bytes) -> list[bytes]:
    """The first lines that hold a possible delimiter or a quote.

    Comments are used only if there are no other such lines.
    """

    def matching(pattern: bytes) -> list[bytes]:
        rows = (match[0] for match in re.finditer(pattern, head, re.MULTILINE))
        lines = (re.sub(_QUOTED_FIELD, _in_one_line, row)[:_LINE_BYTES] for row in rows)
        return list(
            islice((line for line in lines if re.search(rb'[\s,;"]', line.strip())), _LINES)
        )

    return [
        _SPACED_ENDS.sub(rb"\1", line)
        for line in matching(rb"^ *+(?![#%])" + _ROW) or matching(rb".+")
    ]


def _in_one_line(field: re.Match[bytes]) -> bytes:
    return b'"text"' if b"\n" in field[0] else field[0]


def _split(lines: list[bytes], delimiter: str) -> list[list[str]]:
    text = b"\n".join(lines).decode(errors="ignore").encode()
    if delimiter.encode() not in text:
        return []
    rows = split(text, Dialect(ord(delimiter), hashtags=True)).rows
    return [row for row in rows if row]


def _clean_share(rows: list[list[str]]) -> float:
    """The share of the rows that split cleanly into columns, not counting titles at the top."""
    fits = [
        len(row) > 1 and not is_badly_split(row) and not row[0].endswith((",", ";")) for row in rows
    ]
    body = list(dropwhile(lambda fit: not fit, fits))
    titles = len(fits) - len(body)
    return sum(body) / len(body if 0 < titles <= min(_TITLES, len(body)) else fits or [0])


def _mixes_tabs_and_spaces(rows: list[list[str]]) -> bool:
    """Whether the file uses spaces as well as tabs between its columns."""
    tabbed = [row for row in rows if len(row) > 1]
    cells = [cell for row in tabbed for cell in row]
    if any(" " in cell for cell in cells):
        return all(is_number(word) for cell in cells for word in cell.split(" "))
    widths = {len(row) for row in tabbed}
    return all(cells) and any(len(row[0].split()) in widths for row in rows if len(row) == 1)
