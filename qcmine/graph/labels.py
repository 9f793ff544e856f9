"""The names of a graph's vertices, packed so that millions of them cost no Python objects."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.jit import kernel
from qcmine.jit.bits import prefetch
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate, slices


@dataclass(frozen=True, eq=False)
class Labels:
    """Label v is the UTF-8 text `text[starts[v]:starts[v + 1]]`."""

    text: Bytes
    starts: Offsets

    @classmethod
    def of(cls, names: Iterable[str]) -> Self:
        encoded = [name.encode() for name in names]
        starts = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
        return cls(np.frombuffer(bytearray().join(encoded), np.uint8), starts)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, vertex: int) -> str:
        return self.text[self.starts[vertex] : self.starts[vertex + 1]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        for part in map(self.part, slices(len(self), 64)):
            text = part.text.tobytes()
            yield from (text[start:end].decode() for start, end in pairwise(part.starts.tolist()))

    def places_of(self, label: str) -> list[int]:
        """The vertices with this label. In a two-mode graph there may be one on each side."""
        wanted = label.encode(errors="replace")
        matches = np.flatnonzero(np.diff(self.starts) == len(wanted))
        for i, byte in enumerate(wanted):
            matches = matches[self.text[self.starts[matches] + i] == byte]
        return list(map(int, matches))

    def part(self, vertices: slice) -> "Labels":
        """Some consecutive labels, whose text is not copied."""
        starts = self.starts[vertices.start : vertices.stop + 1]
        return Labels(self.text[starts[0] : starts[-1]], starts - starts[0])

    def without_first_letter(self) -> "Labels":
        """Each label must start with a letter of ASCII."""
        starts = self.starts - np.arange(len(self.starts))
        return Labels(np.delete(self.text, self.starts[:-1]), starts)

    def take(self, vertices: Ints) -> "Labels":
        """The labels of these vertices, in the order given."""
        parts, starts = slices(len(vertices)), allocate(len(vertices) + 1, np.int64)
        for part in parts:
            lengths = self.starts[1:][vertices[part]] - self.starts[vertices[part]]
            starts[1:][part] = starts[part.start] + lengths.cumsum()
        text = allocate(int(starts[-1]), np.uint8)

        def gather(part: slice) -> None:
            _gather(self.text, self.starts[vertices[part]], starts[part.start :], text)

        list(in_parallel(gather, parts))
        return Labels(text, starts)


@kernel
def _gather(text: Bytes, origins: Offsets, starts: Offsets, out: Bytes) -> None:
    for i in range(len(origins)):
        prefetch(text, origins[min(i + 16, len(origins) - 1)])
        for offset in range(starts[i + 1] - starts[i]):
            out[starts[i] + offset] = text[origins[i] + offset]
