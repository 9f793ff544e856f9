"""The order of labels: plain integers by value, then all other text by code point.

A plain integer is written as Python writes it, so `007`, `+7` and `-0` are text. Labels are first
sorted by a rank, which orders all integers of up to 18 digits. Labels that tie are then sorted
by seven bytes at a time until none tie. The order of UTF-8 bytes is the order of code points.
"""

import re
from bisect import bisect_left
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel
from qcmine.memory import require_memory

_MINUS, _ZERO, _NINE = b"-09"
_BYTES_A_LABEL = 48
_DIGITS = 18
_HUGE = 10**_DIGITS  # a longer integer ranks as this plus its length, with its sign
_TEXT = 1 << 62  # the rank of all text
_CHUNK = 7  # bytes. The last three bits of a key say how many of them the label has.
_REVERSED_DIGITS = str.maketrans("0123456789", "9876543210")


def label_order(labels: Labels) -> Ints:
    """Return the indices that sort the labels."""
    require_memory(_BYTES_A_LABEL * len(labels), f"to sort the labels of {len(labels):,} vertices")
    keys = np.empty(len(labels), np.int64)
    _rank(labels.text, labels.starts, keys)
    order, is_negative = np.argsort(keys).astype(np.int32), keys < 0
    keys = keys[order]
    places, groups = _ties(np.arange(len(order), dtype=np.int32), keys[1:] == keys[:-1])
    offset = 0
    while len(places):
        tied, keys = order[places], keys[: len(places)]
        offset = _next_keys(labels.text, labels.starts, tied, groups, offset, keys)
        # Among negative numbers of one length, greater digits come first.
        np.negative(keys, out=keys, where=is_negative[tied])
        moves = _order_within(groups, keys)
        order[places], keys = tied[moves], np.abs(keys, out=keys)[moves]
        del tied, moves
        is_same = (keys[1:] == keys[:-1]) & (groups[1:] == groups[:-1])
        places, groups = _ties(places, is_same & (keys[1:] & 7 == _CHUNK))
    return order


def find_label(label: str, count: int, label_at: Callable[[int], str]) -> int | None:
    """The place of this label among so many sorted ones, by bisection."""

    def key(text: str) -> tuple[bool, int, str]:
        if not re.fullmatch(r"0|-?[1-9][0-9]*", text):
            return True, 0, text
        if text[0] == "-":
            return False, -len(text), text.translate(_REVERSED_DIGITS)
        return False, len(text), text

    place = bisect_left(range(count), key(label), key=lambda i: key(label_at(i)))
    return place if place < count and label_at(place) == label else None


def _order_within(groups: Ints, keys: Offsets) -> Ints:
    """As `np.lexsort((keys, groups))` for ascending groups, but several times as fast."""
    by_key = keys.argsort().astype(np.int32)
    if groups[0] == groups[-1]:
        return by_key
    pairs = groups[by_key].astype(np.int64)
    pairs <<= 32
    pairs |= np.arange(len(keys), dtype=np.int32)
    pairs.sort()
    return by_key[pairs.astype(np.int32)]


def _ties(places: Ints, ties_with_next: NDArray[np.bool_]) -> tuple[Ints, Ints]:
    """Return the places that tie with an adjacent one, and the number of the group of each."""
    with_previous, with_next = np.zeros((2, len(places)), np.bool_)
    with_previous[1:] = with_next[:-1] = ties_with_next
    tied = with_previous | with_next
    return places[tied], np.cumsum(~with_previous[tied], dtype=np.int32)


@kernel
def _rank(text: Bytes, starts: Offsets, ranks: Offsets) -> None:
    for label in range(len(ranks)):
        begin, end = starts[label], starts[label + 1]
        negative = begin < end and text[begin] == _MINUS
        first = begin + 1 if negative else begin
        ranks[label] = _TEXT
        if first < end and (text[first] != _ZERO or end - begin == 1) and _digits(text, first, end):
            value = 0
            for at in range(first, end):
                is_short = end - first <= _DIGITS
                value = 10 * value + int(text[at]) - _ZERO if is_short else _HUGE + end - first
            ranks[label] = -value if negative else value


@inline
def _digits(text: Bytes, at: int, end: int) -> bool:
    while at < end and _ZERO <= text[at] <= _NINE:
        at += 1
    return at == end


@kernel
def _next_keys(
    text: Bytes, starts: Offsets, tied: Ints, groups: Ints, offset: int, keys: Offsets
) -> int:
    """Key each label by the first chunk of bytes that can split a group, and return its end."""
    shared = len(text)
    for i in range(1, len(tied)):
        if groups[i] == groups[i - 1] and shared > offset:
            shared = _shared_length(text, starts, tied[i - 1], tied[i], offset, shared)
    for i in range(len(tied)):
        begin, end = starts[tied[i]] + shared, starts[tied[i] + 1]
        key = 0
        for at in range(begin, begin + _CHUNK):
            key = key << 8 | (int(text[at]) if at < end else 0)
        keys[i] = key * 8 + (end - begin if end - begin < _CHUNK else _CHUNK)
    return shared + _CHUNK


@inline
def _shared_length(text: Bytes, starts: Offsets, u: int, v: int, known: int, most: int) -> int:
    while (
        known < most
        and starts[u] + known < starts[u + 1]
        and starts[v] + known < starts[v + 1]
        and text[starts[u] + known] == text[starts[v] + known]
    ):
        known += 1
    return known
