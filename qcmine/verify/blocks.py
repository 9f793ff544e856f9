"""Whether each block is dense and connected, and for `mine`, whether a vertex extends it.

This shares no code with the searches. With a window, `mine` is checked on the same bursts.
"""

import dataclasses
import functools
import itertools
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.graph.csr import Graph
from qcmine.graph.sides import require_sides
from qcmine.job.blocks import BlocksJob
from qcmine.job.models import Model, Plex, QuasiClique
from qcmine.job.surprise import SurpriseJob
from qcmine.surprise.bursts import graph_of_blocks
from qcmine.verify.nesting import nested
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
    def sides_of(labels: list[str], index: int) -> tuple[list[str], list[str]]:
        if index >= len(facts.left_sizes):
            raise ValueError("groups.tsv has no row for it")
        return labels[: facts.left_sizes[index]], labels[facts.left_sizes[index] :]

    sides = require_sides(graph.sides)
    graph = dataclasses.replace(graph, labels=sides.as_typed(graph.labels))
    sets = _read_blocks(graph, files, sides_of)
    starts = None if facts.window_starts is None else iter(facts.window_starts)
    faults = _block_faults(graph, sets, job, lambda item: _touching(graph, item, starts))
    return sets, [*faults, *overlapping(sets, job, sides.is_left)]


def check_maximal_blocks(
    graph: Graph, job: BlocksJob, files: Sequence[Path]
) -> tuple[Sets, list[Fault], Offsets]:
    """Also returns the area of each line. Only the first file's blocks need be maximal."""

    def sides_of(labels: list[str], index: int) -> tuple[list[str], list[str]]:
        if (size := boundaries[index]) is None:
            raise ValueError("it has no empty field between its two sides")
        areas[index] = size * (len(labels) - size - 1)
        named = [(f"left:{x}", x) for x in labels[:size]] if job.containing else []
        named += [(f"right:{x}", x) for x in labels[size + 1 :]] if job.containing else []
        for label in sorted(set(job.containing).difference(*named)):
            raise ValueError(f"it lacks {shown(label)}, which the job asks for")
        return labels[:size], labels[size + 1 :]

    graph, boundaries = graph_of_blocks(graph)[0], list(_boundaries(files))
    areas = np.zeros(len(boundaries), np.int64)
    sets = _read_blocks(graph, files, sides_of)
    around = functools.cache(lambda vertex: set(graph.around(vertex).tolist()))
    faults = list(_block_faults(graph, sets, job, around))
    checked = min(faults).line - 1 if faults else len(areas)
    sound = (sets.sizes > 0) & (np.arange(len(areas)) < checked)
    for index in np.flatnonzero(sound[: sets.ends[0]]).tolist():
        left, right = _sides_of(graph, sets.one(index))
        joiners = (_joiners(job.model, *sides, around) for sides in ((left, right), (right, left)))
        if (vertex := next(itertools.chain(*joiners), None)) is not None:
            faults.append(Fault(index + 1, f"{shown(graph.labels[vertex])} extends it"))
            break
    return sets, [*faults, *nested(sets, sound, graph.vertex_count)], areas


def _boundaries(files: Sequence[Path]) -> Iterator[int | None]:
    for path in files:
        with path.open("rb") as file:
            for line in file:
                left, boundary, _ = line.partition(b"\t\t")
                yield left.count(b"\t") + 1 if boundary else None


def _read_blocks(
    graph: Graph,
    files: Sequence[Path],
    sides_of: Callable[[list[str], int], tuple[list[str], list[str]]],
) -> Sets:
    def members_of(labels: list[str], index: int) -> list[int]:
        left, right = sides_of(labels, index)
        members = vertices_of(left, by_label[True], "left vertex")
        return members + vertices_of(right, by_label[False], "right vertex")

    by_label: dict[bool, dict[str, int]] = {True: {}, False: {}}
    are_left = require_sides(graph.sides).is_left.tolist()
    for vertex, (label, is_left) in enumerate(zip(graph.labels, are_left, strict=True)):
        by_label[is_left][label] = vertex
    return read_sets(files, members_of)


def _sides_of(graph: Graph, members: Ints) -> tuple[set[int], set[int]]:
    is_left = require_sides(graph.sides).is_left[members]
    return set(members[is_left].tolist()), set(members[~is_left].tolist())


def _fewest(model: Model, others: int) -> int:
    """The neighbours that a member must have among so many."""
    if isinstance(model, Plex):
        return others - model.k + 1
    assert isinstance(model, QuasiClique)
    return math.ceil(model.gamma * others)


def _block_faults(
    graph: Graph, sets: Sets, job: SurpriseJob | BlocksJob, touching: Callable[[int], set[int]]
) -> Iterator[Fault]:
    """The first block that is too small, too sparse or not connected, if any."""
    for index in np.flatnonzero(sets.sizes).tolist():
        left, right = _sides_of(graph, sets.one(index))
        touched_by = {item: left & touching(item) for item in sorted(right)}
        if cause := _too_small(left, right, job.min_sizes) or _too_sparse(
            graph, left, touched_by, job.model
        ):
            yield Fault(index + 1, cause)
            return
        if not _is_connected(left, touched_by):
            yield Fault(index + 1, "it is not connected")
            return


def _joiners(
    model: Model, side: set[int], other: set[int], around: Callable[[int], set[int]]
) -> Iterator[int]:
    """The vertices that could join this side of a block.

    One that touches `fewest` of the other side touches one of any `len(other) - fewest + 1`.
    """
    fewest, enough = max(_fewest(model, len(other)), 1), _fewest(model, len(side) + 1)
    short = [row for row in map(around, other) if len(row & side) < enough]
    rows = sorted(map(around, other), key=len)[: len(other) - fewest + 1]
    for vertex in (set.intersection(*short) if short else set().union(*rows)) - side:
        if len(around(vertex) & other) >= fewest:
            yield vertex


def _touching(graph: Graph, item: int, window_starts: Iterator[int] | None) -> set[int]:
    events = graph.events
    if events is None or window_starts is None:
        return set(graph.around(item).tolist())
    start = next(window_starts, 0)
    own = slice(bisect_right(events.right, item - 1), bisect_right(events.right, item))
    is_inside = (start <= events.times[own]) & (events.times[own] <= start + events.window)
    return set(events.left[own][is_inside].tolist())


def _too_small(left: set[int], right: set[int], min_sizes: tuple[int, int]) -> str | None:
    for side, size, least in zip(
        ("left", "right"), (len(left), len(right)), min_sizes, strict=True
    ):
        if size < least:
            return f"its {side} side, of {size}, is below the minimum of {least}"
    return None


def _too_sparse(
    graph: Graph, left: set[int], touched_by: dict[int, set[int]], model: Model
) -> str | None:
    touches = Counter(vertex for vertices in touched_by.values() for vertex in vertices)
    degrees = [(vertex, touches[vertex], len(touched_by)) for vertex in sorted(left)]
    degrees += [(item, len(vertices), len(left)) for item, vertices in touched_by.items()]
    fewest = {others: _fewest(model, others) for others in (len(left), len(touched_by))}
    for vertex, degree, others in degrees:
        if degree < fewest[others]:
            cause = f"touches {degree} of the {others} on the other side"
            return f"it is no {model.noun}: {shown(graph.labels[vertex])} {cause}"
    return None


def _is_connected(left: set[int], touched_by: dict[int, set[int]]) -> bool:
    reached, waiting = {min(left)}, list(touched_by.values())
    while joining := [vertices for vertices in waiting if vertices & reached]:
        waiting = [vertices for vertices in waiting if not vertices & reached]
        reached.update(*joining)
    return not waiting and reached == left
