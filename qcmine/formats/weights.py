"""Judge whether the numbers on the edges are strengths, for which greater means closer."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Floats
from qcmine.errors import InputError
from qcmine.formats.context import ReadContext, WeightDoubt
from qcmine.formats.tables import names
from qcmine.formats.text.cells import Mask
from qcmine.formats.text.numbers import is_count
from qcmine.memory.scratch import allocate, slices
from qcmine.wording import option, shown

_MIN_VALUES = 10  # a pattern in fewer values may be a coincidence
# Whole numbers that all lie in one of these ranges are years, dates as in 20240131, or Unix time.
_TIMES = ((1800, 2100), (18000101, 21001231), *((3e8 * 1e3**k, 4e9 * 1e3**k) for k in range(4)))
_PUBMED_IDS = (1e6, 4.5e7)
_SMALL_IS_STRONG = ("p-values", "distances")


class Verdict(NamedTuple):
    are_used: bool  # if so, they are finite and not negative
    warning: str | None = None


def judge_weights(name: str, values: Floats, context: ReadContext) -> Verdict:
    """Decide whether the column `name` may weigh the edges. NaN stands for a missing value.

    A doubtful column is used only if `options.weight_column` names it, and then with a warning.
    Raises InputError if it is named and cannot be used. The values may be a mapped file, so all
    that looks at them goes slice by slice.
    """
    options = context.options
    subject, is_named = f"the weights ({column_title(name)})", options.weight_column is not None
    if options.max_weight is not None:
        cause = f"With {option('max_weight')}, {subject} are not strengths"
        return Verdict(False, f"{cause}, so none is used.")
    if fault := _fault(values, subject):
        cause, way_out = fault
        if is_named:
            raise InputError(f"{cause}.\n{way_out}, or pass {option('unweighted', True)}.")
        effect = "none is used"
        if values.min() < 0:
            effect += ", and the negative pairs count as ties like the others"
        others = f"To choose other weights, pass {option('weight_column')}"
        return Verdict(False, f"{cause}, so {effect}. {way_out}. {others}.")
    kind = kind_of_weights(name, values, context)
    if kind is None:
        return Verdict(True)
    doubt = f"T{subject[1:]} look like {kind}"
    if is_named:
        return Verdict(True, f"{doubt}, but are used as strengths: greater counts as closer.")
    named = option("weight_column", int(name) if is_count(name) else name)
    way_out = f"To use them as strengths, pass {named}"
    if kind in _SMALL_IS_STRONG:
        way_out = f"To keep only the closest pairs, pass {option('max_weight')}. {way_out}"
    return Verdict(False, f"{doubt}, so none is used. {way_out}.")


def check_direction(values: Floats, is_full: bool, are_used: bool, context: ReadContext) -> None:
    """Warn if great weights are kept or preferred, where the small ones may be the strong ones.

    `values` are the first weights, before any threshold. `is_full` says that they come from a
    matrix with a value for nearly every pair, and `are_used` that the graph carries them.
    """
    name, options = context.weight_column, context.options
    if name is None or options.max_weight is not None:
        return
    subject, kind = f"The weights ({column_title(name)})", kind_of_weights(name, values, context)
    # Similarities are hardly ever spread evenly from 0 to 1, as p-values are where there is no tie.
    may_be_p = is_full and kind is None and _are_spread_evenly(values)
    if options.min_weight is not None:
        if kind in _SMALL_IS_STRONG or (may_be_p and 0 < options.min_weight <= 0.1):
            context.warn(
                f"{subject} look like {kind or 'p-values'}, so {option('min_weight')} keeps the"
                f" weakest edges. To keep the strongest, pass {option('max_weight')}."
            )
    elif may_be_p and are_used and options.weight_column is None:
        doubt = f"{subject} may be p-values, but are used as strengths: greater counts as closer."
        context.warn(WeightDoubt(f"{doubt} If they are p-values, pass {option('max_weight')}."))


def check_sums(values: Floats, context: ReadContext) -> None:
    """Warn if what was added up is no amount. `values` are the first rows' weights."""
    name, options = context.weight_column, context.options
    if name is None or options.repeats != "sum" or options.weight_column is not None:
        return
    if (kind := kind_of_weights(name, values, context)) in ("times", "ids"):
        context.warn(
            f"The weights ({column_title(name)}) look like {kind}, but were added up. To count the"
            f" rows instead, pass {option('repeats', 'count')}."
        )


def may_hold_weights(attribute: str, context: ReadContext) -> bool:
    """Whether `choose_attribute` could choose this attribute of the edges."""
    if (chosen := context.options.weight_column) is not None:
        return names.plain(attribute) == names.plain(str(chosen))
    return names.plain(attribute) in names.WEIGHTS or suits_max_weight(attribute, context)


def choose_attribute(attributes: Collection[str], context: ReadContext) -> str | None:
    """The attribute of the edges that holds the weights, chosen as a table's column is."""
    if (chosen := context.options.weight_column) is not None:
        return names.find_key(str(chosen), attributes)
    small = [attribute for attribute in attributes if suits_max_weight(attribute, context)]
    if len(small) > 1:
        titles = " or ".join(map(shown, small[:5]))
        way_out = f"Choose with {option('weight_column')}"
        raise context.error(f"the weights could be {titles}", way_out)
    usual = (names.find_key(name, attributes) for name in names.WEIGHTS)
    return small[0] if small else next(filter(None, usual), None)


def suits_max_weight(name: str, context: ReadContext) -> bool:
    """Whether --max-weight is the only threshold, and this names p-values or distances."""
    is_given = context.options.max_weight is not None and context.options.min_weight is None
    return is_given and names.measure_of(name) in _SMALL_IS_STRONG


def column_title(name: str) -> str:
    """A column as a message names it. One without a name is known by its position."""
    return f"column {name}" if re.fullmatch("[0-9]+", name) else shown(name)


def idle_weights_note(name: str) -> str:
    title = column_title(name)
    return f"There are weights ({title}) and no {option('min_weight')}, so all edges count."


def kind_of_values(values: Floats) -> str | None:
    """What these finite values seem to be, if not strengths. Their order does not matter."""
    if not len(values):
        return None
    least, greatest = values.min(), values.max()
    if any(low <= least and greatest <= high for low, high in _TIMES) and _are_whole(values):
        return "times"
    low, high = _PUBMED_IDS
    is_like_pubmed = (
        len(values) > 2 and low <= greatest <= high and _share(values, lambda v: v >= low) >= 0.8
    )
    if is_like_pubmed and _are_whole(values):
        return "ids"
    if len(values) < _MIN_VALUES:
        return None
    is_run = greatest - least < 1.1 * len(values) and _are_whole(values)
    if is_run and _are_distinct(values, least, greatest):
        return "ids"
    if least < 0 or greatest > 1:
        return None
    tiny = _share(values, lambda v: (v > 0) & (v < 1e-5 * greatest))
    return "p-values" if tiny > 0.1 or (tiny > 0.002 and _are_spread_evenly(values)) else None


def kind_of_weights(name: str, values: Floats, context: ReadContext) -> str | None:
    """What the column `name` seems to hold, if not strengths: by its name, values or rows."""
    by_values = None if names.is_strength(name) else kind_of_values(values)
    return names.measure_of(name) or by_values or context.weight_kind


def _are_spread_evenly(values: Floats) -> bool:
    """Whether the values lie from 0 to 1, and each third of the range above 0.1 has its share."""
    if len(values) < _MIN_VALUES or values.min() < 0 or values.max() > 1:
        return False
    counts = np.histogram(values, 3, (0.1, 1))[0]
    return bool(counts.min() > 0.1 * counts.sum())


def _are_whole(values: Floats) -> bool:
    return all((values[part] == np.floor(values[part])).all() for part in slices(len(values)))


def _are_distinct(values: Floats, least: float, greatest: float) -> bool:
    """For whole numbers in a range that is about as long as they are many."""
    seen = allocate(int(greatest - least) + 1, np.bool_)
    for part in slices(len(values)):
        seen[(values[part] - least).astype(np.int64)] = True
    return int(np.count_nonzero(seen)) == len(values)


def _share(values: Floats, chosen: Callable[[Floats], Mask]) -> float:
    counts = (int(np.count_nonzero(chosen(values[part]))) for part in slices(len(values)))
    return sum(counts) / len(values)


def _fault(values: Floats, subject: str) -> tuple[str, str] | None:
    """Why the values cannot be weights, and what the user can do."""
    least, greatest = values.min(initial=0), values.max(initial=0)
    if np.isnan(least):
        return f"Some of {subject} are missing or not numbers", "Fill them in"
    if np.isinf(least) or np.isinf(greatest):
        return f"Some of {subject} are infinite", "Make them finite"
    if least < 0:
        way_out = (
            f"Pass {option('min_weight', 0)} to drop the negative pairs, or"
            f" {option('abs_weight', True)} to ignore the signs"
        )
        return f"Some of {subject} are negative", way_out
    if len(values) and not greatest:
        return f"All {subject} are zero", "Fill them in"
    return None
