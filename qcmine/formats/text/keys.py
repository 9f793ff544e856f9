"""A 64-bit key for each label, found by reading eight bytes at a time.

The key of a plain integer of up to nine digits holds its value. Any other label of up to eight
bytes is its own key. A longer one is hashed, so only then can two labels share a key.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import Offsets, TextWords, Words, words_at_each_byte
from qcmine.formats.text.cells import Cells
from qcmine.jit import inline, kernel

INTEGER, HASHED = 0xFE, 0xFF  # the low byte of such a key. UTF-8 has neither.
MIX = np.uint64(0x9E3779B97F4A7C15)  # of Fibonacci hashing
HALF = np.uint64(32)

_ZERO = ord("0")
_EACH_BYTE = 0x0101010101010101
_ZEROS, _SIXES, _LOW_HALVES = _ZERO * _EACH_BYTE, 6 * _EACH_BYTE, 15 * _EACH_BYTE


class Keyed(NamedTuple):
    """Some labels with their keys. Label i is the text from `begins[i]` to `ends[i]`."""

    words: TextWords
    begins: Offsets
    ends: Offsets
    keys: Offsets


class Extent(NamedTuple):
    texts: int  # how many of some labels are not such integers
    text_bytes: int
    greatest: int  # of the integers, or -1


def keyed(cells: Cells) -> tuple[Keyed, Extent]:
    text = cells.text if len(cells.text) > 8 else np.append(cells.text, np.zeros(9, np.uint8))
    spans = np.ascontiguousarray(cells.begins), np.ascontiguousarray(cells.ends)
    labels = Keyed(words_at_each_byte(text), *spans, np.empty(len(cells), np.int64))
    return labels, Extent(*_find_keys(labels))


@inline
def word_at(words: Words, at: int) -> np.uint64:
    """The eight bytes from this place on, with zeros for those past the end of the text."""
    inside = min(at, len(words) - 1)
    word: np.uint64 = words[np.uint64(inside)] >> np.uint64(8 * (at - inside))
    return word


@kernel
def _find_keys(labels: Keyed) -> tuple[int, int, int]:
    words, begins, ends, keys = labels
    texts, text_bytes, greatest = 0, 0, -1
    for i in range(len(keys)):
        begin, length = begins[i], ends[i] - begins[i]
        key, value = 0, -1
        if length:
            value = _value(words, begin, length) if length <= 9 else -1
            if value >= 0:
                key = value << 8 | INTEGER
            elif length <= 8:
                key = _padded(words, begin, length)
            else:
                key = _hash(words, begin, length) | HASHED
        keys[i], greatest = key, max(greatest, value)
        if value < 0:
            texts, text_bytes = texts + 1, text_bytes + length
    return texts, text_bytes, greatest


@inline
def _padded(words: Words, begin: int, length: int) -> int:
    """One to eight bytes, in the high end of a word."""
    return np.int64(word_at(words, begin) << np.uint64(64 - 8 * length))  # type: ignore[return-value]


@inline
def _value(words: Words, begin: int, length: int) -> int:
    """The value of one to nine digits with no leading zero, and -1 for any other text."""
    first, rest = (np.int64(word_at(words, begin)) & 0xFF) - _ZERO, min(length, 8)
    digits = _padded(words, begin + length - rest, rest) ^ _ZEROS << (64 - 8 * rest)
    has_others = ((digits & _LOW_HALVES) + _SIXES | digits) & ~_LOW_HALVES != 0
    if has_others | (first > 9) | (first < (length > 1)):
        return -1
    # Join the digits in twos, then in fours, then all eight.
    digits = (digits * 10 + (digits >> 8)) & 0x00FF00FF00FF00FF
    digits = (digits * 100 + (digits >> 16)) & 0x0000FFFF0000FFFF
    return int(((digits * 10_000 + (digits >> 32)) & 0xFFFFFFFF) + (length - rest) * first * 10**8)


@inline
def _hash(words: Words, begin: int, length: int) -> int:
    mixed = np.uint64(length)
    for offset in range(0, length, 8):
        mixed = (mixed ^ words[begin + min(offset, length - 8)]) * MIX
        mixed ^= mixed >> HALF
    return np.int64(mixed)  # type: ignore[return-value]
