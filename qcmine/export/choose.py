"""Which results are exported."""

from collections.abc import Iterator
from fractions import Fraction

from qcmine.results.overlap import Leaders
from qcmine.results.published import Published

Numbered = Iterator[tuple[int, list[str]]]
"""Results, each with its line in maximal.txt."""


def chosen(published: Published, top: int | None, distinct: Fraction | None) -> Numbered:
    results: Numbered = enumerate(published.results(), 1)
    if distinct is not None:
        blocks = Leaders(distinct, closest=False).sort_out(published.results())
        results = ((b.first + row, b.labels[row]) for b in blocks for row in b.leading)
    for count, result in enumerate(results, 1):
        yield result
        if count == top:
            return
