"""XML as a stream of elements. No entity is expanded, and nothing is fetched."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain
from xml.parsers import expat

from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.text.decoding import Text

_FIX = "Fix the file, or export the graph again"


@dataclass(slots=True)
class Element:
    tag: str  # without its prefix
    attributes: dict[str, str]
    parent: "Element | None"
    depth: int
    line: int
    text: str = ""  # up to its first child
    data: dict[str, str] = field(default_factory=dict)  # for a reader, to note what children say

    def get(self, name: str) -> str:
        return self.attributes.get(name, "")

    def nearest(self, *tags: str) -> "Element | None":
        """The innermost element around this one that has one of these tags."""
        element = self.parent
        while element is not None and element.tag not in tags:
            element = element.parent
        return element


def elements(text: Text, context: ReadContext) -> Iterator[Element]:
    """Each element as it closes, so children come before their parent."""
    reader = _Reader(context)
    for piece in chain(text, [None]):
        reader.feed(piece)
        yield from reader.closed
        reader.closed.clear()


class _Reader:
    def __init__(self, context: ReadContext) -> None:
        self.closed: list[Element] = []
        self._context = context
        self._open: Element | None = None
        self._is_leaf = False
        self._fed = self._blank_lines = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity

    @property
    def _line(self) -> int:
        return self._blank_lines + self._parser.CurrentLineNumber

    def feed(self, piece: bytes | None) -> None:
        data = piece or b""
        if not self._fed:  # expat allows no blank before the declaration
            self._blank_lines += data.count(b"\n") - data.lstrip().count(b"\n")
            data = data.lstrip()
        self._fed += len(data)
        try:
            self._parser.Parse(data, piece is None)
        except expat.ExpatError as error:
            fault = "is cut short" if piece is None else "is not well formed"
            cause = f"the XML {fault} ({expat.ErrorString(error.code)})"
            raise self._context.error(cause, _FIX, self._line) from None
        self._check_length(self._fed - max(self._parser.CurrentByteIndex, 0))

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        depth = self._open.depth + 1 if self._open else 1
        if depth > limits.NESTING:
            cause = f"elements nest deeper than the limit of {limits.NESTING}"
            raise self._context.error(cause, _FIX, self._line)
        self._open = Element(tag.rpartition(":")[2], attributes, self._open, depth, self._line)
        self._is_leaf = True

    def _end(self, tag: str) -> None:
        assert self._open is not None
        self.closed.append(self._open)
        self._open, self._is_leaf = self._open.parent, False

    def _text(self, text: str) -> None:
        if self._open and self._is_leaf:
            self._open.text += text
            self._check_length(len(self._open.text))

    def _check_length(self, length: int) -> None:
        if length > limits.LINE_BYTES:
            cause = f"a tag or its text is longer than the limit of {limits.LINE_BYTES >> 20} MiB"
            raise self._context.error(cause, _FIX, self._line)

    def _refuse_entity(self, *details: object) -> None:
        cause = "the XML has an entity of its own, and qcmine expands none"
        raise self._context.error(cause, "Write out its text, and remove the DOCTYPE", self._line)
