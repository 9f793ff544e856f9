"""Find the vertices that the user's files speak of, by their labels or by their names."""

import functools
import itertools
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from qcmine.annotation.sets import as_whole
from qcmine.errors import InputError
from qcmine.results.sides import RightLabel, split_sides
from qcmine.wording import counted, option, printable, shown

_FEW_MATCHES = 0.05  # of those that could have matched. So few suggest another kind of identifier.


class Lookup:
    """A text means a label, or failing that a name, or failing that either one spelt loosely."""

    def __init__(self, labels: Iterable[str], names: Mapping[str, str]) -> None:
        self._labels = dict.fromkeys(map(str, labels))
        self._named = _grouped((name, str(label)) for label, name in names.items())

    def __call__(self, text: str) -> list[str]:
        """The labels that the text means, as plain text. Several may have one name."""
        if text in self._labels:
            return [text]
        return self._named.get(text) or self._loose.get(_loosely(text), [])

    @functools.cached_property
    def _loose(self) -> dict[str, list[str]]:
        """It leaves out the texts that a loose spelling would not tell apart."""
        spellings = _grouped((_loosely(text), text) for text in {**self._labels, **self._named})
        return {key: self(texts[0]) for key, texts in spellings.items() if len(texts) == 1}


class Vertices:
    """The labels of a graph or a background, side by side. Most graphs have only a left side."""

    def __init__(self, labels: Iterable[str], side: str | None = None) -> None:
        """`side` is the side that the user's files describe, if the user has said so."""
        self.sides = {
            name: {str(label): label for label in some}
            for name, some in split_sides(labels).items()
        }
        self.is_two_mode, self._side = bool(self.sides["right"]), side
        self.share_labels = not self.sides["left"].keys().isdisjoint(self.sides["right"])

    def labels(self) -> list[str]:
        return [label for side in self.sides.values() for label in side.values()]

    def side_for(self, texts: Collection[str]) -> str:
        """The side that has most of these labels, or if both have as many, the smaller side."""

        def fit(side: str) -> tuple[int, int]:
            return sum(text in self.sides[side] for text in texts), -len(self.sides[side])

        return (self._side or max(self.sides, key=fit)) if self.is_two_mode else "left"

    def is_in_doubt(self, texts: Collection[str]) -> bool:
        """Whether many of these labels are on both sides, and the user has not chosen one."""
        on_both = sum(all(text in side for side in self.sides.values()) for text in texts)
        return self._side is None and on_both > _FEW_MATCHES * len(texts)

    def restrict(self, side: str, texts: Iterable[str]) -> None:
        """Make these the vertices of a side."""
        self.sides[side] = {text: RightLabel(text) if side == "right" else text for text in texts}


def require_matches(
    source: str, given: Collection[str], matched: int, vertices: Collection[str], way_out: str = ""
) -> None:
    """Raise InputError, with examples of both, if nearly none of the given texts is a vertex."""
    if matched and matched >= _FEW_MATCHES * min(len(given), len(vertices)):
        return
    share = f"only {matched:,}" if matched else "none"
    way_out = way_out or f"Pass {option('names')} with a table that maps the one kind to the other."
    raise InputError(
        f"{printable(source)}: {share} of its {counted(len(given), 'identifier')} matched.\n"
        f"It has {examples(given)}, and the vertices are {examples(vertices)}.\n{way_out}"
    )


def examples(texts: Collection[str]) -> str:
    first = ", ".join(map(shown, itertools.islice(texts, 3)))
    return first + " and others" * (len(texts) > 3) or "none"


def _loosely(text: str) -> str:
    """In lower case, in one Unicode form, and without the .0 that pandas adds to a whole number."""
    return as_whole(unicodedata.normalize("NFKC", text).casefold())


def _grouped(pairs: Iterable[tuple[str, str]]) -> dict[str, list[str]]:
    values = defaultdict(list)
    for key, value in pairs:
        values[key].append(value)
    return dict(values)
