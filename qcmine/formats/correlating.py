"""Turn a table of measurements into edges: each pair of rows is weighed by its correlation."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from qcmine.arrays import Floats
from qcmine.building.correlation import Correlations
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext
from qcmine.formats.detect import format_by_signature
from qcmine.formats.edges import Edges
from qcmine.formats.measurements import Measurements, of_text
from qcmine.formats.registry import Format
from qcmine.formats.tables.measurements import NO_VALUE
from qcmine.formats.tables.sample import Sample
from qcmine.formats.tally import FIRST_EDGES
from qcmine.formats.text.decoding import Text
from qcmine.graph.labels import Labels
from qcmine.memory.scratch import allocate, slices
from qcmine.wording import counted, option, shown

_THRESHOLDS = (0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)  # whose edges are counted, if none is given
_BYTES_A_VALUE = 32  # in the temporary arrays
_FAR_LARGER = 100  # samples of one experiment do not differ in scale by such a factor
FORMAT = Format("measurements", has_delimiter=True, takes_columns=True)  # as `info` names it


def read_text(text: Text, sample: Sample, edges: Edges) -> None:
    context = edges.context
    signed = format_by_signature(text.head)
    format_name = signed.name if signed else context.options.format
    if format_name not in (None, "matrix", "edgelist"):
        cause = f"a file in the format {format_name} is no table of measurements"
        raise context.error(cause, f"Leave out {option('correlate')}")
    add_correlations(of_text(text, sample, context), edges)


def add_correlations(table: Measurements, edges: Edges) -> list[str]:
    """Add the pairs whose correlation meets the thresholds, and return the vertices' labels."""
    context, options = edges.context, edges.context.options
    kind, other = ("column", "row") if options.transpose else ("row", "column")
    if not options.transpose:
        _check_scales(table, context)
    labels, values = _by_vertex(table, kind, context)
    if min(values.shape) < 2:
        shape = f"{counted(len(values), kind)} and {counted(values.shape[1], other)}"
        way_out = f"Check that it is a table of numbers, and see {option('delimiter')}"
        raise context.error(f"the table has {shape} of numbers, too few to correlate", way_out)
    missing = sum(int(np.isnan(values[part]).sum()) for part in _row_slices(values))
    correlations = Correlations(values, str(options.correlate), options.abs_weight)
    if not options.threshold:
        raise _lacks_threshold(correlations, counted(len(labels), kind), context)

    method, samples = str(options.correlate).capitalize(), counted(values.shape[1], other)
    context.note(f"Correlated {counted(len(labels), kind)} over {samples}, by {method}'s method.")
    if missing:
        context.note(
            f"The table lacks {counted(missing, 'value')}. Each pair was compared on the {other}s"
            " in which both have a value."
        )
    if len(constant := np.flatnonzero(correlations.are_constant)):
        context.note(
            f"Found {counted(len(constant), f'constant or empty {kind}')}, such as"
            f" {shown(labels[constant[0]])}. Those have no correlation, and so no edges."
        )
    edges.set_labels(Labels.of(labels))
    context.weight_column = "correlation"
    if trivial := _add_pairs(correlations, edges):
        context.warn(
            f"The correlation of {counted(trivial, 'edge')} comes from only two {other}s, and so is"
            f" 1 or -1 whatever their values. Remove the {kind}s that have few values."
        )
    return labels


def _add_pairs(correlations: Correlations, edges: Edges) -> int:
    """Return the number of edges that were computed from only two samples."""
    count, trivial, first_edges = 0, 0, list[tuple[int, int]]()
    for pairs in correlations.between(*edges.context.options.weight_range):
        ends = pairs.firsts.astype(np.int32), pairs.seconds.astype(np.int32)
        edges.add(*ends, edges.weigh_values(pairs.coefficients), directed=False)
        count += len(pairs.firsts)
        trivial += int(np.count_nonzero(pairs.samples == 2))
        first_edges += zip(*(end[:FIRST_EDGES].tolist() for end in ends), strict=True)
        first_edges = heapq.nsmallest(FIRST_EDGES, first_edges)
    varying = int(np.count_nonzero(~correlations.are_constant))
    edges.tally.add_unseen(varying * (varying - 1) // 2 - count)
    edges.tally.first_edges = first_edges  # which must not depend on the size of the blocks
    return trivial


def _by_vertex(table: Measurements, kind: str, context: ReadContext) -> tuple[list[str], Floats]:
    """The labels in sorted order, and a row of values for each.

    Nothing in them depends on the order of the table's lines, not even the order of a later sum.
    """
    values, names = table.values, table.row_names
    if context.options.transpose:
        values, names = _transposed(values), table.column_names
    places = _places_by_name(names, kind, context)
    labels = sorted(places)
    firsts = np.array([places[label][0] for label in labels], np.int64)
    merged = allocate((len(labels), values.shape[1]), np.float64)
    for part in _row_slices(merged):
        merged[part] = values[firsts[part]]
    repeated = [vertex for vertex, label in enumerate(labels) if len(places[label]) > 1]
    for vertex in repeated:
        rows = np.sort(values[places[labels[vertex]]], axis=0)
        with np.errstate(invalid="ignore"):
            merged[vertex] = np.nansum(rows, axis=0) / np.isfinite(rows).sum(0)
    if repeated:
        context.note(
            f"Found {counted(len(repeated), 'name')} on several {kind}s, such as"
            f" {shown(labels[repeated[0]])}. Each is one vertex, with the mean of its {kind}s."
        )
    return labels, merged


def _places_by_name(names: Sequence[str], kind: str, context: ReadContext) -> dict[str, list[int]]:
    """Without those that have no name. A word such as NA is a name only if it comes once."""
    places = defaultdict(list)
    for place, name in enumerate(names):
        places[name].append(place)
    blanks = [name for name in NO_VALUE if len(places.get(name, ())) > bool(name)]
    if count := sum(len(places.pop(name)) for name in blanks):
        context.note(f"Left out {counted(count, kind)} without a name.")
    return places


def _transposed(values: Floats) -> Floats:
    """The rows become the columns, in the order of their bytes."""
    transposed = allocate(values.shape[::-1], np.float64)
    if values.size:
        order = values.view(f"V{values.shape[1] * values.itemsize}").ravel().argsort()
        for part in _row_slices(values):
            transposed[:, part] = values[order[part]].T
    return transposed


def _row_slices(values: Floats) -> list[slice]:
    return slices(len(values), _BYTES_A_VALUE * max(values.shape[1], 1))


def _check_scales(table: Measurements, context: ReadContext) -> None:
    """Warn of a column of ids or positions, which would decide every correlation by itself."""
    totals, counts = np.zeros((2, table.values.shape[1]))
    for part in _row_slices(table.values):
        totals += np.nansum(np.abs(table.values[part]), axis=0)
        counts += np.isfinite(table.values[part]).sum(0)
    scales = totals / np.maximum(counts, 1)
    if len(scales) > 2 and scales.max() > _FAR_LARGER * np.sort(scales)[len(scales) // 2] > 0:
        name = shown(table.column_names[int(scales.argmax())])
        context.warn(
            f"The values in the column {name} are far larger than the others. If they are not"
            f" measurements, name the first and last columns of those with {option('columns')}."
        )


def _lacks_threshold(correlations: Correlations, rows: str, context: ReadContext) -> InputError:
    counts = correlations.count_at_least(_THRESHOLDS)
    lines = "".join(
        f"\n  {option('min_weight', threshold)} gives {counted(count, 'edge')}"
        for threshold, count in zip(_THRESHOLDS, counts, strict=True)
    )
    cause = f"without a threshold, every pair of the {rows} would be an edge:{lines}"
    way_out = f"Choose a {option('min_weight')}"
    if not context.options.abs_weight:
        way_out += f". To count negative correlations too, add {option('abs_weight', True)}"
    return context.error(cause, way_out)
