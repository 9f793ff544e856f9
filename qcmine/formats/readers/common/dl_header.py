"""The header of a UCINET DL file: keywords and lists of labels, up to `DATA:`."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from qcmine.formats.context import ReadContext
from qcmine.formats.tables.sample import Row
from qcmine.wording import option, shown

Lines = Iterator[tuple[int, Row]]

_WORD = re.compile(r'"([^"]*+)"|([^ \t,]++)')
_KEYWORD = re.compile(
    r"(?i)\b(?:(?P<size>n[rcm]?)\b[\s=]*+(?P<count>\d{1,18})\b"
    r"|format\b[\s=]*+(?P<layout>\w++)"
    r"|diagonal\b[\s=]*+(?P<diagonal>absent|present)"
    r"|(?:(?P<side>row|col|column|matrix|level)\s++)?labels\s*+(?::|=?\s*+(?P<embedded>embedded):?)"
    r"|(?P<data>data)\s*+(?::|$))"
)
_ABBREVIATIONS = {"fm": "fullmatrix", "uh": "upperhalf", "lh": "lowerhalf", "full": "fullmatrix"}


@dataclass
class Header:
    sizes: dict[str, int] = field(default_factory=dict)  # by "n", "nr", "nc" and "nm"
    layout: str = "fullmatrix"
    has_diagonal: bool = True
    has_two_modes: bool = False
    labels: dict[str, Row] = field(default_factory=dict)  # by "row", "col" and "matrix"
    embedded: set[str] = field(default_factory=set)  # the sides whose labels stand in the data


def _words(line: str) -> Row:
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def read_header(lines: Iterator[tuple[int, str]], context: ReadContext) -> tuple[Header, Lines]:
    """Return the header, and the lines after it."""
    header = Header()
    open_lists: list[Row] = []  # which take the words up to the next keyword
    first, start = next(lines, (1, ""))
    if not re.match(r"(?i)dl\b", start):
        raise context.error('expected UCINET\'s "DL"', f"Pass another {option('format')}", first)
    for number, line in chain([(first, start[2:])], lines):
        at = 0
        while at < len(line):
            keyword = _next_keyword(line, at, is_in_labels=bool(open_lists))
            words = _words(line[at : keyword.start() if keyword else None])
            if not open_lists and any(word.strip(":;=") for word in words):
                cause = f"qcmine does not know {shown(' '.join(words))} in UCINET DL"
                raise context.error(
                    cause, "Export the data as a full matrix or an edge list", number
                )
            for labels in open_lists:
                labels += words
            at = keyword.end() if keyword else len(line)
            if keyword and keyword["data"]:
                rest = chain([(number, line[at:])], lines)
                data = ((place, row) for place, raw in rest if (row := _words(raw)))
                return header, _find_second_mode(header, data)
            if keyword:
                open_lists = _apply(keyword, header)
    raise context.error(
        'the UCINET DL file has no "DATA:"', "Get the file again: it may be cut short"
    )


def _next_keyword(line: str, start: int, is_in_labels: bool) -> re.Match[str] | None:
    """Among labels, a keyword needs its punctuation: `N1` and `Data` may be labels."""
    for match in _KEYWORD.finditer(line, start):
        if not is_in_labels or re.search(r"(?i)[:=]|embedded|diagonal", match[0]):
            return match
    return None


def _apply(keyword: re.Match[str], header: Header) -> list[Row]:
    """Record a keyword. If labels follow it, return the lists that take them."""
    if keyword["size"]:
        header.sizes[keyword["size"].lower()] = int(keyword["count"])
    elif keyword["layout"]:
        header.layout = _ABBREVIATIONS.get(keyword["layout"].lower(), keyword["layout"].lower())
    elif keyword["diagonal"]:
        header.has_diagonal = keyword["diagonal"].lower() == "present"
    else:
        word = (keyword["side"] or "").lower()[:3]
        sides = {"": ["row", "col"], "row": ["row"], "col": ["col"]}.get(word, ["matrix"])
        if not keyword["embedded"]:
            return [header.labels.setdefault(side, []) for side in sides]
        header.embedded.update(sides)
    return []


def _find_second_mode(header: Header, lines: Lines) -> Lines:
    """Look ahead in a square matrix with embedded labels: its first row may be no column."""
    if header.layout != "fullmatrix" or header.embedded != {"row", "col"}:
        return lines
    size = header.sizes.get("nc", header.sizes.get("n", 0))
    seen, words = [], list[str]()
    while len(words) <= size and (line := next(lines, None)):
        seen.append(line)
        words += [word.upper() for word in line[1]]
    header.has_two_modes = len(words) > size and words[size] not in words[:size]
    return chain(seen, lines)
