"""From a file to a graph: unpack, decode, tell the format, read, build."""

import importlib
import os
from collections.abc import Callable

from qcmine.formats.detect import detect_format
from qcmine.formats.edges import Edges
from qcmine.formats.log import Log, Reading
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.sample import Sample, take_sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.source import open_source
from qcmine.graph.csr import Graph
from qcmine.messages import counted, shown

__all__ = ["Reading", "read_graph"]

# Format x is read by `read_x` in the module x, unless another is given here.
_MODULES = dict.fromkeys(("adjlist", "quick", "fastqc", "sif"), "adjacency")
_DELIMITED = ("edgelist", "matrix", "adjlist", "quick", "fastqc", "sif")
_WITH_NAMED_WEIGHTS = ("edgelist", "gml", "graphml", "gexf")


def read_graph(
    path: str | os.PathLike[str],
    options: ReadOptions = ReadOptions(),  # noqa: B008
) -> tuple[Graph, Reading]:
    """Read a graph file, or standard input if the path is `-`. Raises InputError."""
    path = os.fspath(path)
    log = Log("standard input" if path == "-" else path, options)
    edges = Edges(log)
    with open_source(path, log) as source:
        text = Text(source.blocks, log)
        sample = take_sample(text, log)
        format_ = options.format or detect_format(text.head, sample, source.suffix, log)
        _reader(format_)(text, sample, edges)
    if not edges.vertex_count:
        cause = "the file holds no edges" if text.head.strip() else "the file is empty"
        raise log.error(cause, "Check that it is the right file")
    edges.require_weights()
    graph = edges.build()
    _remark(format_, edges, log)
    return graph, Reading(
        format=format_,
        container=" in ".join(reversed(log.containers)) or None,
        encoding=log.encoding,
        delimiter=sample.delimiter if format_ in _DELIMITED else None,
        columns=log.columns,
        weight_column=log.weight_column,
        loops=edges.loops,
        repeats=edges.repeats,
        light_edges=edges.light,
        one_way_pairs=edges.one_way,
        bad_lines=log.bad_lines,
        notes=tuple(log.notes),
    )


def _reader(format_: str) -> Callable[[Text, Sample, Edges], None]:
    module = importlib.import_module(f"qcmine.formats.readers.{_MODULES.get(format_, format_)}")
    reader: Callable[[Text, Sample, Edges], None] = getattr(module, f"read_{format_}")
    return reader


def _remark(format_: str, edges: Edges, log: Log) -> None:
    options, weights = log.options, log.weight_column
    if weights is not None:
        where = f"column {weights}" if weights.isdigit() else shown(weights)
        if options.min_weight is None:
            log.note(f"There are weights ({where}) and no --min-weight, so all edges count.")
        elif options.weight_column is None:
            log.note(f"The weights are {where}; {counted(edges.light, 'light edge')} dropped.")
    if edges.one_way:
        log.note(f"--mutual dropped {counted(edges.one_way, 'pair')} listed in one direction only.")
    if options.columns is not None and format_ != "edgelist":
        log.note(f"--columns has no effect on the format {format_}.")
    if options.weight_column is not None and format_ not in _WITH_NAMED_WEIGHTS:
        log.note(f"--weight-column has no effect on the format {format_}.")
    if log.bad_lines:
        log.note(
            f"Skipped {counted(log.bad_lines, 'bad line')}, from line {log.first_bad_line} on."
        )
