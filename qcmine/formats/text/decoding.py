"""From bytes in any encoding, with any line ends, to UTF-8 with line feeds."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain, islice

import numpy as np

from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.options import is_encoding
from qcmine.wording import option

# The head grows until it has this many lines of data, or this many bytes.
_HEAD_LINES = 8
_HEAD_BYTES = 4 << 20

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
_COMMON_UTF_8 = re.compile(rb"[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]")  # é, ł, dashes, quotes
_FELL_BACK = f"The file is not UTF-8, so it was read as Windows-1252; see {option('encoding')}."
_SAVE_AS_TEXT = "Save the graph as an edge list or a table, in UTF-8"
_NAME_THE_ENCODING = f"If it is a graph, name its encoding with {option('encoding')}"


class Text:
    """A file's text, to be iterated over once. Its pieces may end in the middle of a line."""

    def __init__(self, blocks: Iterator[bytes], context: ReadContext) -> None:
        self._rest = _with_line_feeds(_Decoder(context).decode(blocks))
        self.head = b""  # the start of the text, from which its format is detected
        self.is_short = True  # whether the head is all of it
        self.line = 1  # the number of the head's first line
        for piece in self._rest:
            if _is_enough(self.head):
                self._rest, self.is_short = chain([piece], self._rest), False
                break
            self.head += piece

    def __iter__(self) -> Iterator[bytes]:
        return chain([self.head], self._rest)

    def skip_to(self, line: int) -> None:
        """Drop the lines before this one, which must be in the head."""
        parts = self.head.split(b"\n", line - self.line)
        self.head = parts[-1] if len(parts) > line - self.line else b""
        self.line = line


def _is_enough(head: bytes) -> bool:
    """Whether the head is long enough to detect the format from."""
    lines = islice(re.finditer(rb"(?m)^[^#%\n].*+\n", head), _HEAD_LINES)
    return len(head) >= _HEAD_BYTES or len(list(lines)) == _HEAD_LINES


class _Decoder:
    """Text that does not name its encoding is UTF-8, or failing that Windows-1252."""

    def __init__(self, context: ReadContext) -> None:
        self._context = context
        self._line = 1
        self._undecided, self._fell_back = True, False

    def decode(self, blocks: Iterator[bytes]) -> Iterator[bytes]:
        first = next(blocks, b"")
        named = self._named_encoding(first)
        self._use(named or "utf-8")
        self._undecided = named is None
        for block in chain([first], blocks, [b""]):
            piece = self._decode(block)
            if b"\0" in piece:
                raise self._binary_error(piece[: piece.index(b"\0")])
            self._line += int(np.count_nonzero(np.frombuffer(piece, np.uint8) == ord("\n")))
            yield piece

    def _named_encoding(self, start: bytes) -> str | None:
        if "xlsx" in self._context.containers:
            return "utf-8"
        marked = next(
            (name for mark, name in _BYTE_ORDER_MARKS.items() if start.startswith(mark)), None
        )
        given, detected = self._context.options.encoding, _detect_encoding(start[:1000])
        if given and codecs.lookup(given).name == "utf-16":  # this name leaves the byte order open
            given = detected or "utf-16-le"
        return marked or given or detected

    def _use(self, encoding: str) -> None:
        self._context.encoding = codecs.lookup(encoding).name
        self._decoder = codecs.getincrementaldecoder(encoding)()

    def _decode(self, block: bytes) -> bytes:
        pending = self._decoder.getstate()[0]
        if self._context.encoding == "utf-8" and not pending and block.isascii():
            return block
        try:
            text = self._decoder.decode(block, final=not block)
            self._undecided &= text.isascii()
            if self._fell_back and (mixed := _COMMON_UTF_8.search(block)):
                raise self._error(
                    "the file mixes UTF-8 with another encoding", block[: mixed.start()]
                )
            return text.replace("\ufeff", "").encode()
        except UnicodeError as error:
            before = (pending + block)[: getattr(error, "start", 0)]
            if _is_binary(block, self._context.encoding):
                raise self._binary_error(before) from None
            if not (self._undecided and before.isascii()):
                raise self._error(
                    f"the file is not valid {self._context.encoding}", before
                ) from None
        self._use("cp1252")
        self._undecided, self._fell_back = False, True
        self._context.notes.insert(0, _FELL_BACK)  # first, however far ahead the decoder is
        return self._decode(pending + block)

    def _binary_error(self, before: bytes) -> InputError:
        line = self._line + before.count(b"\n")
        return self._context.graph_error("the file is binary, not text", _SAVE_AS_TEXT, line)

    def _error(self, cause: str, before: bytes) -> InputError:
        return self._context.graph_error(
            cause, _NAME_THE_ENCODING, self._line + before.count(b"\n")
        )


def _is_binary(block: bytes, encoding: str | None) -> bool:
    """Whether a block that cannot be decoded has control bytes, which no encoding explains."""
    is_wide = (encoding or "").startswith(("utf-16", "utf-32"))
    return not is_wide and re.search(rb"[\0-\x08\x0e-\x19]", block) is not None


def _detect_encoding(start: bytes) -> str | None:
    """Detect UTF-16 by the zero byte in each ASCII character, or read an XML declaration."""
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) // 8 and min(even, odd) * 10 < max(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    if declaration := re.match(rb"<\?xml[^>]*encoding=[\"']([\w.-]+)", start):
        name = declaration[1].decode()
        if is_encoding(name) and not name.lower().startswith("utf"):
            return name
    return None


def _with_line_feeds(pieces: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in filter(None, pieces):
        if after_return:
            piece = piece.removeprefix(b"\n")
        after_return = piece.endswith(b"\r")
        yield piece.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in piece else piece
