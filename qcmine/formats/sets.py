"""Read the vertex sets that other programs wrote, one per line, for `qcmine postprocess FILE`.

The separator between labels is detected from the start of each file:

- tabs, if one stands between two labels. Labels are then taken exactly as in maximal.txt;
- blanks and commas alike, if there are only integers;
- otherwise commas if there are any, or else blanks, with quotes and comments as in an edge list.
"""

import json
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.options import ReadOptions
from qcmine.formats.text.blocks import read_rows
from qcmine.formats.text.cells import Cells, Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.numbers import parse_numbers
from qcmine.formats.text.source import open_source
from qcmine.formats.text.split import Dialect
from qcmine.formats.text.vocabulary import Vocabulary
from qcmine.graph.labels import Labels
from qcmine.memory.spool import Spool
from qcmine.wording import counted, option, printable, shown

_SPOOL_BYTES = 64 << 20
_ADVICE = "Name a text file in UTF-8 that has one set a line"
_NEWLINE = ord("\n")
_LABELS = (rb'"[^"]*"|[^\t ,]+', rb"[^\t]+", rb'"[^"]*"|[^,]+')  # by each way to separate them


@dataclass(frozen=True, eq=False)
class Sets:
    labels: Labels  # in canonical order
    count: int  # of the sets read, repeats included
    batches: Iterator[Ints]  # records for `Filter.add`, to be iterated over once
    warnings: list[str]


def read_sets(paths: Iterable[str | Path], size_prefixed: bool, memory: int = _SPOOL_BYTES) -> Sets:
    """Read and check all the files. Each is read only once, so it may be a pipe.

    With `size_prefixed`, each line starts with its number of members. Up to `memory` bytes of sets
    are held in memory. If there are more, they go to a scratch file.
    """
    names = [str(path) for path in paths]
    vocabulary = Vocabulary()
    warnings: list[str] = []
    spool, count = Spool(np.int32), 0  # for each batch, its sizes and then its members
    for name in names:
        for sizes, members in _read_file(name, size_prefixed, vocabulary, warnings):
            spool.add(sizes.astype(np.int32))
            spool.add(members)
            count += len(sizes)
            if spool.nbytes > memory:
                spool.spill()
    if not count:
        listed = ", ".join(map(printable, names))
        raise InputError(f"{listed}: there are no sets.\nName files with one set a line.")
    labels, order = vocabulary.finish()
    return Sets(labels, count, _replay(spool, order), warnings)


def _replay(spool: Spool, order: Ints) -> Iterator[Ints]:
    """Read the batches back from the spool, with the vertices renumbered in label order."""
    vertices = order.argsort().astype(np.int32)
    for part in range(0, len(spool), 2):
        sizes, members = spool.pop(part), spool.pop(part + 1)
        yield np.insert(vertices[members], np.cumsum(sizes) - sizes, sizes)


def _read_file(
    name: str, size_prefixed: bool, vocabulary: Vocabulary, warnings: list[str]
) -> Iterator[tuple[Offsets, Ints]]:
    """The sizes of the sets and the numbers of their members, a block at a time."""
    context = ReadContext(name, ReadOptions(), non_graph_advice=_ADVICE)
    with open_source(name, context) as source:
        text = Text(source.blocks, context)
        if not size_prefixed and _starts_with_sizes(text):
            warnings.append(
                f"The lines of {printable(name)} start with their own length, which was read as a"
                f" member. If it is the set's size, pass {option('size_prefixed', True)}."
            )
        tabbed = _has_tabs_between_labels(text.head, size_prefixed)
        for rows in _split_at(b"\t", text) if tabbed else _split_without_tabs(text, context):
            cells, owners = rows.from_column(1 if size_prefixed else 0)
            filled = cells.lengths > 0
            cells, owners = cells.take(filled), owners[filled]
            numbers = _number_unquoted(cells, vocabulary) if tabbed else vocabulary.number(cells)
            pairs = np.sort(owners << 32 | numbers)
            pairs = pairs[np.diff(pairs, prepend=-1) != 0]
            sizes = np.bincount(pairs >> 32, minlength=len(rows))
            if size_prefixed:
                _check_prefixes(rows, np.bincount(owners, minlength=len(rows)), sizes, context)
            yield sizes[sizes > 0], pairs.astype(np.int32)


def _starts_with_sizes(text: Text) -> bool:
    """Whether each of the first lines starts with the number of labels after that one."""
    lines = text.head.split(b"\n")[: None if text.is_short else -1]
    lines = [line.strip() for line in lines if line.strip() and not line.startswith((b"# ", b"% "))]
    return bool(lines) and all(map(_starts_with_size, lines))


def _starts_with_size(line: bytes) -> bool:
    size = re.match(rb"([1-9]\d{0,8})[\t ,]+", line)
    if size is None:
        return False
    labels = (re.findall(label, line[size.end() :]) for label in _LABELS)
    return int(size[1]) in map(len, labels)


def _has_tabs_between_labels(head: bytes, size_prefixed: bool) -> bool:
    if b"\t" not in head:
        return False
    if size_prefixed:  # some programs put a tab after the size, and blanks between the labels
        head = re.sub(rb"(?m)^[ \t]*\S+", b"", head)
    return re.search(rb"\S *\t[ \t]*\S", head) is not None


def _split_without_tabs(text: Text, context: ReadContext) -> Iterator[Rows]:
    if not text.head.translate(None, b"0123456789- \t,\n"):
        return _split_at(b" \t,", text)
    bare = re.sub(rb'(?m)^[#%] .*|"[^"\n]*"', b"", text.head)
    return read_rows(text, Dialect(ord("," if b"," in bare else " "), hashtags=True), context)


def _split_at(separators: bytes, text: Text) -> Iterator[Rows]:
    """Split the lines that are not blank at runs of `separators`, with no quotes or comments."""
    label_bytes = bytes(byte not in separators + b"\n" for byte in range(256))
    visible_bytes = bytes(byte not in separators + b"\n " for byte in range(256))
    line = text.line
    for block in _whole_lines(text):
        data = np.frombuffer(bytearray(block), np.uint8)
        inside = np.frombuffer(block.translate(label_bytes), np.bool_)
        bounds = np.flatnonzero(np.diff(inside, prepend=False))
        cells = Cells(data, bounds[::2].copy(), bounds[1::2].copy())
        starts = np.concatenate(([0], np.flatnonzero(data == _NEWLINE) + 1))
        firsts = cells.begins.searchsorted(starts)
        rows = Rows(cells, firsts[:-1], np.diff(firsts), line + np.arange(len(starts) - 1))
        visible = np.frombuffer(block.translate(visible_bytes), np.bool_)
        yield rows.take(np.logical_or.reduceat(visible, starts[:-1]))
        line += len(rows)


def _whole_lines(text: Text) -> Iterator[bytes]:
    rest = bytearray()
    for piece in text:
        end = piece.rfind(b"\n") + 1
        if end:
            yield bytes(rest) + piece[:end]
            rest.clear()
        rest += piece[end:]
    if rest:
        yield bytes(rest) + b"\n"


def _number_unquoted(cells: Cells, vocabulary: Vocabulary) -> Ints:
    """Number the cells, after decoding those that are JSON strings."""
    quoted = cells.start_with(b'"')
    if not quoted.any():
        return vocabulary.number(cells)
    spellings = Vocabulary()
    spelled = spellings.number(cells.take(quoted))
    numbers = np.empty(len(cells), np.int32)
    numbers[quoted] = vocabulary.number(Cells.of(map(_unquote, spellings.labels())))[spelled]
    numbers[~quoted] = vocabulary.number(cells.take(~quoted))
    return numbers


def _unquote(field: str) -> str:
    """Decode a JSON string. A field that is not a valid one, such as `"Big" Joe`, stays as is."""
    with suppress(ValueError):
        label: str = json.loads(field)
        if b"\0" not in label.encode():
            return label
    return field


def _check_prefixes(rows: Rows, listed: Offsets, distinct: Offsets, context: ReadContext) -> None:
    """Check the size that each line states. It may count a repeated member once, or each time."""
    prefixes = rows.column(0)
    stated = parse_numbers(prefixes)
    wrong = (stated != listed) & (stated != distinct)
    if wrong.any():
        row = int(wrong.argmax())
        members = counted(int(listed[row]), "member")
        cause = f"the line gives its size as {shown(prefixes[row])}, but has {members}"
        raise context.error(
            cause, f"Fix the line, or leave out {option('size_prefixed')}", int(rows.lines[row])
        )
