"""The price bound: a Lagrangian relaxation of the degree constraints.

If a node has a solution, some k = `wanted` vertices of C leave every slack at zero or above.
With x_u = 1 for those, each vertex v gives a linear constraint:

    sum of x_u over the non-neighbours u of v  +  own(v) · x_v  ≤  quota(v)

For a member, the quota is its slack and own(v) = 0. For a vertex of C, the quota is the most that
the sum can be, and own(v) takes it down to the slack when v is chosen.

Give each constraint a price ≥ 0 and add them up. Each vertex of C then has a cost, and the k must
fit one capacity. If even the k cheapest do not, the node is dead. If they barely do, the most
expensive vertices are dropped and the cheapest become members. Otherwise the swap bound goes on
from the same costs.

*Any* prices give a sound bound, and the arithmetic is in integers, so how they are found affects
speed alone. They are found by subgradient steps, a few at each node, starting from the parent's.
"""

from qcmine.jit import inline
from qcmine.jit.bits import count_bits, highest_bit
from qcmine.jit.bitsets import Bitset, holds, size_of
from qcmine.jit.lanes import broadcast, greater, lesser, load, store, total, where
from qcmine.jit.pointers import Pointer
from qcmine.search.bands.node import (
    CHANGED,
    DEAD,
    UNCHANGED,
    Band,
    Node,
    apart_from,
    count_missed,
    highest,
)
from qcmine.search.bands.swaps import bound_by_swaps

_STEPS = 3
_LEAST_WANTED = 5  # with fewer, the subtree costs less than the bound
_MOST_WORK = 1 << 16  # words × wanted; past this, 32 bits leave the prices too coarse


@inline
def prices_may_help(node: Node, band: Band, wanted: int) -> bool:
    """The relaxation is weak where m is small and a solution takes only a small share of C."""
    return (
        wanted >= _LEAST_WANTED
        and node.words * wanted < _MOST_WORK
        and 4 * size_of(node.extension) <= max(10, 6 + band.miss) * wanted
    )


@inline
def bound_by_prices(node: Node, band: Band, wanted: int, unpriced: int) -> int:
    """`unpriced` is a member that was an extension vertex when the prices were last set, or -1."""
    constrained, chosen = node.set_a, node.chosen
    quota, own, cost = node.lanes_a, node.lanes_b, node.lanes_c
    if not _set_constraints(node, band, wanted, constrained, quota, own):
        for w in range(node.words):
            chosen[w] = 0
        return UNCHANGED
    # The prices sum to under 2 units. A cost is then under 2 units × (wanted + 1), and no lane adds
    # up more costs than there are words, so this unit keeps every lane within 31 bits.
    unit_bits = 28 - highest_bit(node.words * (wanted + 1))
    unit = 1 << unit_bits
    if unpriced >= 0 and holds(constrained, unpriced):
        # The new member was the pivot because it has many non-neighbours, so its constraint binds.
        # Give it about a third of the total price now. The steps would need several levels.
        _scale_prices(node, constrained, unit_bits)
        node.prices[unpriced] += 3 * unit // 4

    cutoff = margin = 0
    for _ in range(_STEPS):
        _scale_prices(node, constrained, unit_bits)
        capacity = _set_costs(node, quota, own, cost)
        cutoff = _choose_cheapest(node, cost, wanted, unit >> 7, chosen)
        margin = capacity - _least_total_cost(node, cost, wanted, cutoff)
        if margin < 0:
            return DEAD
        violated = _step_prices(node, constrained, quota, own, chosen, margin + unit // 4)
        if _fix_vertices(node, cost, cutoff, margin):
            return CHANGED
        if not violated:
            break
    return bound_by_swaps(node, band, wanted, cost, cutoff, margin)


@inline
def _set_constraints(
    node: Node, band: Band, wanted: int, constrained: Bitset, quota: Pointer, own: Pointer
) -> bool:
    """Keep the constraints that some choice would break. False if there is none."""
    any_constrained = 0
    for w in range(node.words):
        slack, excess = load(node.slack, w), load(node.missed, w) - band.miss
        others = where(node.members[w], wanted, wanted - 1)
        constrained[w] = node.present[w] & (excess > 0) & (slack < others)
        any_constrained |= constrained[w]
        limit = where(node.members[w], slack, lesser(slack + excess, wanted))
        store(quota, w, limit)
        store(own, w, limit - slack)
        store(node.prices, w, where(constrained[w], load(node.prices, w), 0))
    return any_constrained != 0


@inline
def _scale_prices(node: Node, constrained: Bitset, unit_bits: int) -> None:
    """Bring the sum of the prices to between 1 and 2 units."""
    sums = broadcast(0)
    for w in range(node.words):
        sums += load(node.prices, w)
    if not total(sums):
        for w in range(node.words):
            first_guess = where(constrained[w], where(node.members[w], 5, 1), 0)
            store(node.prices, w, first_guess)
            sums += first_guess
    shift = unit_bits - highest_bit(total(sums))
    for w in range(node.words):
        store(node.prices, w, load(node.prices, w) << max(shift, 0) >> max(-shift, 0))


@inline
def _set_costs(node: Node, quota: Pointer, own: Pointer, cost: Pointer) -> int:
    """Work out each extension vertex's cost, and return the capacity."""
    priced, listed = node.set_b, node.lanes_d
    capacity = broadcast(0)
    for w in range(node.words):
        priced[w] = load(node.prices, w) > 0
        capacity += load(node.prices, w) * load(quota, w)
    count = 0
    for v in priced:
        listed[count] = v
        count += 1
    for w in range(node.words):
        sums = load(node.prices, w) * load(own, w)
        for i in range(count):
            v = listed[i]
            sums = where(apart_from(node, v, w), sums + node.prices[v], sums)
        store(cost, w, sums)
    return total(capacity)


@inline
def _choose_cheapest(node: Node, cost: Pointer, wanted: int, grain: int, chosen: Bitset) -> int:
    """Choose the cheapest extension vertices, to within `grain`, and return the cutoff cost."""
    low, high, below = 0, highest(cost, node.extension) + 1, 0
    while below < wanted and high - low > grain:
        middle, count = (low + high) >> 1, 0
        for w in range(node.words):
            count += count_bits(node.extension[w] & (load(cost, w) < middle))
        fits = count <= wanted
        low, high, below = (middle, high, count) if fits else (low, middle, below)
    for w in range(node.words):
        sure = node.extension[w] & (load(cost, w) < low)
        tied = left = node.extension[w] & (load(cost, w) < high) & ~sure
        while left and below < wanted:
            left &= left - 1
            below += 1
        chosen[w] = sure | (tied & ~left)
    return low


@inline
def _least_total_cost(node: Node, cost: Pointer, wanted: int, cutoff: int) -> int:
    """No `wanted` extension vertices cost less than this together, whatever the cutoff."""
    savings = broadcast(0)
    for w in range(node.words):
        savings += where(node.extension[w], greater(broadcast(cutoff) - load(cost, w), 0), 0)
    return wanted * cutoff - total(savings)


@inline
def _fix_vertices(node: Node, cost: Pointer, cutoff: int, margin: int) -> bool:
    """Drop a vertex of C if taking it exceeds the capacity, and add one if omitting it does."""
    fixed = 0
    for w in range(node.words):
        expensive = node.extension[w] & (load(cost, w) - cutoff > margin)
        cheap = node.extension[w] & (broadcast(cutoff) - load(cost, w) > margin)
        node.members[w] |= cheap
        node.extension[w] &= ~(expensive | cheap)
        fixed |= expensive | cheap
    return fixed != 0


@inline
def _step_prices(
    node: Node, constrained: Bitset, quota: Pointer, own: Pointer, chosen: Bitset, aim: int
) -> bool:
    """Move each price by how far the chosen set violates its constraint.

    Return False if it violates none. The step is Polyak's: the length that would
    raise the bound by `aim` for the same chosen set.
    """
    violation = node.lanes_d
    count_missed(node, chosen, violation)
    squares, violated = broadcast(0), 0
    for w in range(node.words):
        by = load(violation, w) + where(chosen[w], load(own, w), 0) - load(quota, w)
        broken = constrained[w] & (by > 0)
        by = where(broken | (load(node.prices, w) > 0), by, 0)
        store(violation, w, by)
        squares += by * by
        violated |= broken
    if not violated:
        return False
    length = aim // total(squares)
    for w in range(node.words):
        store(node.prices, w, greater(load(node.prices, w) + load(violation, w) * length, 0))
    return True
