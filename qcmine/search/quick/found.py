"""Write quasi-cliques to the results buffer. The filter later drops the non-maximal ones."""

from typing import NamedTuple

from qcmine.jit import inline, routine
from qcmine.jit.bits import widen
from qcmine.jit.bitsets import Bitset, size_of
from qcmine.jit.pointers import Pointer
from qcmine.search.quick.node import Node, Problem, lowest


class Found(NamedTuple):
    end: Pointer  # [0]: the length of the records
    records: Pointer  # each a size, then that many vertices
    order: Pointer  # [vertex]: its name in the results


@inline
def members_are_valid(node: Node, problem: Problem) -> bool:
    """From γ = 0.5 up, degrees alone make a set connected."""
    size = size_of(node.members)
    return size >= problem.smallest and lowest(node.inside, node.members) >= problem.need[size]


@inline
def offer_members(node: Node, problem: Problem, found: Found) -> bool:
    """Write S if it is a result, and return whether it is."""
    valid = members_are_valid(node, problem)
    if valid:
        write(node.members, node.names, problem.largest, found)
    return valid


@routine
def write(vertices: Bitset, names: Pointer, largest: int, found: Found) -> None:
    size, end = size_of(vertices), widen(found.end[0])
    if size <= largest:
        found.records[end] = size
        for v in vertices:
            end += 1
            found.records[end] = found.order[names[v]]
        found.end[0] = end + 1
