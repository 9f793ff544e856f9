"""From a file to a graph."""

import os

from qcmine.formats.edges import Edges
from qcmine.formats.log import Log, Reading, shown
from qcmine.formats.options import ReadOptions
from qcmine.formats.source import open_source
from qcmine.formats.split import Dialect, read_rows
from qcmine.formats.text import Text
from qcmine.graph.csr import Graph

__all__ = ["Reading", "read_graph"]


def read_graph(
    path: str | os.PathLike[str],
    options: ReadOptions = ReadOptions(),  # noqa: B008
) -> tuple[Graph, Reading]:
    """Read a graph file, or standard input if the path is `-`. Raises InputError."""
    path = os.fspath(path)
    log = Log("standard input" if path == "-" else path, options)
    edges = Edges(log)
    with open_source(path, log) as source:
        for block in read_rows(Text(source.blocks, log), Dialect(), log):
            cause = "expected two columns, found one: "
            good = log.reject_where(
                block.widths < 2,
                block.lines,
                lambda i: cause + shown(block[i][0]),  # noqa: B023
            )
            rows = block.take(good)
            edges.add(edges.vertices(rows.column(0)), edges.vertices(rows.column(1)))
    if not edges.listed:
        raise log.error("the file holds no edges", "Check that it is the right file")
    graph = edges.build()
    return graph, Reading(
        format="edgelist",
        container=" in ".join(reversed(log.containers)) or None,
        encoding=log.encoding,
        delimiter=log.delimiter,
        columns=log.columns,
        weight_column=log.weight_column,
        loops=edges.loops,
        repeats=edges.repeats,
        light_edges=edges.light,
        one_way_pairs=edges.one_way,
        bad_lines=log.bad_lines,
        notes=tuple(log.notes),
    )
