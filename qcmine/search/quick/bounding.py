"""Iterative bounding (Algorithm 2), and its rules P3 to P6.

A Type I rule drops vertices of ext(S), and a Type II rule drops the whole node. U_S and L_S, here
`upper` and `lower`, bound the number of vertices that a quasi-clique of the node adds to S.
"""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits, lowest_bit
from qcmine.jit.bitsets import size_of
from qcmine.jit.lanes import WIDTH, broadcast, load, total, where
from qcmine.search.quick.found import Found, offer_members
from qcmine.search.quick.node import Node, Problem, count_degrees, lowest, neighbour_bits
from qcmine.search.quick.switches import (
    ALL_CRITICAL,
    CRITICAL_VERTEX,
    DEGREE,
    EMPTY_BOUNDS,
    ITERATION,
    LOWER_BOUND,
    SIZE,
    UPPER_BOUND,
)


@inline
def iterative_bounding(node: Node, problem: Problem, found: Found) -> bool:
    """Whether S can still be extended. The degrees end up current; the caller checks S itself."""
    may_move, may_prune = True, True
    while True:
        count_degrees(node)
        size, count = size_of(node.members), size_of(node.extension)
        if not count or size >= problem.largest or size + count < problem.smallest:
            return False
        if not may_prune:
            return True

        lower, upper = bounds(node, problem, size, count)
        if problem.rules & EMPTY_BOUNDS and upper < max(lower, 1):
            return False
        if may_move and mark_critical_neighbours(node, problem, size, lower):
            offer_members(node, problem, found)  # Theorem 9 says nothing of S itself
            for w in range(node.words):
                node.members[w] |= node.scratch_set[w]
                node.extension[w] &= ~node.scratch_set[w]
            may_move = problem.rules & ALL_CRITICAL != 0
            continue
        if any_member_fails(node, problem, size, lower, upper):
            return False
        if not drop_failing_vertices(node, problem, size, lower, upper):
            return True
        may_move, may_prune = True, problem.rules & ITERATION != 0


@inline
def bounds(node: Node, problem: Problem, size: int, count: int) -> tuple[int, int]:
    """L_S and U_S. Where Lemma 2 leaves no number between them, Quick keeps the looser bounds."""
    # P2: a smaller set is no result.
    least = max(problem.smallest - size, 0) if problem.rules & SIZE else 0
    most = count
    if problem.rules & LOWER_BOUND:
        least = loose_lower_bound(node, problem, size, count, least)
    if problem.rules & UPPER_BOUND:
        most = loose_upper_bound(node, problem, size, count)

    lower, upper = least, most
    if least <= most and problem.rules & (LOWER_BOUND | UPPER_BOUND):
        sum_best_degrees(node, size, most)
        while problem.rules & UPPER_BOUND and upper and lacks_edges(node, problem, size, upper):
            upper -= 1  # Eq. 4
        while (
            problem.rules & LOWER_BOUND
            and lower <= upper
            and lacks_edges(node, problem, size, lower)
        ):
            lower += 1  # Eq. 8
    if upper < max(lower, 1) and not problem.rules & EMPTY_BOUNDS:
        return least, most
    return lower, upper


@inline
def loose_upper_bound(node: Node, problem: Problem, size: int, count: int) -> int:
    """Eq. 3: the member of least degree must still be adjacent to a share γ of the others."""
    others = lowest(node.degree, node.members) * problem.denominator // problem.numerator
    return min(max(others + 1 - size, 0), count)


@inline
def loose_lower_bound(node: Node, problem: Problem, size: int, count: int, added: int) -> int:
    """Eq. 7: the member with fewest neighbours in S gains at most one from each that is added."""
    fewest = lowest(node.inside, node.members)
    while added <= count and fewest + added < problem.need[size + added]:
        added += 1
    return added


@inline
def sum_best_degrees(node: Node, size: int, most: int) -> None:
    """For t up to `most`, scratch_lanes[t] = the sum of d_S over S and the best t of ext(S)."""
    within = broadcast(0)
    for w in range(node.words):
        within += where(node.members[w], load(node.inside, w), 0)
    sums, added, degree = node.scratch_lanes, 0, size
    sums[0] = total(within)
    while added < most:
        reaching = 0
        for w in range(node.words):
            reaching += count_bits((load(node.inside, w) >= degree) & node.extension[w])
        while added < min(reaching, most):
            sums[added + 1] = sums[added] + degree
            added += 1
        degree -= 1


@inline
def lacks_edges(node: Node, problem: Problem, size: int, added: int) -> bool:
    """Lemma 2: no choice of `added` vertices gives the members the total degree that they need."""
    return node.scratch_lanes[added] < size * problem.need[size + added]


@inline
def mark_critical_neighbours(node: Node, problem: Problem, size: int, lower: int) -> bool:
    """P6, Theorem 9: a member with no degree to spare needs all its neighbours in ext(S).

    Put those in `scratch_set`, and return whether there are any. Quick uses only one such member.
    """
    if not problem.rules & CRITICAL_VERTEX:
        return False
    for w in range(node.words):
        node.scratch_set[w] = 0
    need, any_marked = problem.need[size + lower], False
    for block in range(node.words):
        degree = load(node.degree, block)
        critical = (degree >= need) & (degree <= need) & node.members[block]
        critical &= load(node.outside, block) > 0
        while critical:
            v = block * WIDTH + lowest_bit(critical)
            for w in range(node.words):
                node.scratch_set[w] |= neighbour_bits(node, v, w) & node.extension[w]
            if not problem.rules & ALL_CRITICAL:
                return True
            critical, any_marked = critical & (critical - 1), True
    return any_marked


@inline
def any_member_fails(node: Node, problem: Problem, size: int, lower: int, upper: int) -> bool:
    """Type II: Theorems 4, 6 and 8."""
    failing = 0
    for w in range(node.words):
        failing |= node.members[w] & (
            fails_degree(node, problem, w, size - 1)
            | cannot_grow(node, problem, w, size)
            | fails_upper_bound(node, problem, w, size + upper, upper)
            | fails_lower_bound(node, problem, w, size + lower)
        )
    return failing != 0


@inline
def drop_failing_vertices(node: Node, problem: Problem, size: int, lower: int, upper: int) -> bool:
    """Type I: Theorems 3, 5 and 7. Return whether any vertex was dropped."""
    dropped = 0
    for w in range(node.words):
        failing = node.extension[w] & (
            fails_degree(node, problem, w, size)
            | fails_upper_bound(node, problem, w, size + upper, upper - 1)
            | fails_lower_bound(node, problem, w, size + lower)
        )
        node.extension[w] &= ~failing
        dropped |= failing
    return dropped != 0


# Each of these returns a mask of the lanes of block w that break its rule.


@inline
def fails_degree(node: Node, problem: Problem, w: int, others: int) -> int:
    """P3, Theorems 3 and 4(ii): the degree is too low even if only its own neighbours are added."""
    if not problem.rules & DEGREE:
        return 0
    return (
        load(node.degree, w) * problem.denominator
        < (load(node.outside, w) + others) * problem.numerator
    )


@inline
def cannot_grow(node: Node, problem: Problem, w: int, size: int) -> int:
    """P3, Theorem 4(i): it has no neighbour in ext(S), and too few in S for any larger set."""
    if not problem.rules & DEGREE:
        return 0
    return (load(node.outside, w) < 1) & (load(node.inside, w) < problem.need[size + 1])


@inline
def fails_upper_bound(node: Node, problem: Problem, w: int, most: int, gain: int) -> int:
    """P4, Theorems 5 and 6: too low a degree at the largest size, even with `gain` more."""
    if not problem.rules & UPPER_BOUND:
        return 0
    return load(node.inside, w) < problem.need[most] - gain


@inline
def fails_lower_bound(node: Node, problem: Problem, w: int, least: int) -> int:
    """P5, Theorems 7 and 8: too low a degree at the smallest size, even with all of ext(S)."""
    if not problem.rules & LOWER_BOUND:
        return 0
    return load(node.degree, w) < problem.need[least]
