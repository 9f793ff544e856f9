"""How a node makes its children (Algorithm 3): the cover vertex, the order, lookahead, diameter."""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.bitsets import add, remove, size_of
from qcmine.jit.lanes import WIDTH, broadcast, load, popcount, store, where
from qcmine.search.quick.node import Node, Problem, lowest, neighbour_bits, present
from qcmine.search.quick.switches import COVER_VERTEX, DIAMETER, LOOKAHEAD, ORDERING


@inline
def find_cover(node: Node, problem: Problem) -> None:
    """P7: find the largest C_S(u). A set that adds only its vertices to S can also add u."""
    for w in range(node.words):
        node.covered[w] = 0
    if not problem.rules & COVER_VERTEX:
        return
    need, best = problem.need[size_of(node.members) + 1], 0
    for block in range(node.words):
        eligible = (load(node.inside, block) >= need) & node.extension[block]
        while eligible:
            u = block * WIDTH + lowest_bit(eligible)
            eligible &= eligible - 1
            if node.outside[u] > best and mark_covered(node, u, need) > best:
                best = size_of(node.scratch_set)
                for w in range(node.words):
                    node.covered[w] = node.scratch_set[w]


@inline
def mark_covered(node: Node, u: int, need: int) -> int:
    """Eq. 9: put C_S(u) in `scratch_set`, and return its size.

    Return 0 if a member that is not adjacent to u has fewer than `need` neighbours in S.
    """
    for w in range(node.words):
        node.scratch_set[w] = neighbour_bits(node, u, w) & node.extension[w]
    for block in range(node.words):
        missed = node.members[block] & ~neighbour_bits(node, u, block)
        while missed:
            v = block * WIDTH + lowest_bit(missed)
            missed &= missed - 1
            if node.inside[v] < need:
                return 0
            for w in range(node.words):
                node.scratch_set[w] &= neighbour_bits(node, v, w)
    return size_of(node.scratch_set)


@inline
def rank_extension(node: Node, problem: Problem) -> None:
    """Rank by d_S, then d_ext(S), to keep the best connected for lookahead. Quick ranks by id."""
    for w in range(node.words):
        if problem.rules & ORDERING:
            store(node.rank, w, load(node.inside, w) * (WIDTH * node.words) + load(node.outside, w))
        else:
            store(node.rank, w, load(node.names, w))


@inline
def next_vertex(node: Node, problem: Problem) -> int:
    """The uncovered vertex of least rank, or -1 if there is none or too few remain for τ_size."""
    left, uncovered = 0, 0
    for w in range(node.words):
        node.scratch_set[w] = node.extension[w] & ~node.covered[w]
        uncovered |= node.scratch_set[w]
        left += count_bits(present(node, w))
    if not uncovered or left < problem.smallest:
        return -1
    least, w = lowest(node.rank, node.scratch_set), 0
    while not (load(node.rank, w) <= least) & node.scratch_set[w]:
        w += 1
    return w * WIDTH + lowest_bit((load(node.rank, w) <= least) & node.scratch_set[w])


@inline
def look_ahead(node: Node, problem: Problem) -> bool:
    """Put S ∪ ext(S) in `scratch_set`, and return whether it is a quasi-clique.

    If it is, it contains every other set of the node, so the node needs no children.
    """
    if not problem.rules & LOOKAHEAD:
        return False
    for w in range(node.words):
        node.scratch_set[w] = present(node, w)
    return lowest(node.degree, node.scratch_set) >= problem.need[size_of(node.scratch_set)]


@inline
def branch(node: Node, problem: Problem, v: int, child: Node) -> None:
    """Make the child that adds v to S, and remove v from the node's extension set."""
    remove(node.extension, v)
    for w in range(node.words):
        child.members[w], child.extension[w] = node.members[w], node.extension[w]
        store(node.degree, w, load(node.degree, w) - where(neighbour_bits(node, v, w), 1, 0))
    add(child.members, v)
    if problem.rules & DIAMETER:
        keep_within_two_hops(child, v)


@inline
def keep_within_two_hops(node: Node, v: int) -> None:
    """P1, Theorem 1: any two members are adjacent, or share a neighbour that is a member too."""
    for w in range(node.words):
        node.scratch_set[w] = neighbour_bits(node, v, w) & present(node, w)
    for block in range(node.words):
        non_neighbours = node.extension[block] & ~node.scratch_set[block]
        if non_neighbours:
            shared = broadcast(0)
            for w in range(node.words):
                shared += popcount(
                    load(node.adjacent, w * node.words + block) & node.scratch_set[w]
                )
            node.extension[block] &= ~(non_neighbours & (shared < 1))
