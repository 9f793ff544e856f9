"""Split text into rows of cells, for every format that is made of lines.

The rules are those of RFC 4180, relaxed for files typed by hand. Blanks around a field are dropped.
A field is quoted only if its quotes enclose all of it, so `5"` and `"Big" Joe` stay as they are.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Bytes, Offsets, TextWords, Words, words_at_each_byte
from qcmine.formats import limits
from qcmine.formats.text.cells import Cells, Mask, Rows
from qcmine.jit import inline, kernel, routine
from qcmine.jit.bits import lowest_bit, widen

_TAB, _NEWLINE, _SPACE, _QUOTE, _HASH, _PERCENT = b'\t\n "#%'
_LITERAL = -1  # a quote that is part of the field's text
_UNCLOSED = -2  # a quote that is never properly closed
_CUT_OFF = -3  # a quote that is still open at the end of the block
_COMMENT, _STRAY_QUOTE = -1, -2  # stored as the width of such a row
_ONES, _TOPS = np.uint64(0x0101010101010101), np.uint64(0x8080808080808080)  # of each byte
_UNICODE_SPACES = tuple(space.encode() for space in "\u00a0\u2007\u202f\u3000")


class Dialect(NamedTuple):
    delimiter: int = _SPACE  # a space stands for any run of spaces and tabs
    quotes: bool = True
    hashtags: bool = False  # whether `#word` starts a row. `# word` always starts a comment.
    unicode_spaces: bool = False  # whether a no-break space or its like is a blank around a field


class Block(NamedTuple):
    """The rows of some whole lines, blank ones included."""

    rows: Rows
    length: int  # in bytes
    next_line: int

    @property
    def comments(self) -> Mask:
        return np.asarray(self.rows.widths == _COMMENT)

    @property
    def stray_quotes(self) -> Mask:
        return np.asarray(self.rows.widths == _STRAY_QUOTE)


class _Out(NamedTuple):
    text: Bytes  # a copy of the input, in which doubled quotes are undone
    words: TextWords  # over that copy and some padding
    begins: Offsets
    ends: Offsets
    firsts: Offsets
    widths: Offsets
    lines: Offsets


def split(data: bytes, dialect: Dialect, line: int = 1, *, final: bool = True) -> Block:
    """Unless this is the `final` piece of a text, an unfinished last row is left unread."""
    if final and data and not data.endswith(b"\n"):
        data += b"\n"
    text = np.frombuffer(data, np.uint8, data.rfind(b"\n") + 1)
    lines = np.count_nonzero(text == _NEWLINE)
    most = lines + np.count_nonzero(text == dialect.delimiter)
    most += np.count_nonzero(text == _TAB) if dialect.delimiter == _SPACE else 0
    padded = np.concatenate((text, np.zeros(9, np.uint8)))
    arrays = (np.empty(n, np.int64) for n in [most] * 2 + [lines] * 3)
    out = _Out(padded[: len(text)], words_at_each_byte(padded), *arrays)
    if dialect.unicode_spaces and not data.isascii():
        text = np.frombuffer(_with_plain_spaces(data), np.uint8, len(text))
    length, line, rows, cells = _split(text, dialect, final, line, out)
    found = Cells(out.text, out.begins[:cells], out.ends[:cells])
    return Block(Rows(found, out.firsts[:rows], out.widths[:rows], out.lines[:rows]), length, line)


def _with_plain_spaces(data: bytes) -> bytes:
    """A copy of the same length in which to look for blanks. The cells keep their own spaces."""
    for space in _UNICODE_SPACES:
        if space[0] in data:
            data = data.replace(space, b" " * len(space))
    return data


@kernel
def _split(
    text: Bytes, dialect: Dialect, final: bool, line: int, out: _Out
) -> tuple[int, int, int, int]:
    """Fill `out` from `text`, which must end in a line feed.

    Return the number of bytes read, the next line's number, and the numbers of rows and cells.
    """
    at = row = cell = 0
    while at < len(text):
        start, first, width, breaks, stray = at, cell, 0, 0, False
        at = _skip_blanks(text, at, dialect)
        if _is_comment(text, at, dialect):
            width = _COMMENT
            while text[at] != _NEWLINE:
                at += 1
        while text[at] != _NEWLINE:
            close = _LITERAL
            if text[at] == _QUOTE and dialect.quotes:
                close = _closing_quote(text, at, dialect)
                if close == _CUT_OFF and not final:
                    return start, line, row, first
                stray |= close < _LITERAL
            if close >= 0:
                begin = at + 1
                end, inner_breaks = _unquote(text, begin, close, out.text)
                at, breaks = close + 1, breaks + inner_breaks
            else:
                begin = at
                at, end = _bare_field(text, out.words, at, dialect)
            out.begins[cell], out.ends[cell] = begin, end
            cell += 1
            if end > begin:
                width = cell - first
            at = _skip_blanks(text, at, dialect)
            if text[at] == dialect.delimiter:
                at = _skip_blanks(text, at + 1, dialect)
        out.firsts[row], out.lines[row] = first, line
        out.widths[row] = _STRAY_QUOTE if stray else width
        at, row, line = at + 1, row + 1, line + breaks + 1
    return at, line, row, cell


@inline
def _is_blank(byte: int) -> bool:
    return (byte == _SPACE) | (byte == _TAB)


@inline
def _skip_blanks(text: Bytes, at: int, dialect: Dialect) -> int:
    while text[at] == _SPACE or (text[at] == _TAB and dialect.delimiter != _TAB):
        at += 1
    return at


@inline
def _is_comment(text: Bytes, at: int, dialect: Dialect) -> bool:
    if text[at] != _HASH and text[at] != _PERCENT:
        return False
    return bool(not dialect.hashtags or text[at + 1] <= _SPACE or text[at + 1] == text[at])


@inline
def _ends_field(byte: int, dialect: Dialect) -> bool:
    is_blank_delimiter = (byte == _TAB) & (dialect.delimiter == _SPACE)
    return (byte == dialect.delimiter) | (byte == _NEWLINE) | is_blank_delimiter


@inline
def _bare_field(text: Bytes, words: Words, begin: int, dialect: Dialect) -> tuple[int, int]:
    """The end of an unquoted field, with and without its trailing blanks."""
    at, other = begin, _TAB if dialect.delimiter == _SPACE else _NEWLINE
    while True:
        word = words[np.uint64(at)]
        found = (
            _marks(word, dialect.delimiter) | _marks(word, widen(_NEWLINE)) | _marks(word, other)
        )
        if found:
            break
        at += 8
    end = at = at + (lowest_bit(found) >> 3)
    while end > begin and _is_blank(text[end - 1]):
        end -= 1
    return at, end


@inline
def _marks(word: np.uint64, byte: int) -> np.uint64:
    """Zero if the word lacks this byte. If not, its lowest one lies in the first such byte."""
    differences = word ^ np.uint64(byte) * _ONES
    return (differences - _ONES) & ~differences & _TOPS


@routine
def _closing_quote(text: Bytes, opening: int, dialect: Dialect) -> int:
    """The position of the closing quote, or else _LITERAL, _UNCLOSED or _CUT_OFF."""
    at, one_line = opening + 1, True
    while text[at] != _QUOTE or text[at + 1] == _QUOTE:
        one_line &= text[at] != _NEWLINE
        at += 2 if text[at] == _QUOTE else 1
        if at - opening > limits.QUOTED_BYTES:
            return _UNCLOSED
        if at == len(text):
            return _CUT_OFF
    after = _skip_blanks(text, at + 1, dialect)
    if _ends_field(text[at + 1], dialect) | _ends_field(text[after], dialect):
        return at
    return _LITERAL if one_line else _UNCLOSED


@routine
def _unquote(text: Bytes, at: int, close: int, out: Bytes) -> tuple[int, int]:
    """Undouble the quotes of a field in `out`. Return its new end and its line breaks."""
    end, breaks = at, 0
    while at < close:
        out[end] = out[at]
        breaks += text[at] == _NEWLINE
        at += 2 if text[at] == _QUOTE else 1
        end += 1
    return end, breaks
