"""The lines of maximal.txt: one result a line, its labels separated by tabs, in UTF-8.

A label is written as it is, unless it is empty, starts with a double quote, or holds a tab or
anything that `str.splitlines` breaks on. Then it is written as a JSON string.
"""

import functools
import itertools
import json
from collections.abc import Iterable, Iterator
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Ints, Offsets, Words
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel
from qcmine.sched.threads import OrderedPool

_BUFFER_BYTES = 1 << 19
_WORD = np.uint64(8)
_TAB, _NEWLINE, _QUOTE = b'\t\n"'
_WIDE_BREAKS = {code: f"\\u{code:04x}" for code in (0x85, 0x2028, 0x2029)}  # JSON leaves these


def write_lines(file: BinaryIO, blocks: Iterable[Ints], labels: Labels, threads: int = 0) -> None:
    """Write each row of each block as a line of labels. A thread writes while more is made."""
    with OrderedPool[int](min(threads, 1), in_caller=4, waiting=4) as writer:
        for text in _as_text(blocks, _quote_awkward(labels)):
            writer.start(functools.partial(file.write, text))
        writer.finish()


def as_blocks(sets: Iterable[Ints]) -> Iterator[Ints]:
    """Sets of any sizes, as blocks for `write_lines`."""
    return (np.array(list(run), np.int32) for _, run in itertools.groupby(sets, len))


def parse_line(line: bytes) -> list[str]:
    """The labels on a line that `write_lines` wrote."""
    fields = line.rstrip(b"\r\n").decode().split("\t")
    return [json.loads(field) if field.startswith('"') else field for field in fields if field]


def _as_text(blocks: Iterable[Ints], fields: Labels) -> Iterator[memoryview]:
    starts = fields.starts + np.arange(len(fields.starts))
    longest = int(np.diff(starts).max(initial=0))
    tabbed = np.insert(fields.text, fields.starts[1:], _TAB)
    text = _words_at_each_byte(np.concatenate((tabbed, np.zeros(8, np.uint8))))
    for rows in blocks:
        done = 0
        while done < rows.size:
            buffer = np.empty(min(rows.size * longest, _BUFFER_BYTES) + longest + 8, np.uint8)
            done, length = _write_labels(rows, done, text, starts, _words_at_each_byte(buffer))
            yield buffer.data[:length]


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


def _words_at_each_byte(text: Bytes) -> Words:
    """A view of overlapping words, through which text is copied eight bytes at a time."""
    return np.ndarray(len(text) - 7, "<u8", text, strides=(1,))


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


@kernel
def _write_labels(
    rows: Ints, done: int, text: Words, starts: Offsets, buffer: Words
) -> tuple[int, int]:
    """Write the labels after the first `done`, while they fit. In `text` each ends in a tab.

    Return how many are now done, and the number of bytes written.
    """
    length, (first_row, first) = np.uint64(0), divmod(done, rows.shape[1])
    for row in range(first_row, len(rows)):
        for place, vertex in enumerate(rows[row, first:]):
            start = np.uint64(starts[np.uint32(vertex)])
            size = np.uint64(starts[np.uint64(np.uint32(vertex) + 1)]) - start
            if length + size > np.uint64(len(buffer)):
                return row * rows.shape[1] + first + place, int(length)
            buffer[length] = text[start]
            if size > _WORD:
                for copied in range(_WORD, size, _WORD):
                    buffer[length + copied] = text[start + copied]
            length += size
        buffer[int(length) - 1], first = _NEWLINE, 0
    return rows.size, int(length)
