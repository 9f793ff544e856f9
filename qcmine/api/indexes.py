"""Decide whether the index of a pandas frame may hold the ends, as it does after `groupby`."""

from typing import Any

import numpy as np

from qcmine.formats.arrays import SAMPLE_ROWS
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables.names import is_attribute, plain, sure_ends


def levels_to_read(frame: Any, options: ReadOptions) -> list[int]:
    """The levels of the index that are to be read as if they were the first columns."""
    index, titles = frame.index, list(map(str, frame.columns))
    levels = list(range(index.nlevels))
    if options.columns is not None:
        lacking = {plain(c) for c in options.columns if isinstance(c, str)} - {*map(plain, titles)}
        return levels if any(plain(str(name)) in lacking for name in index.names) else []
    named = [level for level in levels if index.names[level] is not None]
    if (len(levels) == 1 and not named and index.dtype.kind in "iu") or sure_ends(titles):
        return []
    head = frame.iloc[:SAMPLE_ROWS]
    rivals = [column for _, column in head.items() if _may_be_end(column)]
    if len(rivals) < 2:
        return levels if len(levels) > 1 or len(titles) > 1 else []
    if _share_text(rivals[0], rivals[1]):
        return []
    if len(levels) == 1:
        return levels if named or head.index.isin(titles).any() else []
    return named if _ends_in_row_numbers(head.index) else levels


def with_levels(frame: Any, levels: list[int]) -> Any:
    """A level without a name gets none, as in a CSV file."""
    names = ["" if name is None else name for name in frame.index.names]
    flat = frame.set_axis(frame.columns.to_flat_index(), axis=1).rename_axis(names)
    return flat.reset_index(levels, allow_duplicates=True).reset_index(drop=True)


def _ends_in_row_numbers(index: Any) -> bool:
    """`concat` and `apply` leave the numbers of the rows as a last level without a name."""
    last = index.get_level_values(-1)
    if last.name is not None or last.dtype.kind not in "iu":
        return False
    return bool(last.is_unique or np.mean(np.diff(last) == 1) > 0.8)


def _may_be_end(column: Any) -> bool:
    if len(name := str(column.name)) > 1 and is_attribute(name):
        return False
    if column.dtype.kind != "f":
        return bool(column.dtype.kind != "b")
    values = column.dropna().to_numpy(np.float64)
    return bool((values == np.floor(values)).all())


def _share_text(one: Any, other: Any) -> bool:
    first, second = ({v for v in column.tolist() if isinstance(v, str)} for column in (one, other))
    return not first.isdisjoint(second)
