"""Tell the two sides of a block apart. The same text may name a vertex on each side."""

from collections.abc import Iterable, Sequence


class RightLabel(str):
    """The label of a right vertex. It is unequal to the left label that has the same text.

    So sets and dictionaries of labels keep the sides apart. `str(label)` gives the plain text.
    """

    __slots__ = ()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RightLabel) and str.__eq__(self, other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return ~str.__hash__(self)


def with_sides(labels: Sequence[str], left_size: int) -> list[str]:
    """The labels of a block, whose left ones come first."""
    return [*labels[:left_size], *map(RightLabel, labels[left_size:])]


def side_of(label: str) -> str:
    return "right" if isinstance(label, RightLabel) else "left"


def split_sides(labels: Iterable[str]) -> dict[str, list[str]]:
    sides: dict[str, list[str]] = {"left": [], "right": []}
    for label in labels:
        sides[side_of(label)].append(label)
    return sides
