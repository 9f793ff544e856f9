"""The colouring bound, refined by unit propagation. It says which vertices need a branch.

A clique has at most one vertex of each colour class. So if `wanted` more members are needed, the
vertices of `wanted - 1` classes cannot give them all, and only the other vertices need a branch.

Such a vertex v needs none either, if no clique has both v and a vertex from each of some classes:
v and those classes then give no more members than the classes alone might. A class serves in one
such *conflict* at most, so that the savings add up.

References: San Segundo, Rodríguez-Losada and Jiménez (2011) for colouring with bitsets, and Li and
Quan (2010) for the conflicts, which they find as a MaxSAT solver would.
"""

from typing import NamedTuple

from qcmine.jit import inline
from qcmine.jit.bits import lowest_bit
from qcmine.jit.pointers import Pointer, offset
from qcmine.search.cliques.sets import count_common, without_lowest
from qcmine.search.largest_clique.matrix import Matrix, remove, row_of


class Colouring(NamedTuple):
    """Scratch space."""

    classes: Pointer  # [class, word]
    free: Pointer  # where each class starts that is in no conflict yet
    alive: Pointer  # the vertices that are adjacent to all that have been chosen
    barred: Pointer  # [choice, word]: the vertices that this choice took out of `alive`


@inline
def find_branches(
    matrix: Matrix, colouring: Colouring, extension: Pointer, wanted: int, branches: Pointer
) -> bool:
    """Find vertices of which each clique of `wanted` has one. False if there is no such clique."""
    left = 0
    for w in range(matrix.words):
        branches[w] = extension[w]
        left |= extension[w]
    free = 0
    while left and free < wanted - 1:
        colouring.free[free] = free * matrix.words
        left = _take_class(matrix, branches, offset(colouring.classes, free * matrix.words))
        free += 1
    if not left:
        return False

    left = 0
    for w in range(matrix.words):
        word = branches[w]
        while word and free > 1:
            v = 64 * w + lowest_bit(word)
            word = without_lowest(word)
            before, free = free, _use_conflict(matrix, colouring, free, v)
            if free < before:
                remove(branches, v)
        left |= branches[w]
    return left != 0


@inline
def _take_class(matrix: Matrix, uncoloured: Pointer, members: Pointer) -> int:
    """Move a greedy independent set to `members`. Returns 0 if no vertex is left."""
    for w in range(matrix.words):
        members[w] = uncoloured[w]
    left = 0
    for w in range(matrix.words):
        word, taken = members[w], 0
        while word:
            row = row_of(matrix, 64 * w + lowest_bit(word))
            taken |= word ^ without_lowest(word)
            word = without_lowest(word) & ~row[w]
            for x in range(w + 1, matrix.words):
                members[x] &= ~row[x]
        members[w] = taken
        uncoloured[w] &= ~taken
        left |= uncoloured[w]
    return left


@inline
def _first_shared(some: Pointer, others: Pointer) -> int:
    w = 0
    while not some[w] & others[w]:
        w += 1
    return 64 * w + lowest_bit(some[w] & others[w])


@inline
def _use_conflict(matrix: Matrix, colouring: Colouring, free: int, v: int) -> int:
    """Choose v, and then any vertex that is the last one alive in its class, until a class dies.

    Returns how many classes are still free. Those with a choice move to the front of the list.
    """
    words, alive, classes = matrix.words, colouring.alive, colouring.free
    for w in range(words):
        alive[w] = row_of(matrix, v)[w]
    chosen, before = 0, -1
    while chosen > before:
        before = chosen
        for i in range(before, free):
            members = offset(colouring.classes, classes[i])
            count = count_common(members, alive, words)
            if count > 1:
                continue
            classes[i], classes[chosen] = classes[chosen], classes[i]
            if not count:
                return _spend_classes(words, colouring, free, chosen)
            row = row_of(matrix, _first_shared(members, alive))
            for w in range(words):
                colouring.barred[chosen * words + w] = alive[w] & ~row[w]
                alive[w] &= row[w]
            chosen += 1
    return free


@inline
def _spend_classes(words: int, colouring: Colouring, free: int, dead: int) -> int:
    """Take the dead class off the list, with those whose choices led to its death."""
    classes, explained = colouring.free, colouring.alive
    for w in range(words):
        explained[w] = 0
    for i in range(dead, -1, -1):
        if i == dead or count_common(offset(colouring.barred, i * words), explained, words):
            for w in range(words):
                explained[w] |= colouring.classes[classes[i] + w]
            free -= 1
            classes[i] = classes[free]
    return free
