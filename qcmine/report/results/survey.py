"""One pass over all results: their dense regions, and the few that a page could list.

A result joins the region whose first result it overlaps most, if that is by a Jaccard index above
a third: two of one size then share over half of their members. Otherwise it starts a region.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints
from qcmine.results.overlap import Block, Leaders

MOST_REGIONS = 500  # that are described
_MOST_OF = {"all": 20_000, "size": 25, "region": 25, "vertex": 50_000}


class Result(NamedTuple):
    line: int
    region: int
    members: Ints


@dataclass
class Region:
    largest: int
    smallest: int = 0
    results: int = 0
    holding: Counter[int] = field(default_factory=Counter)  # its results, by vertex


class Survey:
    def __init__(self, results: Iterable[list[str]]) -> None:
        self.regions: list[Region] = []
        self.region_count = 0
        self.holding = np.zeros(0, np.int64)  # [vertex]: the results that it is in
        self.first: list[Result] = []
        self.first_by_size: dict[int, list[Result]] = {}
        self.first_by_region: dict[int, list[Result]] = {}
        self.first_by_vertex: list[Result] = []  # those that bring a new vertex
        leaders = Leaders(Fraction(1, 3), closest=True)
        for block in leaders.sort_out(results):
            self._sample(block)
            self._count(block)
        self.labels = list(leaders.vertices)

    def _sample(self, block: Block) -> None:
        def fill(sample: list[Result], kind: str, rows: Iterable[int]) -> None:
            for _, row in zip(range(_MOST_OF[kind] - len(sample)), rows, strict=False):
                line, region = block.first + int(row), int(block.leaders[row])
                sample.append(Result(line, region, block.rows[row].copy()))

        count, size = block.rows.shape
        fill(self.first, "all", range(count))
        fill(self.first_by_size.setdefault(size, []), "size", range(count))
        for region in np.unique(block.leaders[block.leaders < MOST_REGIONS]).tolist():
            rows = np.flatnonzero(block.leaders == region)
            fill(self.first_by_region.setdefault(region, []), "region", rows)
        newest = np.maximum.accumulate([len(self.holding) - 1, *block.rows.max(axis=1)])
        fill(self.first_by_vertex, "vertex", np.flatnonzero(np.diff(newest)))

    def _count(self, block: Block) -> None:
        size = block.rows.shape[1]
        holding = np.bincount(block.rows.ravel(), minlength=len(self.holding))
        holding[: len(self.holding)] += self.holding
        self.holding = holding
        self.region_count += len(block.leading)
        while len(self.regions) < min(self.region_count, MOST_REGIONS):
            self.regions.append(Region(largest=size))
        for number in np.unique(block.leaders[block.leaders < MOST_REGIONS]):
            region, rows = self.regions[number], block.rows[block.leaders == number]
            region.smallest = size
            region.results += len(rows)
            vertices, counts = np.unique(rows, return_counts=True)
            region.holding.update(dict(zip(vertices.tolist(), counts.tolist(), strict=True)))
