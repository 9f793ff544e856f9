"""Read a graph file: unpack it, decode it, detect its format, and run that format's reader."""

import os
from typing import TYPE_CHECKING

from qcmine.formats.context import OneModeNote, ReadContext, Reading
from qcmine.formats.detect import detect_format, format_by_signature
from qcmine.formats.doubts import Doubts, graph_doubts
from qcmine.formats.edges import Edges
from qcmine.formats.options import IdleOption, ReadOptions
from qcmine.formats.readers.common import cross_table
from qcmine.formats.registry import FORMATS, Format
from qcmine.formats.tables.grids import cross_table_shape
from qcmine.formats.tables.names import measure_of
from qcmine.formats.tables.sample import take_sample
from qcmine.formats.text.decoding import Text
from qcmine.formats.text.source import Source, open_source
from qcmine.formats.weights import check_direction, check_sums, column_title, idle_weights_note
from qcmine.graph.csr import Graph
from qcmine.wording import counted, option, span

if TYPE_CHECKING:
    from qcmine.graphfile.read import GraphFile

__all__ = ["Reading", "finish", "open_graph", "read_graph", "whole_graph"]

_MUTUAL = option("mutual", True)
_TABLES = ("edgelist", "matrix")
_MANY_REPEATS = 0.2  # of the rows. A clean list of edges may well have a few.
_FEW_REPEATS = 5


def read_graph(
    path: str | os.PathLike[str],
    options: ReadOptions = ReadOptions(),  # noqa: B008
    weighted: bool = False,
    *,
    with_range: bool = False,
) -> tuple[Graph, Reading]:
    """Read a graph file, or standard input if the path is `-`. Raises InputError.

    With `weighted`, the graph carries the file's weights, if it has any that are strengths. With
    `with_range`, they are parsed in any case, so that the account gives their range.
    """
    graph, reading = open_graph(path, options, weighted, with_range=with_range)
    return whole_graph(graph), reading


def whole_graph(graph: "Graph | GraphFile") -> Graph:
    return graph if isinstance(graph, Graph) else graph.whole()


def open_graph(
    path: str | os.PathLike[str],
    options: ReadOptions,
    weighted: bool = False,
    *,
    with_range: bool = False,
) -> "tuple[Graph | GraphFile, Reading]":
    """As `read_graph`, but a .qcg file is only opened, so that a job can read what it needs."""
    path = os.fspath(path)
    context = ReadContext("standard input" if path == "-" else path, options)
    edges = Edges(context, weighted, with_range)
    with open_source(path, context) as source:
        if source.binary:
            (format_, file), delimiter = source.binary, None
            if format_.name == "qcg":
                from qcmine.formats.readers import qcg

                return qcg.read(file, context, weighted)
            format_.reader().read(file, edges)
        else:
            format_, delimiter = _read_text(source, edges)
    if options.correlate and context.weight_column != "correlation":
        cause = f"a file in the format {format_.name} is no table of measurements"
        raise context.error(cause, f"Leave out {option('correlate')}")
    if not edges.vertex_count:
        raise context.error("the file holds no edges", "Check that it is the right file")
    _note_idle_options(format_, context)
    return finish(edges, format_.name, delimiter)


def _read_text(source: Source, edges: Edges) -> tuple[Format, str | None]:
    """Return the text's format, and its delimiter if that format has one."""
    context = edges.context
    text = Text(source.blocks, context)
    if text.is_short and not text.head.strip():
        raise context.error("the file is empty", "Check that it is the right file")
    sample = take_sample(text, context)
    if context.options.correlate:
        from qcmine.formats import correlating

        correlating.read_text(text, sample, edges)
        return correlating.FORMAT, sample.delimiter
    if context.options.format:
        format_ = FORMATS[context.options.format]
        if (signed := format_by_signature(text.head)) and signed is not format_:
            seems = f"The file seems to be in the format {signed.name}"
            context.other_format = f"{seems}: see {option('format')}"
    else:
        format_ = detect_format(text.head, sample, source.suffix, context)
    if format_.is_binary:
        raise context.error(
            f"the file is not in the format {format_.name}", f"Leave out {option('format')}"
        )
    may_be_cross_table = context.options.is_two_mode and format_.name in _TABLES
    if may_be_cross_table and (shape := cross_table_shape(sample, context.options)):
        format_ = FORMATS["matrix"]
        cross_table.read(text, sample, shape, edges)
    else:
        format_.reader().read(text, sample, edges)
    return format_, (context.delimiter or sample.delimiter) if format_.has_delimiter else None


def finish(
    edges: Edges, format_name: str, delimiter: str | None = None, doubts: Doubts = graph_doubts
) -> tuple[Graph, Reading]:
    """Build the graph from all its edges, and say how it was read."""
    context = edges.context
    edges.require_weights()
    graph = edges.build()
    _note_what_was_dropped(edges, context)
    _check_options(graph, edges, context)
    has_idle_weights = context.weight_column is not None and not context.options.bounds
    for doubt in doubts(graph, has_idle_weights):
        context.warn(doubt)
    return graph, Reading(
        format=format_name,
        container=" in ".join(reversed(context.containers)) or None,
        encoding=context.encoding,
        delimiter=delimiter,
        columns=context.columns,
        weight_column=context.weight_column,
        weight_range=edges.tally.weight_range if context.weight_column else None,
        first_edges=edges.first_edges,
        loops=edges.loops,
        repeats=edges.repeats,
        light_edges=edges.tally.light,
        one_way_pairs=edges.one_way,
        bad_lines=context.bad_lines,
        notes=tuple(context.notes),
        warnings=tuple(context.warnings),
        has_many_repeats=_has_many_repeats(edges),
    )


def _note_what_was_dropped(edges: Edges, context: ReadContext) -> None:
    options = context.options
    if context.weight_column is not None:
        where = column_title(context.weight_column)
        if not (edges.carries_weights or options.bounds):
            context.note(idle_weights_note(context.weight_column))
        elif options.bounds and options.weight_column is None and not options.project:
            dropped = counted(
                edges.tally.light, "light edge" if options.max_weight is None else "edge"
            )
            context.note(f"The weights are {where}; {dropped} dropped.")
    if edges.one_way:
        context.note(
            f"{_MUTUAL} dropped {counted(edges.one_way, 'pair')} listed in one direction only."
        )
    if context.bad_lines:
        skipped = counted(context.bad_lines, "bad line")
        context.note(f"Skipped {skipped}, from line {context.first_bad_line} on.")
        if context.bad_lines > edges.listed:
            context.warn("More lines were skipped than edges were read. Check the first edges.")
    if _has_many_repeats(edges):
        _note_repeats(edges, context)
    if edges.repeats and context.warning_if_repeats:
        context.warn(context.warning_if_repeats)


def _has_many_repeats(edges: Edges) -> bool:
    """A file that lists each edge in both directions has repeats, but no duplicates."""
    options = edges.context.options
    are_many = edges.duplicates >= max(_MANY_REPEATS * edges.listed, _FEW_REPEATS)
    return are_many and options.repeats is None and not options.project


def _note_repeats(edges: Edges, context: ReadContext) -> None:
    way = f"weigh a pair by its number of rows, pass {option('repeats', 'count')}"
    if context.weight_column and not (measure_of(context.weight_column) or context.weight_kind):
        way += f". To add up its weights, pass {option('repeats', 'sum')}"
    repeats = f"{edges.repeats:,} of the {edges.listed:,} rows repeat a pair"
    context.note(OneModeNote(f"{repeats}, and each pair counts once. To {way}."))


def _check_options(graph: Graph, edges: Edges, context: ReadContext) -> None:
    """Warn of an option that dropped every edge, and of a threshold that is probably mistaken."""
    options, tally = context.options, edges.tally
    if options.project:
        return
    weights = f" The weights run from {span(*tally.weight_range)}." if tally.weight_range else ""
    if not graph.edge_count:
        if edges.one_way and (options.filters_rows or not tally.light):
            context.warn(f"{_MUTUAL} dropped every edge: no pair is listed in both directions.")
        elif tally.light:
            context.warn(f"Every edge was dropped by {options.bounds}.{weights}")
        elif edges.loops:
            context.warn("Every edge is a loop, so none is left.")
    elif options.bounds and not tally.light:
        context.warn(f"No edge was dropped by {options.bounds}.{weights}")
    check_sums(tally.first_weights, context)
    pairs = graph.vertex_count * (graph.vertex_count - 1) // 2
    is_full = tally.is_matrix and graph.edge_count + tally.light >= 0.8 * pairs
    check_direction(tally.first_weights, is_full, graph.weights is not None, context)


def _note_idle_options(format_: Format, context: ReadContext) -> None:
    def note(name: str, where: str = f"the format {format_.name}") -> None:
        if (value := getattr(context.options, name)) is not None:
            given = option(name, value if isinstance(value, bool) else None)
            context.note(IdleOption(f"{given} has no effect on {where}."))

    if "xlsx" not in context.containers:
        note("sheet", "a file that is not a workbook")
    if format_.is_binary or "xlsx" in context.containers:
        note("encoding", "a file that is not text")
    if format_.signature and not format_.has_recognizer and not format_.has_delimiter:
        note("delimiter")
        if not format_.takes_columns:
            note("header")
    if not format_.takes_columns:
        note("columns")
    if not format_.has_attributes:
        note("label_attribute")
    if context.options.weight_column != context.weight_column and not format_.takes_weight_column:
        note("weight_column")
