"""Read a text as blocks of rows, which other threads split in advance.

A thread splits some whole lines as if they began with a new row. That is wrong only after a quoted
field that is cut off, and such a block is split again. The blocks are the same with any number of
threads, and the caller checks them in order, so it meets the same error first.
"""

from collections.abc import Callable, Iterator
from itertools import chain

import numpy as np

from qcmine.errors import InputError
from qcmine.formats import limits
from qcmine.formats.context import ReadContext
from qcmine.formats.text.cells import Rows
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.split import Block, Dialect, split
from qcmine.memory.resources import thread_count
from qcmine.memory.scratch import keep_freed_memory
from qcmine.sched.threads import in_order

_FIRST_BLOCKS = 64  # are split by the caller. For a shorter text, threads would not pay.
_MOST_PIECES = 8  # in a later block. Threads wait less for each other if their steps are long.
_MOST_THREADS = 8  # with more, the caller could not keep up

Prepare = Callable[[Rows], object]


def read_rows(
    text: Text, dialect: Dialect, context: ReadContext, *, blanks: bool = False
) -> Iterator[Rows]:
    """The rows that are not comments, a block at a time."""
    for block in read_blocks(text, dialect, context):
        rows = block.rows.take(block.rows.widths >= (0 if blanks else 1))
        if len(rows):
            yield rows


def first_row(blocks: Iterator[Rows]) -> tuple[list[str], int, Iterator[Rows]]:
    """The first row that is not blank, its line, and the rows after it."""
    for rows in blocks:
        if rows.widths.any():
            first = int(np.flatnonzero(rows.widths)[0])
            rest = rows.take(slice(first + 1, None))
            return rows[first], int(rows.lines[first]), chain([rest], blocks)
    return [], 1, blocks


def read_blocks(
    text: Text, dialect: Dialect, context: ReadContext, prepare: Prepare | None = None
) -> Iterator[Block]:
    """Another thread may call `prepare` on a block's rows, before their lines are numbered."""
    if not text.is_short:
        keep_freed_memory()
    rest, line, failures = b"", text.line, list[InputError]()
    pieces = filter(None, _whole_lines(text, failures))
    for data, ahead in chain(_split_ahead(pieces, dialect, prepare), [(b"", None)]):
        if failures and not data:
            raise failures[0]
        if ahead is None or rest:
            rest += data
            block = split(rest, dialect, line, final=not data)
            rest, line = rest[block.length :], block.next_line
        else:
            block = ahead._replace(next_line=line + ahead.next_line)
            block.rows.lines[:] += line
            rest, line = data[block.length :], block.next_line
        if len(rest) > limits.LINE_BYTES:
            cause = f"the line is longer than the limit of {limits.LINE_BYTES >> 20} MiB"
            raise context.graph_error(
                cause, "Check that this is a graph, with one edge on each line", line
            )
        stray, lines = block.stray_quotes, block.rows.lines
        context.reject_where(stray, lines, lambda _: "a quote is opened and not closed")
        yield block


def _whole_lines(text: Text, failures: list[InputError]) -> Iterator[bytes]:
    """The text, cut after line feeds. An error ends it, and waits in `failures` for its turn."""
    held: list[bytes] = []
    try:
        for count, piece in enumerate(text):
            if count >= _FIRST_BLOCKS and len(held) < min(3 + count // _FIRST_BLOCKS, _MOST_PIECES):
                held.append(piece)
                continue
            end = piece.rfind(b"\n") + 1 or len(piece)
            yield b"".join([*held, memoryview(piece)[:end]])
            held = [piece[end:]]
    except InputError as error:
        failures.append(error)
    yield b"".join(held)


def _split_ahead(
    pieces: Iterator[bytes], dialect: Dialect, prepare: Prepare | None
) -> Iterator[tuple[bytes, Block | None]]:
    """Each piece, and if a thread has split it, its rows with their lines counted from 0."""

    def with_rows(data: bytes) -> tuple[bytes, Block]:
        block = split(data, dialect, 0, final=False)
        if prepare:
            prepare(block.rows)
        return data, block

    for count, data in enumerate(pieces, 1):
        yield data, None
        if count == _FIRST_BLOCKS and (threads := min(thread_count(), _MOST_THREADS)):
            yield from in_order(with_rows, pieces, threads)
