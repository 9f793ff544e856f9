"""qcmine's own graph file: a finished graph, and the account of how its source was read."""

from collections.abc import Collection
from pathlib import PurePath
from typing import IO, Any

from qcmine.formats.context import ReadContext, Reading, WeightDoubt
from qcmine.formats.options import IdleOption, ReadOptions
from qcmine.formats.two_mode import projected
from qcmine.formats.weights import idle_weights_note
from qcmine.graph.csr import Graph
from qcmine.graphfile.read import GraphFile
from qcmine.wording import as_flags, printable, shown, with_flags_throughout
from qcmine.wording import options as embedded

_COUNTS = ("loops", "repeats", "light_edges", "one_way_pairs", "bad_lines")
_OF_A_PROJECTION = ("two_mode", "project", "min_weight", "max_weight")


def read(
    file: IO[bytes], context: ReadContext, weighted: bool
) -> tuple[GraphFile | Graph, Reading]:
    """Unlike the other readers, this one finds no edges: they stay in the file until needed.

    A two-mode graph may be projected, and only then is the result a `Graph`.
    """
    graph = GraphFile(file, context.name, weighted)
    try:
        recorded = {**graph.source["options"]}
        reading = _reading_of(graph.source, context, weighted)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError, RecursionError):
        raise graph.archive.damaged("its account of the source is incomplete") from None
    if not graph.sides or graph.sides.has_prefixes or not context.options.is_two_mode:
        _refuse_other_options(recorded, context)
    elif not context.options.project:
        _refuse_other_options(recorded, context, allowed={"two_mode"})
    else:
        _refuse_other_options(recorded, context, allowed=_OF_A_PROJECTION)
        return _projection(graph, reading, context, weighted)
    return graph, reading


def _projection(
    file: GraphFile, reading: Reading, context: ReadContext, weighted: bool
) -> tuple[Graph, Reading]:
    file.weights = None  # they are of no use
    graph, weight_range = projected(file.whole(), context, weighted)
    idle = idle_weights_note(reading.weight_column or "")
    warnings = [text for text in reading.warnings if not isinstance(text, WeightDoubt)]
    return graph, reading._replace(
        weight_column=context.weight_column,
        weight_range=weight_range,
        has_many_repeats=False,
        notes=(*(note for note in reading.notes if note != idle), *context.notes),
        warnings=(*warnings, *context.warnings),
    )


def source_record(
    path: str, reading: Reading, options: ReadOptions, weighted: bool
) -> dict[str, Any]:
    """What a graph file keeps of its source. docs/file-formats.md lists the fields."""
    idle = idle_weights_note(reading.weight_column or "")
    record = reading._asdict() | {
        "name": "standard input" if path == "-" else PurePath(path).name,
        "options": options.to_json(),
        "unweighted": not weighted,
        "notes": [
            note for note in reading.notes if note != idle and not isinstance(note, IdleOption)
        ],
        "warnings": [text for text in reading.warnings if not isinstance(text, WeightDoubt)],
        "weight_warnings": [text for text in reading.warnings if isinstance(text, WeightDoubt)],
    }
    return dict(with_flags_throughout(record))


def _reading_of(source: dict[str, Any], context: ReadContext, weighted: bool) -> Reading:
    """The account that reading the source would give, but for its format and a first note."""
    options, column = source["options"], source["weight_column"]
    column = None if column is None else str(column)
    flags = as_flags(options | ({"unweighted": True} if source["unweighted"] else {}))
    notes = [f"Converted from {shown(source['name'])}{f' with {flags}' if flags else ''}."]
    notes += map(printable, source["notes"])
    weighted = weighted and not source["unweighted"]
    if column is not None and not (weighted or options.keys() & {"min_weight", "max_weight"}):
        notes.append(idle_weights_note(column))
    warnings = list(map(printable, source["warnings"]))
    if weighted:
        warnings += (WeightDoubt(printable(text)) for text in source["weight_warnings"])
    span = source["weight_range"]
    return Reading(
        format="qcg",
        container=" in ".join(reversed(context.containers)) or None,
        encoding=None,
        delimiter=None,
        columns=tuple(map(str, source["columns"])),
        weight_column=column,
        weight_range=(float(span[0]), float(span[1])) if span else None,
        first_edges=tuple((str(u), str(v)) for u, v in source["first_edges"]),
        **{name: int(source[name]) for name in _COUNTS},
        notes=tuple(notes),
        warnings=tuple(warnings),
        has_many_repeats=bool(source.get("has_many_repeats")),
    )


def _refuse_other_options(
    recorded: dict[str, Any], context: ReadContext, allowed: Collection[str] = ()
) -> None:
    """An option of the conversion may be repeated, so that one command suits both files."""

    def spelled(value: object) -> object:  # a column's position is a number or a text
        return list(map(str, value)) if isinstance(value, list) else str(value)

    others = {
        name: value
        for name, value in context.options.to_json().items()
        if (name, value) != ("format", "qcg")
        and name not in allowed
        and not (name in recorded and spelled(value) == spelled(recorded[name]))
    }
    if others:
        flags, then = embedded(others), as_flags(recorded) or "no reading options"
        raise context.error(
            f"the graph file was converted with {then}, and {flags} cannot be applied afterwards",
            "Leave that out, or convert the source again with it",
        )
