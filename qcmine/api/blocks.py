"""A result in a two-mode graph."""

from collections.abc import Iterable
from typing import Any, Self


class Block(frozenset[Any]):
    """A frozenset of the vertices of both sides, which it also keeps apart.

    If user 7 and item 7 are both members, the set holds 7 once, and so does each side. So two
    blocks are equal only if their sides are.

    Attributes:
        left: The members from the first column, or the rows of a matrix.
        right: The members from the second column, or the columns of a matrix.
    """

    __slots__ = ("left", "right")
    left: frozenset[Any]
    right: frozenset[Any]

    def __new__(cls, left: Iterable[Any], right: Iterable[Any]) -> Self:
        left, right = frozenset(left), frozenset(right)
        block = super().__new__(cls, left | right)
        block.left, block.right = left, right
        return block

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Block):
            return (self.left, self.right) == (other.left, other.right)
        return super().__eq__(other)

    def __ne__(self, other: object) -> bool:
        return not self == other

    __hash__ = frozenset.__hash__

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.left, self.right)

    def __repr__(self) -> str:
        return f"Block(left={set(self.left)!r}, right={set(self.right)!r})"
