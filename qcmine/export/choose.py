"""Which sets are exported."""

import itertools
import sys
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from qcmine.results.overlap import Leaders
from qcmine.results.published import Published


class Row(NamedTuple):
    number: int  # its line in maximal.txt. The lines of unproved.txt are numbered on from there.
    labels: list[str]
    proved: bool


def chosen(
    published: Published, top: int | None, distinct: Fraction | None, *, unproved: bool
) -> Iterator[Row]:
    sets = itertools.chain(published.results(), published.unproved() if unproved else ())
    numbered: Iterator[tuple[int, list[str]]] = enumerate(sets, 1)
    if distinct is not None:
        blocks = Leaders(distinct, closest=False).sort_out(sets)
        numbered = ((b.first + row, b.labels[row]) for b in blocks for row in b.leading)
    proved = published.run.results or 0
    return (
        Row(n, labels, n <= proved)
        for n, labels in itertools.islice(numbered, top and min(top, sys.maxsize))
    )
