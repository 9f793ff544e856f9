"""The lines of result files as sets of vertices."""

import json
from array import array
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.wording import shown


class Fault(NamedTuple):
    line: int
    cause: str
    other: int = 0  # a line that the cause ends with, if any


@dataclass(frozen=True, eq=False)
class Sets:
    """Set i is on line i + 1, counted on through all the files.

    A line that is no set, or repeats one, is empty here.
    """

    members: Ints
    starts: Offsets
    sizes: Offsets
    fault: Fault | None  # the first such line
    ends: list[int]  # the number of lines up to the end of each file

    def one(self, index: int) -> Ints:
        return self.members[self.starts[index] : self.starts[index + 1]]

    def rows(self, which: Offsets) -> Ints:
        """The members of these sets, which are all of one size."""
        return self.members[self.starts[which, None] + np.arange(self.sizes[which[0]])]


def read_sets(paths: Sequence[Path], members_of: Callable[[list[str], int], list[int]]) -> Sets:
    """`members_of` gives the vertices for a line's labels and its index, or raises ValueError."""
    lines: dict[bytes, int] = {}  # by the packed members
    sizes: list[int] = []
    fault, ends = None, []
    for path in paths:
        with path.open("rb") as file:
            for line, text in enumerate(file, len(sizes) + 1):
                try:
                    members = members_of(labels_on(text), line - 1)
                    if (first := lines.setdefault(array("i", members).tobytes(), line)) != line:
                        members, fault = [], fault or Fault(line, "it repeats", first)
                except ValueError as error:
                    members, fault = [], fault or Fault(line, str(error))
                sizes.append(len(members))
        ends.append(len(sizes))
    starts = np.cumsum([0, *sizes])
    return Sets(np.frombuffer(b"".join(lines), np.int32), starts, np.diff(starts), fault, ends)


def labels_on(text: bytes) -> list[str]:
    """Raises ValueError, with the cause, if the line is not a list of labels."""
    try:
        labels = text.rstrip(b"\r\n").decode().split("\t")
        if labels == [""]:
            raise ValueError("it is empty")
        if b'"' in text:
            labels = [json.loads(label) if label.startswith('"') else label for label in labels]
    except UnicodeDecodeError:
        raise ValueError("it is not UTF-8") from None
    except json.JSONDecodeError as error:
        raise ValueError(f"the label {shown(error.doc)} is badly quoted") from None
    return labels


def vertices_of(labels: list[str], vertices: Mapping[str, int], noun: str = "vertex") -> list[int]:
    """Ascending. Raises ValueError, with the cause, if the labels are not a set of vertices."""
    try:
        members = sorted(set(map(vertices.__getitem__, labels)))
    except KeyError as error:
        raise ValueError(f"the graph has no {noun} {shown(error.args[0])}") from None
    if len(members) < len(labels):
        raise ValueError(f"it names {shown(max(labels, key=labels.count))} more than once")
    return members


def spans(starts: Offsets, which: Offsets | Ints) -> tuple[Offsets, Offsets]:
    """The places from `starts[i]` up to `starts[i + 1]` for each i chosen, and whose each is."""
    lengths = starts[which + 1] - starts[which]
    owners = np.repeat(np.arange(len(which)), lengths)
    return np.arange(len(owners)) + (starts[which + 1] - np.cumsum(lengths))[owners], owners


def groups(keys: Offsets | Ints, items: Offsets) -> list[Offsets]:
    """The items, in their order, split by their keys."""
    order = np.argsort(keys, kind="stable")
    return np.split(items[order], np.flatnonzero(np.diff(keys[order])) + 1) if len(items) else []
