"""The names of a graph's vertices, packed so that millions of them cost no Python objects."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from qcmine.arrays import Bytes, Ints, Offsets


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
        text = self.text.tobytes()
        return (text[start:end].decode() for start, end in pairwise(self.starts.tolist()))

    def take(self, vertices: Ints) -> "Labels":
        """The labels of these vertices, in the order given."""
        lengths = self.starts[vertices + 1] - self.starts[vertices]
        starts = np.concatenate(([0], np.cumsum(lengths)))
        places = np.repeat(self.starts[vertices] - starts[:-1], lengths)
        places += np.arange(starts[-1])
        return Labels(self.text[places], starts)
