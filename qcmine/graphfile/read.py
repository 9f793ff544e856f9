"""Take a graph, or the part of it that a job needs, out of a graph file.

The file numbers its vertices in the reverse of the peeling order, so a k-core is its first rows,
and the first part of each. What is taken out is renumbered in label order, like any other Graph.

Checksums catch damage. What kernels rely on is checked as well, as far as it is read, so that not
even a file with false checksums can make them index out of bounds.
"""

import dataclasses
import functools
import os
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from typing import IO, Any

import numpy as np

from qcmine.arrays import Bytes, Ints, Offsets
from qcmine.graph.cores import Peeling
from qcmine.graph.csr import Graph
from qcmine.graph.labels import Labels
from qcmine.graph.order import find_label
from qcmine.graph.sides import Reason, Sides, require_distinct_labels, vertex_joined_to_own_side
from qcmine.graph.walks import no_such_vertex
from qcmine.graphfile.archive import Archive, StoredArray
from qcmine.graphfile.lists import StoredLists
from qcmine.graphfile.moves import Staging, scatter
from qcmine.graphfile.rows import Rows, are_valid, renamed, slices, sort_rows
from qcmine.memory import require_memory
from qcmine.memory.resources import in_parallel
from qcmine.memory.scratch import allocate
from qcmine.sched.mapped import file_under

_HEADER = {"vertices": int, "edges": int, "weighted": bool, "digest": str, "source": dict}


class GraphFile:
    """An open graph file. Each method raises InputError if what it reads is damaged."""

    def __init__(self, file: IO[bytes], name: str, weighted: bool) -> None:
        """Without `weighted`, it acts as if the file had no weights."""
        self.archive = archive = Archive(file, name)
        header = archive.header
        if not (
            isinstance(header, dict)
            and all(type(header.get(field)) is kind for field, kind in _HEADER.items())
            and 0 < header["vertices"] < 2**31
            and re.fullmatch("[0-9a-f]{64}", header["digest"])
        ):
            raise archive.damaged("a field of its header is missing or wrong")
        self.vertex_count: int = header["vertices"]
        self.edge_count: int = header["edges"]
        self.source: dict[str, Any] = header["source"]
        count, entries = self.vertex_count, 2 * self.edge_count
        starts, label_starts = (archive.array(n, count + 1) for n in ("starts", "label_starts"))
        self._neighbours = StoredLists(starts, archive.array("neighbours", entries))
        self._text = StoredLists(label_starts, archive.array("label_text"))
        self.weights = (
            archive.array("weights", entries) if weighted and header["weighted"] else None
        )
        self._cores = archive.array("cores", count)
        self._label_ranks = archive.array("label_ranks", count)
        self._label_order = archive.array("label_order", count)

    @functools.cached_property
    def sides(self) -> Sides | None:
        """Those of the whole graph, if it is two-mode."""
        if (described := self.archive.header.get("sides")) is None:
            return None
        is_left = self.archive.array("is_left", self.vertex_count).read(0, self.vertex_count) != 0
        try:
            (left, right), shared = map(str, described["names"]), described["shared_label"]
            return Sides(
                is_left,
                (left, right),
                Reason(described["reason"]),
                None if shared is None else str(shared),
                bool(described["has_prefixes"]),
            )
        except (KeyError, TypeError, ValueError):
            raise self.archive.damaged("a field of its header is missing or wrong") from None

    @property
    def labels(self) -> Labels:
        """Those of the whole graph. They are read anew each time."""
        vertices = np.arange(self.vertex_count, dtype=np.int32)
        return self._labels(vertices, self._names(vertices))

    def digest(self) -> str:
        """That of the whole graph, as it was when the file was written."""
        return str(self.archive.header["digest"])

    def degrees(self) -> Ints:
        """In the file's order."""
        degrees = np.empty(self.vertex_count, np.int32)
        for part in slices(self.vertex_count):
            degrees[part] = np.diff(self._neighbours.starts.read(part.start, part.stop + 1))
        self._neighbours.starts.require(degrees.min() >= 0 and degrees.max() < self.vertex_count)
        return degrees

    def cores(self) -> Ints:
        """The core numbers, ascending."""
        cores: Ints = self._cores.read(0, self.vertex_count)[::-1]
        self._cores.require(cores[0] >= 0 and cores[-1] < self.vertex_count)
        self._cores.require((cores[1:] >= cores[:-1]).all())
        return cores

    def peeling(self) -> Peeling:
        """What `peel` gives for the whole graph. Reading that graph checks the core numbers."""
        order = self._names(np.arange(self.vertex_count, dtype=np.int32))[::-1].copy()
        core = np.empty_like(order)
        core[order] = self.cores()
        return Peeling(order, core)

    def whole(self) -> Graph:
        return self._induced(np.arange(self.vertex_count, dtype=np.int32))

    def core(self, degree: int, labels: Sequence[str] = ()) -> Graph:
        """The subgraph on the core of this degree, and on the vertices with these labels."""
        anchors, in_core = self._vertices_named(labels), self._core_size(degree)
        return self._induced(
            np.concatenate([np.arange(in_core, dtype=np.int32), anchors[anchors >= in_core]])
        )

    def core_near(self, degree: int, labels: Sequence[str]) -> Graph:
        """The subgraph on what of that core is within two hops of each of these vertices.

        It also has them and their neighbours, so two hops in it reach as much of the core as in
        the whole graph.
        """
        anchors, in_core = self._vertices_named(labels), self._core_size(degree)
        near = [self._with_neighbours(anchor, self.vertex_count) for anchor in anchors[:, None]]
        balls = (self._with_neighbours(vertices, in_core) for vertices in near)
        common = functools.reduce(np.intersect1d, balls)
        return self._induced(np.unique(np.concatenate([common, *near])))

    def _core_size(self, degree: int) -> int:
        return bisect_left(range(self.vertex_count), True, key=lambda v: self._cores[v] < degree)

    def _with_neighbours(self, vertices: Ints, end: int) -> Ints:
        """These vertices and their neighbours, as far as they come before the vertex `end`."""
        reached = np.zeros(self.vertex_count, np.bool_)
        reached[vertices] = True
        for rows in self._rows(vertices, end):
            reached[rows.neighbours] = True
        return np.flatnonzero(reached[:end]).astype(np.int32)

    def _vertices_named(self, labels: Sequence[str]) -> Ints:
        return np.array(sorted(set(map(self._vertex_named, labels))), np.int32)

    def _vertex_named(self, label: str) -> int:
        require_distinct_labels(self.sides)

        def label_at(rank: int) -> str:
            return self._text[self._label_order[rank]].tobytes().decode(errors="replace")

        if (rank := find_label(label, self.vertex_count, label_at)) is not None:
            return self._label_order[rank]
        raise no_such_vertex(self.labels, label)

    def _induced(self, vertices: Ints) -> Graph:
        """The subgraph on these vertices of the file, which are ascending."""
        names = self._names(vertices)
        starts = self._new_starts(vertices, names)
        neighbours = allocate(int(starts[-1]), np.int32)
        weights = None if self.weights is None else allocate(len(neighbours), np.float64)
        arrays = [neighbours] if weights is None else [neighbours, weights]
        staging = Staging(starts, vertices, names) if any(map(file_under, arrays)) else None

        def place(rows: Rows) -> None:
            sort_rows(rows)
            firsts = (staging.firsts if staging else starts)[rows.vertices]
            scatter(rows.neighbours, neighbours, firsts, rows.lengths)
            if weights is not None:
                scatter(rows.weights, weights, firsts, rows.lengths)

        self._visit(vertices, names, place, self.weights)
        if staging:
            for array in arrays:
                staging.put_in_order(array)
            staging = None  # which frees its memory
        graph = Graph(starts, neighbours, self._labels(vertices, names), weights)
        return self._with_sides(graph, vertices, self.sides) if self.sides else graph

    def _with_sides(self, graph: Graph, vertices: Ints, sides: Sides) -> Graph:
        if len(vertices) < self.vertex_count:
            parts = (self._label_ranks.take(vertices[part]) for part in slices(len(vertices)))
            ranks = np.sort(np.concatenate([np.empty(0, np.int32), *parts]))
            self._label_ranks.require(((ranks >= 0) & (ranks < self.vertex_count)).all())
            sides = sides.take(ranks)
        if vertex_joined_to_own_side(graph.rows, sides.is_left) is not None:
            raise self.archive.damaged("an edge joins two vertices of one side")
        return dataclasses.replace(graph, sides=sides)

    def _names(self, vertices: Ints) -> Ints:
        """For each vertex up to the last of these: its place among them in label order, or -1."""
        require_memory(12 * len(vertices), "for the vertices of this graph")
        keys = np.empty(len(vertices), np.int64)
        for part in slices(len(vertices)):
            ranks = self._label_ranks.take(vertices[part])
            keys[part] = ranks.astype(np.int64) << 32 | vertices[part]
        keys.sort()
        names = np.full(vertices[-1] + 1 if len(vertices) else 0, -1, np.int32)
        for part in slices(len(vertices)):
            names[keys[part].astype(np.int32)] = np.arange(part.start, part.stop)
        return names

    def _new_starts(self, vertices: Ints, names: Ints) -> Offsets:
        if len(vertices) == self.vertex_count:
            return self._neighbours.starts_by_name(vertices, names)
        starts = allocate(len(vertices) + 1, np.int64)

        def count(rows: Rows) -> None:
            starts[1:][rows.vertices] = rows.lengths

        self._visit(vertices, names, count)
        return np.cumsum(starts, out=starts)

    def _visit(
        self,
        vertices: Ints,
        names: Ints,
        use: Callable[[Rows], None],
        weights: StoredArray | None = None,
    ) -> None:
        """Use the subgraph's rows, on several threads, and then check that they were symmetric."""
        seed = int.from_bytes(os.urandom(7))

        def visit(part: slice) -> int:
            total = 0
            for rows in self._rows(vertices[part], len(names), weights):
                kept, balance = renamed(rows, names, seed)
                use(kept)
                total += balance
            return total

        if sum(in_parallel(visit, slices(len(vertices)), "Reading")) % 2**64:
            raise self.archive.damaged("an edge is not the same at both its ends")

    def _rows(self, vertices: Ints, end: int, weights: StoredArray | None = None) -> Iterator[Rows]:
        """The rows of these vertices, at least as far as they come before the vertex `end`."""
        neighbours = self._neighbours.items
        for batch, firsts, ends in self._neighbours.batches(vertices):
            neighbours.require((ends - firsts).max() < self.vertex_count)
            ends = np.minimum(ends, firsts + end)
            values = np.empty(0) if weights is None else weights.gather(firsts, ends)
            rows = Rows(batch, ends - firsts, neighbours.gather(firsts, ends), values)
            neighbours.require(are_valid(rows, self._cores.take(batch), self.vertex_count))
            if weights is not None:
                weights.require(np.isfinite(values).all() and values.min(initial=0) >= 0)
            yield rows

    def _labels(self, vertices: Ints, names: Ints) -> Labels:
        starts = self._text.starts_by_name(vertices, names)
        text = allocate(int(starts[-1]), np.uint8)

        def place(part: slice) -> None:
            for batch, firsts, ends in self._text.batches(vertices[part]):
                some = self._text.items.gather(firsts, ends)
                self._text.items.require(_are_utf8(some, ends - firsts))
                scatter(some, text, starts[names[batch]], ends - firsts)

        list(in_parallel(place, slices(len(vertices))))
        return Labels(text, starts)


def _are_utf8(text: Bytes, lengths: Offsets) -> bool:
    """Whether each of these labels, which follow one another in the text, can be decoded."""
    if text.max(initial=0) < 0x80:
        return True
    try:
        text.tobytes().decode()
    except UnicodeDecodeError:
        return False
    first_bytes = text[(np.cumsum(lengths) - lengths)[lengths > 0]]
    return not (first_bytes >> 6 == 0b10).any()  # those would continue a character
