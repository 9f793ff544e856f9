"""Helpers for formats that are not split into cells as a table is."""

from collections.abc import Iterator
from itertools import chain

from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.tables.sample import Sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.split import Dialect


def numbered_lines(text: Text, context: ReadContext) -> Iterator[tuple[int, str]]:
    """Each line that is not blank, without the blanks around it, after its number."""
    rest, first = b"", text.line
    for piece in chain(text, [b"\n"]):
        *lines, rest = (rest + piece).split(b"\n")
        for number, line in enumerate(lines, first):
            if stripped := line.strip():
                yield number, stripped.decode()
        first += len(lines)
        if len(rest) > limits.LINE_BYTES:
            cause = f"the line is longer than the limit of {limits.LINE_BYTES >> 20} MiB"
            raise context.error(cause, "Save the graph as an edge list", first)


def head_lines(sample: Sample, count: int = 1000) -> list[str]:
    """The first whole lines of the file, with its comments and blank lines."""
    lines = sample.head.split(b"\n", count)
    return [line.decode() for line in (lines if sample.is_whole else lines[:-1])[:count]]


def number_dialect(sample: Sample) -> Dialect:
    """For a format that has only numbers, in which tabs and spaces separate alike."""
    return Dialect() if sample.delimiter == "\t" else sample.dialect


def split_at_blanks(sample: Sample) -> Sample:
    """The sample as `number_dialect` would split it."""
    if sample.delimiter != "\t" or not any(" " in cell for cell in sample.rows[0]):
        return sample
    return sample._replace(rows=[" ".join(row).split() or row for row in sample.rows])
