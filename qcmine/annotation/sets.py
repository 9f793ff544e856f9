"""Known sets of vertices, as the user gives them: by name, or as the values of an attribute."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from qcmine.formats.text.numbers import FALSE, TRUE, is_missing, is_number

_MOST_CODES = 100  # a column with more different whole numbers is a measurement, such as a length
_WHOLE = re.compile(r"(-?\d+)(?:[.,]0)?")  # pandas writes 4.0 in a column that has gaps
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_SEVERAL = re.compile(r"\s*[;|]\s*")


class Catalogue(NamedTuple):
    """Sets that belong together: those of a GMT file, or the values of one column."""

    name: str
    sets: Mapping[str, Sequence[str]]  # by name: the members' labels or names


def catalogue_of(
    name: str, values: Iterable[tuple[str, str]], *, is_alone: bool = True
) -> Catalogue:
    """From pairs of a vertex and its value. A vertex may come in many pairs.

    A set is called by its value. If that would say too little, the attribute's name goes before it.
    """
    pairs = [(vertex, as_whole(value)) for vertex, value in values if not _is_blank(value)]
    split = [(vertex, part) for vertex, value in pairs for part in _SEVERAL.split(value) if part]
    if len({part for _, part in split}) < len({value for _, value in pairs}):  # as in "DNA; RNA"
        pairs = split
    sets = defaultdict(list)
    for vertex, value in pairs:
        sets[value].append(vertex)
    codes = sum(is_number(value) or len(value) < 2 or value in TRUE + FALSE for value in sets)
    prefix = f"{name}: " if 2 * codes > len(sets) or not is_alone else ""
    return Catalogue(name, {prefix + value: members for value, members in sets.items()})


def catalogues_in(vertices: Sequence[str], columns: Mapping[str, Sequence[str]]) -> list[Catalogue]:
    """Those of a table's categorical columns. Each column has a value beside each vertex."""
    columns = {name: values for name, values in columns.items() if len(set(values)) > 1} or columns
    is_only = len(columns) == 1
    chosen = [name for name, values in columns.items() if _is_categorical(values, is_only)]
    return [
        catalogue_of(name, zip(vertices, columns[name], strict=True), is_alone=len(chosen) == 1)
        for name in chosen
    ]


def _is_categorical(values: Sequence[str], is_only: bool) -> bool:
    """It is not if it holds measurements, or if its values hardly repeat, as names do."""
    counts = Counter(value for value in values if not _is_blank(value))
    if all(map(is_number, counts)):
        are_codes = all(map(_WHOLE.fullmatch, counts)) and (is_only or len(counts) <= _MOST_CODES)
        if not are_codes:
            return False
    repeated = sum(count for count in counts.values() if count > 1)
    return bool(repeated) and (is_only or 2 * repeated >= counts.total())


def _is_blank(value: str) -> bool:
    return is_missing(value) or _SPREADSHEET_ERROR.fullmatch(value) is not None


def as_whole(value: str) -> str:
    """4 for 4.0. Any other text stays as it is."""
    whole = _WHOLE.fullmatch(unicodedata.normalize("NFKC", value))
    return whole[1] if whole else value
