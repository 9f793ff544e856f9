"""The order of labels: plain integers by value, then all other text by code point.

A plain integer is written as Python writes it, so `007`, `+7` and `-0` are text. Each label gets a
64-bit key that agrees with the order. Where keys tie, a merge sort reads the texts too.
"""

import numpy as np

from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.graph.labels import Labels
from qcmine.jit import inline, kernel, routine

_MINUS, _ZERO, _NINE = b"-09"
_KEY_DIGITS = 18
_HUGE = 10**_KEY_DIGITS  # the key of every longer integer, with its sign
_TEXT = 1 << 62  # the key of text is this plus its first seven bytes


def label_order(labels: Labels) -> Ints:
    """The places of the labels, least label first. Equal labels keep their order."""
    keys = np.empty(len(labels), np.int64)
    _find_keys(labels.text, labels.starts, keys)
    if np.diff(np.sort(keys)).all():
        return np.argsort(keys).astype(np.int32)
    order = np.arange(len(labels), dtype=np.int32)
    runs, merged = (keys, order), (np.empty_like(keys), np.empty_like(order))
    length = 1
    while length < len(labels):
        _merge_runs(labels.text, labels.starts, length, runs, merged)
        runs, merged, length = merged, runs, 2 * length
    return runs[1]


@kernel
def _find_keys(text: Bytes, starts: Offsets, keys: Offsets) -> None:
    for label in range(len(keys)):
        begin, end = starts[label], starts[label + 1]
        negative = begin < end and text[begin] == _MINUS
        first = begin + 1 if negative else begin
        key = 0
        if first < end and (text[first] != _ZERO or end - begin == 1) and _digits(text, first, end):
            for at in range(first, end):
                key = 10 * key + int(text[at]) - _ZERO if end - first <= _KEY_DIGITS else _HUGE
            keys[label] = -key if negative else key
        else:
            for at in range(begin, begin + 7):
                key = 256 * key + (int(text[at]) if at < end else 0)
            keys[label] = _TEXT + key


@inline
def _digits(text: Bytes, at: int, end: int) -> bool:
    while at < end and _ZERO <= text[at] <= _NINE:
        at += 1
    return at == end


@kernel
def _merge_runs(
    text: Bytes, starts: Offsets, length: int, runs: tuple[Offsets, Ints], out: tuple[Offsets, Ints]
) -> None:
    """Merge each two neighbouring sorted runs of this length."""
    keys, order = runs
    for left in range(0, len(keys), 2 * length):
        middle, end = min(left + length, len(keys)), min(left + 2 * length, len(keys))
        right = middle
        for place in range(left, end):
            if left == middle or right == end:
                from_right = left == middle
            elif keys[left] != keys[right]:
                from_right = keys[right] < keys[left]
            else:
                from_right = _compare(text, starts, keys[left], order[right], order[left]) < 0
            taken = right if from_right else left
            out[0][place], out[1][place] = keys[taken], order[taken]
            right += from_right
            left += not from_right


@routine
def _compare(text: Bytes, starts: Offsets, key: int, one: int, other: int) -> int:
    """Negative if label `one` comes before label `other`. Both have this key."""
    a, b = starts[one], starts[other]
    length = starts[one + 1] - a
    longer = length - (starts[other + 1] - b)
    sign = -1 if key < 0 else 1
    if key >= _TEXT or longer == 0:
        for i in range(length - longer if longer > 0 else length):
            if text[a + i] != text[b + i]:
                return sign if text[a + i] > text[b + i] else -sign
    return int(sign * longer)
