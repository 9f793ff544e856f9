"""Judge whether the numbers on the edges are strengths, for which greater means closer."""

import re
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.tables import names
from qcmine.messages import shown

_MIN_VALUES = 10  # a pattern in fewer values may be a coincidence
# Whole numbers that all lie in one of these ranges are years, dates as in 20240131, or Unix time.
_TIMES = ((1800, 2100), (18000101, 21001231), *((3e8 * 1e3**k, 4e9 * 1e3**k) for k in range(4)))


class Verdict(NamedTuple):
    weights: Floats | None  # finite and not negative, or None to leave the graph unweighted
    warning: str | None = None


def judge_weights(name: str, values: Floats, options: ReadOptions) -> Verdict:
    """Decide whether the column `name` may weigh the edges. NaN stands for a missing value.

    A doubtful column is used only if `options.weight_column` names it, and then with a warning.
    Raises InputError if it is named and cannot be used.
    """
    values = np.abs(values) if options.abs_weight else values
    subject, is_named = f"the weights ({column_title(name)})", options.weight_column is not None
    if options.max_weight is not None:
        return Verdict(None, f"With --max-weight, {subject} are not strengths, so none is used.")
    if fault := _fault(values):
        cause, way_out = fault
        if is_named:
            raise InputError(f"Some of {subject} are {cause}.\n{way_out}, or pass --unweighted.")
        advice = f"{way_out}, or choose others with --weight-column"
        return Verdict(None, f"Some of {subject} are {cause}, so none is used. {advice}.")
    kind = names.measure_of(name) or (None if names.is_strength(name) else kind_of_values(values))
    if kind is None:
        return Verdict(values)
    doubt = f"T{subject[1:]} look like {kind}"
    if is_named:
        return Verdict(values, f"{doubt}, but are used as strengths: greater counts as closer.")
    return Verdict(None, f"{doubt}, so none is used. To use them, name them with --weight-column.")


def column_title(name: str) -> str:
    """A column as a message names it. One without a name is known by its position."""
    return f"column {name}" if re.fullmatch("[0-9]+", name) else shown(name)


def kind_of_values(values: Floats) -> str | None:
    """What these finite values seem to be, if not strengths. Their order does not matter."""
    if not len(values):
        return None
    least, greatest = values.min(), values.max()
    if any(low <= least and greatest <= high for low, high in _TIMES) and _are_whole(values):
        return "times"
    if len(values) < _MIN_VALUES:
        return None
    is_run = greatest - least < 1.1 * len(values) and _are_whole(values)
    if is_run and len(np.unique(values)) == len(values):
        return "ids"
    if least >= 0 and greatest <= 1 and np.mean((values > 0) & (values < 1e-5 * greatest)) > 0.1:
        return "p-values"
    return None


def _are_whole(values: Floats) -> bool:
    return bool((values == np.floor(values)).all())


def _fault(values: Floats) -> tuple[str, str] | None:
    """Why the values cannot be weights, and what the user can do."""
    if np.isnan(values).any():
        return "missing or not numbers", "Fill them in"
    if np.isinf(values).any():
        return "infinite", "Make them finite"
    if (values < 0).any():
        return "negative", "Pass --abs-weight or --min-weight 0"
    if len(values) and not values.any():
        return "zero, and so are all the others", "Fill them in"
    return None
