"""The lines of maximal.txt: one result a line, its labels separated by tabs, in UTF-8.

A label is written as it is, unless it is empty, starts with a double quote, or holds a tab or
anything that `str.splitlines` breaks on. Then it is written as a JSON string. So an empty
field is no label. It marks where the left labels of a block end.
"""

import functools
import itertools
import json
from collections.abc import Iterable, Iterator
from typing import BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Ints, Offsets, TextWords, Words, words_at_each_byte
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel, vector_kernel
from qcmine.jit.bits import highest_bit, widen
from qcmine.jit.pointers import start_of
from qcmine.memory.scratch import allocate, slices
from qcmine.results.sides import RightLabel
from qcmine.sched.threads import OrderedPool

BOUNDARY = b"\t\t"
_BUFFER_BYTES = 1 << 19
_TAB, _NEWLINE, _QUOTE = b'\t\n"'
_WIDE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}  # JSON leaves these


class Suffixes(NamedTuple):
    """Rows of one size, each as the length of its prefix from the row before and then the rest."""

    size: int
    numbers: Ints


def write_lines(
    file: BinaryIO,
    tables: Iterable[Ints | Suffixes],
    labels: Labels,
    threads: int = 0,
    left_count: int = 0,
) -> None:
    """Write each row of each table as a line of labels. A thread writes while more is made.

    If the rows are blocks, an empty field follows their vertices below `left_count`.
    """
    with OrderedPool[int](min(threads, 1), in_caller=4, waiting=4) as writer:
        for text in _as_text(tables, _fields_of(_quote_awkward(labels)), left_count):
            writer.start(functools.partial(file.write, text))
        writer.finish()


def as_blocks(sets: Iterable[Ints]) -> Iterator[Ints]:
    """Sets of any sizes, as blocks for `write_lines`."""
    return (np.array(list(run), np.int32) for _, run in itertools.groupby(sets, len))


def parse_block(line: bytes) -> list[str]:
    """The labels on a line that has a boundary. The right ones are each a `RightLabel`."""
    left, _, right = line.partition(BOUNDARY)
    return [*parse_line(left), *map(RightLabel, parse_line(right))]


def parse_line(line: bytes) -> list[str]:
    """The labels on a line that `write_lines` wrote."""
    fields = line.rstrip(b"\r\n").decode().split("\t")
    return [json.loads(field) if field.startswith('"') else field for field in fields if field]


class _Fields(NamedTuple):
    """The labels as they are written, each with a tab after it."""

    text: TextWords  # see `words_at_each_byte`
    starts: Offsets
    short: Words  # [vertex]: its field, padded with zeros, or 0 if that is longer than a word


class _Line(NamedTuple):
    """The row that was read last."""

    vertices: Ints
    starts: Offsets  # of its fields, from the start of its line
    left_count: int


def _as_text(
    tables: Iterable[Ints | Suffixes], fields: _Fields, left_count: int
) -> Iterator[memoryview]:
    buffer, length = np.empty(_BUFFER_BYTES, np.uint8), 0
    for table in tables:
        if not isinstance(table, Suffixes):
            numbers = np.insert(table.astype(np.int32, copy=False), 0, 0, axis=1)
            table = Suffixes(table.shape[1], numbers.ravel())
        size, numbers = table
        line = _Line(np.empty(size, np.int32), np.zeros(size + 1, np.int64), left_count)
        while True:
            words = words_at_each_byte(buffer)
            done, length = _write_rows(numbers, line, fields, buffer, words, length)
            if not len(numbers := numbers[done:]):
                break
            yield buffer.data[:length]
            buffer, length = np.empty(len(buffer) * (1 if length else 2), np.uint8), 0
    yield buffer.data[:length]


def _fields_of(labels: Labels) -> _Fields:
    padded = allocate(len(labels.text) + len(labels) + 9, np.uint8)
    starts, short = allocate(len(labels) + 1, np.int64), allocate(len(labels), np.uint64)
    text = words_at_each_byte(padded)
    masks = np.array([*((1 << 8 * length) - 1 for length in range(9)), 0], np.uint64)
    for part in slices(len(labels)):
        some = labels.part(part)
        new = starts[part.start] + some.starts + np.arange(len(some) + 1)
        starts[1:][part], padded[new[0] : new[-1]] = (
            new[1:],
            np.insert(some.text, some.starts[1:], _TAB),
        )
        short[part] = text[new[:-1]] & masks.take(np.diff(new), mode="clip")
    return _Fields(text, starts, short)


def _quote_awkward(labels: Labels) -> Labels:
    """The labels as they are written."""
    awkward = np.empty(len(labels), np.bool_)
    _find_awkward(labels.text, labels.starts, awkward)
    vertices = np.flatnonzero(awkward).tolist()
    if not vertices:
        return labels
    lengths = np.diff(labels.starts)
    text, done = bytearray(), 0
    for vertex in vertices:
        quoted = json.dumps(labels[vertex], ensure_ascii=False).translate(_WIDE_BREAKS).encode()
        text += labels.text.data[done : labels.starts[vertex]]
        text += quoted
        lengths[vertex], done = len(quoted), labels.starts[vertex + 1]
    text += labels.text.data[done:]
    return Labels(np.frombuffer(text, np.uint8), np.concatenate(([0], np.cumsum(lengths))))


@kernel
def _find_awkward(text: Bytes, starts: Offsets, awkward: NDArray[np.bool_]) -> None:
    for vertex in range(len(awkward)):
        start, end = starts[vertex], starts[vertex + 1]
        found = start == end or text[start] == _QUOTE
        recent = 0
        for at in range(start, end):
            recent = (recent << 8 | text[at]) & 0xFFFFFF
            found |= _ends_in_break(recent)
        awkward[vertex] = found


@inline
def _ends_in_break(recent: int) -> bool:
    """Whether three bytes of UTF-8 end in a tab or a line break."""
    last = recent & 0xFF
    narrow = 0x09 <= last <= 0x0D or 0x1C <= last <= 0x1E
    return narrow or recent & 0xFFFF == 0xC285 or 0xE280A8 <= recent <= 0xE280A9


@vector_kernel
def _write_rows(
    numbers: Ints, line: _Line, fields: _Fields, buffer: Bytes, words: TextWords, length: int
) -> tuple[int, int]:
    """Add as many whole lines as fit. `words` is a view of the buffer, which has `length` bytes.

    Return how many of the numbers are done, and the new length.
    """
    row, starts, size = start_of(line.vertices), start_of(line.starts), len(line.vertices)
    at, previous = widen(0), widen(-1)  # where the line before starts
    last_start = len(buffer) - 8 * (size + 2)  # of a line of short fields
    while at < len(numbers):
        shared = widen(numbers[np.uint64(at)])
        for place in range(shared, size):
            row[place] = numbers[np.uint64(at + 1 + place - shared)]
        copied = shared if previous >= 0 else 0
        end = length + starts[copied]
        if end > last_start:
            break
        for byte in range(0, starts[copied], 8):
            words[np.uint64(length + byte)] = words[np.uint64(previous + byte)]
        for place in range(copied, size):
            vertex = np.uint32(row[place])
            if place and row[place - 1] < line.left_count <= row[place]:
                buffer[end], end = _TAB, end + 1
            word = fields.short[vertex]
            if word:
                words[np.uint64(end)] = word
                end += (highest_bit(word) >> 3) + 1
            else:
                start, stop = fields.starts[vertex], fields.starts[vertex + 1]
                if end + stop - start > last_start:
                    return at, length
                for byte in range(start, stop, 8):
                    words[np.uint64(end + byte - start)] = fields.text[np.uint64(byte)]
                end += stop - start
            starts[place + 1] = end - length
        buffer[end - 1] = _NEWLINE
        at, previous, length = at + 1 + size - shared, length, end
    return at, length
