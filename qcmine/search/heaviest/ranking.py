"""Whether a node can beat the best set so far: by total weight, and then by label order."""

from typing import NamedTuple

from qcmine.arrays import Ints, OffsetRows, Offsets
from qcmine.jit import inline, routine
from qcmine.search.bands.node import Node
from qcmine.search.bands.tallies import Rows

WORSE, TIED, HEAVIER = range(3)

_MEMBER, _EXTENSION = 1, 2
_NO_LABEL = 1 << 40


class Ranking(NamedTuple):
    weights: Ints  # beside the graph's `neighbours`
    label: Ints  # [vertex]: its place in label order
    best: Offsets  # twice the best set's weight, or -1 if there is none; then its vertices
    in_best: Ints  # [vertex]
    role: Ints  # [vertex]: all zero between calls
    sums: OffsetRows  # (4, vertices): scratch


@routine
def judge(node: Node, rows: Rows, ranking: Ranking, size: int, wanted: int) -> tuple[int, int, int]:
    """Compare the node's solutions with the best set.

    Returns a verdict, a bound on twice their weight, and the edges visited. If `wanted` is all of
    C, the bound is exact. TIED means that none is heavier, and that one may be earlier.
    """
    for v in node.present:
        ranking.role[node.names[v]] = _EXTENSION
        ranking.sums[0, node.names[v]] = ranking.sums[1, node.names[v]] = 0
        ranking.sums[2, node.names[v]] = 0
    for v in node.members:
        ranking.role[node.names[v]] = _MEMBER
    inside, edges = _add_up_edges(node, rows, ranking)
    bound = 2 * inside + _greatest_gains(node, ranking, wanted)
    verdict = HEAVIER if bound > ranking.best[0] else WORSE
    if bound >> 1 == ranking.best[0] >> 1:  # twice a weight is even
        verdict = TIED if _may_be_earlier(node, ranking, size, wanted) else WORSE
    for v in node.present:
        ranking.role[node.names[v]] = 0
    return verdict, bound, edges


@inline
def _add_up_edges(node: Node, rows: Rows, ranking: Ranking) -> tuple[int, int]:
    """For each vertex of C: its weight to S, its weight to C, and its heaviest edge to C.

    Returns the weight within S, and the edges visited.
    """
    role, sums = ranking.role, ranking.sums
    inside = edges = 0
    for lane in node.present:
        v = node.names[lane]
        edges += rows.starts[v + 1] - rows.later[v]
        for i in range(rows.later[v], rows.starts[v + 1]):
            u, weight = rows.neighbours[i], ranking.weights[i]
            if not role[u]:
                continue
            if role[u] == _EXTENSION and role[v] == _EXTENSION:
                for end in (u, v):
                    sums[1, end] += weight
                    sums[2, end] = max(sums[2, end], weight)
            elif role[u] == role[v]:
                inside += weight
            else:
                sums[0, u if role[u] == _EXTENSION else v] += weight
    return inside, edges


@inline
def _greatest_gains(node: Node, ranking: Ranking, wanted: int) -> int:
    """Bound twice the weight that so many vertices of C add.

    A vertex brings its edges to S, and half of each edge to the `wanted` − 1 others that join.
    """
    sums, top, count = ranking.sums, ranking.sums[3], 0
    for lane in node.extension:
        v, place = node.names[lane], count
        gain = 2 * sums[0, v] + min(sums[1, v], (wanted - 1) * sums[2, v])
        while place and top[place - 1] < gain:
            top[place] = top[place - 1]
            place -= 1
        top[place] = gain
        count = min(count + 1, wanted)
    total = 0
    for place in range(count):
        total += top[place]
    return total


@inline
def _may_be_earlier(node: Node, ranking: Ranking, size: int, wanted: int) -> bool:
    """An earlier set has a label that the best lacks, and all of the best's labels before that.

    That label is in S or in C. The earliest such label of each is tried, because one of C takes up
    one of the `wanted` places, and so may fail where a later one of S succeeds.
    """
    label, role = ranking.label, ranking.role
    gained_in_members = gained_in_extension = lost = _NO_LABEL
    for lane in node.present:
        v = node.names[lane]
        if not ranking.in_best[v] and role[v] == _MEMBER:
            gained_in_members = min(gained_in_members, label[v])
        elif not ranking.in_best[v]:
            gained_in_extension = min(gained_in_extension, label[v])
    # For each of the two labels, how many vertices of C must join.
    joining_for_member, joining_for_extension = 0, 1
    for v in ranking.best[1 : 1 + size]:
        lost = lost if role[v] else min(lost, label[v])
        if role[v] == _EXTENSION:
            joining_for_member += label[v] < gained_in_members
            joining_for_extension += label[v] < gained_in_extension
    return (gained_in_members < lost and joining_for_member <= wanted) or (
        gained_in_extension < lost and joining_for_extension <= wanted
    )


@inline
def first_by_label(node: Node, ranking: Ranking) -> int:
    """The lane of C with the earliest label."""
    first, least = -1, _NO_LABEL
    for lane in node.extension:
        if ranking.label[node.names[lane]] < least:
            first, least = lane, ranking.label[node.names[lane]]
    return first


@inline
def forget_best(ranking: Ranking, size: int) -> None:
    if ranking.best[0] >= 0:
        for v in ranking.best[1 : 1 + size]:
            ranking.in_best[v] = 0
    ranking.best[0] = -1


@inline
def make_best(node: Node, ranking: Ranking, size: int, weight: int) -> None:
    forget_best(ranking, size)
    ranking.best[0], place = weight, 1
    for lane in node.present:
        ranking.best[place], ranking.in_best[node.names[lane]] = node.names[lane], 1
        place += 1
