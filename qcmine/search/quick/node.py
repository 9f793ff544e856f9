"""A node ⟨S, ext(S)⟩ on a bit matrix, and the few operations that every rule is made of."""

from typing import NamedTuple

from qcmine.jit import inline
from qcmine.jit.bitsets import Bitset
from qcmine.jit.lanes import WIDTH, broadcast, greatest, lesser, load, popcount, store, where
from qcmine.jit.pointers import Pointer

HIGHEST = 2**31 - 1


class Problem(NamedTuple):
    smallest: int  # τ_size
    largest: int  # larger sets belong to another step
    numerator: int  # of γ
    denominator: int
    need: Pointer  # need[q] = ⌈γ(q − 1)⌉
    rules: int  # the bits of switches.py


class Node(NamedTuple):
    """Vertices are numbered by their lanes, from 0 to 32 × words − 1."""

    words: int
    names: Pointer  # [lane]: the vertex of the graph
    adjacent: Pointer  # [word, lane]: the bits of the lane's neighbours
    members: Bitset  # S
    extension: Bitset  # ext(S)
    covered: Bitset  # C_S(u): the extension vertices that need no child of their own
    degree: Pointer  # [lane]: its neighbours in S ∪ ext(S), updated as the children are made
    rank: Pointer  # [lane]: the extension vertex of least rank makes the next child
    # These are shared by all nodes.
    inside: Pointer  # [lane]: d_S
    outside: Pointer  # [lane]: d_ext(S)
    scratch_lanes: Pointer
    scratch_set: Bitset


@inline
def neighbour_bits(node: Node, v: int, w: int) -> int:
    """Word w of the neighbours of v. Bits above 31 are sign extension: mask with a set's word."""
    return node.adjacent[w * WIDTH * node.words + v]


@inline
def present(node: Node, w: int) -> int:
    """Word w of S ∪ ext(S)."""
    return node.members[w] | node.extension[w]


@inline
def count_degrees(node: Node) -> None:
    for block in range(node.words):
        if present(node, block):
            inside = outside = broadcast(0)
            for w in range(node.words):
                neighbours = load(node.adjacent, w * node.words + block)
                inside += popcount(neighbours & node.members[w])
                outside += popcount(neighbours & node.extension[w])
            store(node.inside, block, inside)
            store(node.outside, block, outside)
            store(node.degree, block, inside + outside)


@inline
def lowest(values: Pointer, among: Bitset) -> int:
    """The least value of a lane of the set, or HIGHEST if it is empty."""
    least = broadcast(HIGHEST)
    for w in range(among.words):
        least = lesser(least, where(among[w], load(values, w), HIGHEST))
    return -greatest(broadcast(0) - least)
