"""Whether each block is a connected quasi-biclique. This shares no code with the searches."""

import dataclasses
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_sides
from qcmine.job import SurpriseJob
from qcmine.verify.overlap import overlapping
from qcmine.verify.sets import Fault, Sets, read_sets, vertices_of
from qcmine.wording import shown


class BlockFacts(NamedTuple):
    """What a folder says of its blocks, besides their labels."""

    left_sizes: list[int]
    window_starts: list[int] | None  # for each right vertex of each block, if the run had a window


def check_blocks(
    graph: Graph, job: SurpriseJob, files: Sequence[Path], facts: BlockFacts
) -> tuple[Sets, list[Fault]]:
    def members_of(labels: list[str], index: int) -> list[int]:
        if index >= len(facts.left_sizes):
            raise ValueError("groups.tsv has no row for it")
        size = facts.left_sizes[index]
        members = vertices_of(labels[:size], by_label[True], "left vertex")
        return members + vertices_of(labels[size:], by_label[False], "right vertex")

    sides = require_sides(graph.sides)
    graph = dataclasses.replace(graph, labels=sides.as_typed(graph.labels))
    by_label: dict[bool, dict[str, int]] = {True: {}, False: {}}
    for vertex, (label, is_left) in enumerate(
        zip(graph.labels, sides.is_left.tolist(), strict=True)
    ):
        by_label[is_left][label] = vertex
    sets = read_sets(files, members_of)
    starts = None if facts.window_starts is None else iter(facts.window_starts)
    faults = list(_block_faults(graph, sets, job.model.gamma, job.min_sizes, starts))
    faults += overlapping(sets, job, sides.is_left)
    return sets, faults


def _block_faults(
    graph: Graph,
    sets: Sets,
    gamma: Fraction,
    min_sizes: tuple[int, int],
    window_starts: Iterator[int] | None,
) -> Iterator[Fault]:
    """The first block that is too small, too sparse or not connected, if any."""
    assert graph.sides
    for index in np.flatnonzero(sets.sizes).tolist():
        members = sets.one(index)
        is_left = graph.sides.is_left[members]
        left, right = set(members[is_left].tolist()), members[~is_left].tolist()
        touched_by = {item: left & _touching(graph, item, window_starts) for item in right}
        if cause := _too_small(left, right, min_sizes) or _too_sparse(
            graph, left, touched_by, gamma
        ):
            yield Fault(index + 1, cause)
            return
        if not _is_connected(left, touched_by):
            yield Fault(index + 1, "it is not connected")
            return


def _touching(graph: Graph, item: int, window_starts: Iterator[int] | None) -> set[int]:
    events = graph.events
    if events is None or window_starts is None:
        return set(graph.around(item).tolist())
    start = next(window_starts, 0)
    own = slice(bisect_right(events.right, item - 1), bisect_right(events.right, item))
    is_inside = (start <= events.times[own]) & (events.times[own] <= start + events.window)
    return set(events.left[own][is_inside].tolist())


def _too_small(left: set[int], right: list[int], min_sizes: tuple[int, int]) -> str | None:
    for side, size, least in zip(
        ("left", "right"), (len(left), len(right)), min_sizes, strict=True
    ):
        if size < least:
            return f"its {side} side, of {size}, is below the minimum of {least}"
    return None


def _too_sparse(
    graph: Graph, left: set[int], touched_by: dict[int, set[int]], gamma: Fraction
) -> str | None:
    touches = Counter(vertex for vertices in touched_by.values() for vertex in vertices)
    degrees = [(vertex, touches[vertex], len(touched_by)) for vertex in sorted(left)]
    degrees += [(item, len(vertices), len(left)) for item, vertices in touched_by.items()]
    for vertex, degree, others in degrees:
        if degree < gamma * others:
            cause = f"touches {degree} of the {others} on the other side"
            return f"it is no quasi-biclique: {shown(graph.labels[vertex])} {cause}"
    return None


def _is_connected(left: set[int], touched_by: dict[int, set[int]]) -> bool:
    reached, waiting = {min(left)}, list(touched_by.values())
    while joining := [vertices for vertices in waiting if vertices & reached]:
        waiting = [vertices for vertices in waiting if not vertices & reached]
        reached.update(*joining)
    return not waiting and reached == left
