"""Read a graph file: unpack it, decode it, detect its format, and run that format's reader."""

import os

from qcmine.formats.context import ReadContext, Reading
from qcmine.formats.detect import detect_format
from qcmine.formats.edges import Edges
from qcmine.formats.options import ReadOptions
from qcmine.formats.registry import FORMATS, Format
from qcmine.formats.tables.sample import take_sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.source import open_source
from qcmine.graph.csr import Graph
from qcmine.messages import counted, shown

__all__ = ["Reading", "read_graph"]


def read_graph(
    path: str | os.PathLike[str],
    options: ReadOptions = ReadOptions(),  # noqa: B008
) -> tuple[Graph, Reading]:
    """Read a graph file, or standard input if the path is `-`. Raises InputError."""
    path = os.fspath(path)
    context = ReadContext("standard input" if path == "-" else path, options)
    edges = Edges(context)
    with open_source(path, context) as source:
        text = Text(source.blocks, context)
        sample = take_sample(text, context)
        if options.format:
            format_ = FORMATS[options.format]
        else:
            format_ = detect_format(text.head, sample, source.suffix, context)
        format_.reader().read(text, sample, edges)
    if not edges.vertex_count:
        cause = "the file holds no edges" if text.head.strip() else "the file is empty"
        raise context.error(cause, "Check that it is the right file")
    edges.require_weights()
    graph = edges.build()
    _add_notes(format_, edges, context)
    return graph, Reading(
        format=format_.name,
        container=" in ".join(reversed(context.containers)) or None,
        encoding=context.encoding,
        delimiter=sample.delimiter if format_.has_delimiter else None,
        columns=context.columns,
        weight_column=context.weight_column,
        loops=edges.loops,
        repeats=edges.repeats,
        light_edges=edges.light,
        one_way_pairs=edges.one_way,
        bad_lines=context.bad_lines,
        notes=tuple(context.notes),
    )


def _add_notes(format_: Format, edges: Edges, context: ReadContext) -> None:
    """Tell the user what the options dropped, and which options had no effect."""
    options, weights = context.options, context.weight_column
    if weights is not None:
        where = f"column {weights}" if weights.isdigit() else shown(weights)
        if options.min_weight is None:
            context.note(f"There are weights ({where}) and no --min-weight, so all edges count.")
        elif options.weight_column is None:
            context.note(f"The weights are {where}; {counted(edges.light, 'light edge')} dropped.")
    if edges.one_way:
        context.note(
            f"--mutual dropped {counted(edges.one_way, 'pair')} listed in one direction only."
        )
    if options.columns is not None and not format_.takes_columns:
        context.note(f"--columns has no effect on the format {format_.name}.")
    if options.weight_column is not None and not format_.takes_weight_column:
        context.note(f"--weight-column has no effect on the format {format_.name}.")
    if context.bad_lines:
        skipped = counted(context.bad_lines, "bad line")
        context.note(f"Skipped {skipped}, from line {context.first_bad_line} on.")
