"""The swap bound: what it costs, at the price bound's prices, to satisfy one vertex exactly.

The k = `wanted` cheapest vertices of C leave a `margin` in the capacity. Any other choice of k pays
from that margin: `cutoff − cost` for each cheaper vertex that it omits, and `cost − cutoff` for
each dearer one that it takes. A choice with v as a member must keep v's slack, so for any t > 0:

- of v's non-neighbours that cost `cutoff − t` or less, it omits all but the slack;
- it takes k − slack vertices that v does not miss. Those that cannot be found below `cutoff + t`
  cost that much or more.

Count both at t = step, 2 × step, and so on. A vertex that is counted j times pays at least j steps.
If the sum and v's own cost pass the margin, v is in no solution.

The price bound lets a vertex of C off most of its constraint, since it may be left out. This bound
holds each to all of it, and so drops vertices long before that one does.
"""

from qcmine.jit import inline
from qcmine.jit.bitsets import size_of
from qcmine.jit.lanes import broadcast, greater, lesser, load, store, where
from qcmine.jit.pointers import Pointer
from qcmine.search.bands.node import CHANGED, DEAD, UNCHANGED, Band, Node, subtract_missed

_LEVELS = 4  # values of t


@inline
def bound_by_swaps(
    node: Node, band: Band, wanted: int, cost: Pointer, cutoff: int, margin: int
) -> int:
    # Any step is sound. The swaps that share the margin grow in number with m.
    step = 5 * margin // (8 * (band.miss + 2)) + 1
    steps = _count_steps(node, wanted, cost, cutoff, step)
    verdict = UNCHANGED
    for w in range(node.words):
        paid = lesser(load(steps, w), margin // step + 1) * step  # the cap prevents overflow
        if node.members[w] & (paid > margin):
            return DEAD
        dropped = node.extension[w] & (paid + greater(load(cost, w) - cutoff, 0) > margin)
        node.extension[w] &= ~dropped
        if dropped:
            verdict = CHANGED
    return verdict


@inline
def _count_steps(node: Node, wanted: int, cost: Pointer, cutoff: int, step: int) -> Pointer:
    """For each lane, the steps that the other vertices pay if it is a member."""
    layer, dearer = node.set_a, node.set_b
    slack, steps = node.lanes_a, node.lanes_b
    for w in range(node.words):
        dearer[w] = node.extension[w]
        store(slack, w, load(node.slack, w))
        store(steps, w, 0)
    # Take C layer by layer, from the cheapest. `slack` and `wanted` are what that would leave.
    for level in range(-_LEVELS, _LEVELS):
        limit = cutoff + level * step if level < 0 else cutoff + (level + 1) * step - 1
        for w in range(node.words):
            layer[w] = dearer[w] & (load(cost, w) <= limit)
            dearer[w] &= ~layer[w]
        subtract_missed(node, layer, slack)
        wanted -= size_of(layer)
        for w in range(node.words):
            others = broadcast(0) if level < 0 else where(dearer[w], wanted - 1, wanted)
            store(steps, w, load(steps, w) + greater(others - load(slack, w), 0))
    return steps
