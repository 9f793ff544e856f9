"""Grow a set from a seed, and keep the most cohesive quasi-clique on the way.

Each step makes the move that leaves the greatest cohesion. It adds an outsider that touches enough
members, or removes a member if that raises the cohesion. A member that touches too few is removed
first. The seed stays, and a vertex that was removed does not return. A set on the way need not be a
quasi-clique. Growth ends after a few steps without a better one, or at a limit on its work.
"""

import functools
import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import IntRows, Ints, Offsets
from qcmine.cohesion.moves import (
    BARRED,
    CANDIDATE,
    CANDIDATES,
    INSIDE,
    MOST_DEGREE,
    NEAR,
    NONE,
    SEEN,
    SIZE,
    SLOTS,
    VOLUME,
    WORK_LEFT,
    Buffers,
    Growing,
    buffers_for,
    cohesion_after,
    growing_in,
    least_degree,
    move,
    slot_for,
)
from qcmine.cohesion.network import Network, degree
from qcmine.cohesion.score import cohesion, least_cohesion
from qcmine.cohesion.seeds import Batch, Seeds
from qcmine.cohesion.sets import Sets, distinct, joined
from qcmine.jit import inline, vector_kernel
from qcmine.jit.bits import prefetch, widen
from qcmine.jit.pointers import Pointer, offset, start_of
from qcmine.job.groups import CohesionJob
from qcmine.job.models import QuasiClique

# Sets are also grown at these values of γ, if they are above the job's. That finds a dense core
# inside a looser group.
_TIGHTER = (Fraction(1, 2), Fraction(3, 4))
_TOUCH = Fraction(7, 10)  # an outsider must touch this share of γ of the members
_PATIENCE = 3  # steps without a better set, and one more for each 8 members
_WORK_PER_VOLUME = 16  # growing may cost this many times the seed's two-hop volume
_LEAST_VOLUME = 100
# A seed sees fewer vertices than its work and one more row, so its hash table is at most 3/4 full.
_SLOTS_PER_VOLUME = (_WORK_PER_VOLUME + 2) * 4 // 3


class Rules(NamedTuple):
    """What each γ asks of a set. The tables are indexed by the γ and then by the set's size."""

    needs: IntRows  # neighbours that each member needs
    touches: IntRows  # members that an outsider must touch
    first_to_remove: int  # only from γ 1/2 up, where the degrees alone make a set connected
    min_size: int
    is_lenient: bool  # whether a set of any cohesion will do


class _Rule(NamedTuple):
    """What one γ asks."""

    needs: Pointer
    touches: Pointer
    may_remove: bool
    min_size: int
    max_size: int
    is_lenient: bool


@functools.lru_cache(maxsize=1)  # every shuffled copy has the same
def rules_for(job: CohesionJob, vertices: int, edges: int, *, lenient: bool = False) -> Rules:
    """`lenient` rules are for seeds that must get a group if they can. They also grow a clique."""
    tighter = (*_TIGHTER, Fraction(1)) if lenient else _TIGHTER
    min_size = min(job.min_size, vertices + 1)
    # From γ 1/2 up, a larger quasi-clique would have more edges than the graph.
    sizes = range(min(min_size + 2 * math.isqrt(edges) + 2, vertices) + 2)
    gammas = (job.model.gamma, *(each for each in tighter if each > job.model.gamma))
    needs, touches = np.empty((2, len(gammas), len(sizes)), np.int32)
    for r, gamma in enumerate(gammas):
        model, touching = QuasiClique(gamma), QuasiClique(_TOUCH * gamma)
        needs[r] = [model.need(size) for size in sizes]
        touches[r] = [max(touching.need(size + 1), 1) for size in sizes]
    return Rules(needs, touches, sum(2 * gamma < 1 for gamma in gammas), min_size, lenient)


def grown(network: Network, batch: Batch, rules: Rules) -> Sets:
    """The distinct sets that these seeds give under each rule."""
    seeds, volumes = batch.seeds, batch.volumes + (_LEAST_VOLUME + rules.min_size**2)
    vertex_count = len(network.totals)
    slots = np.minimum(_SLOTS_PER_VOLUME * np.minimum(volumes, vertex_count), vertex_count)
    buffers, parts, done = buffers_for(slots.max(initial=0)), [], 0
    while done < len(volumes):
        most_sets = len(rules.needs) * (len(volumes) - done)
        room = 8 * (most_sets + rules.needs.size)
        out = Sets(np.zeros(most_sets + 1, np.int64), np.empty(room, np.int32))
        done, count = _grow_each(network, seeds, volumes, slots, done, rules, buffers, out)
        parts.append(Sets(out.starts[: count + 1], out.members[: out.starts[count]]))
    return distinct(joined(parts))


@vector_kernel
def _grow_each(
    network: Network,
    seeds: Seeds,
    volumes: Offsets,
    slots: Offsets,
    done: int,
    rules: Rules,
    buffers: Buffers,
    out: Sets,
) -> tuple[int, int]:
    """Go on until `out` may be full. Return the numbers of seeds done and of sets written.

    A seed is grown under all rules in turn, while its rows are in the cache.
    """
    growing, count = growing_in(buffers), 0
    while done < len(volumes) and out.starts[count] + rules.needs.size <= len(out.members):
        _fetch_ahead(network, seeds.vertices, done)
        for r in range(len(rules.needs)):
            growing.state[SLOTS], growing.state[MOST_DEGREE] = slots[done], volumes[done]
            members = offset(start_of(out.members), out.starts[count])
            size = _grow(network, seeds, done, _rule(rules, r), growing, members)
            out.starts[count + 1] = out.starts[count] + size
            count += size > 0
        done += 1
    return done, count


@inline
def _rule(rules: Rules, r: int) -> _Rule:
    needs, touches = start_of(rules.needs[r]), start_of(rules.touches[r])
    may_remove, max_size = r >= rules.first_to_remove, rules.needs.shape[1] - 1
    return _Rule(needs, touches, may_remove, rules.min_size, max_size, rules.is_lenient)


@inline
def _fetch_ahead(network: Network, seeds: Ints, i: int) -> None:
    """Each of the next three seeds gets one step further towards what its first move reads."""
    if i + 3 < len(seeds):
        prefetch(network.starts, seeds[i + 3])
        prefetch(network.totals, seeds[i + 3])
        prefetch(network.neighbours, network.starts[seeds[i + 2]])
        prefetch(network.strengths, network.starts[seeds[i + 2]])
        for j in range(network.starts[seeds[i + 1]], network.starts[seeds[i + 1] + 1]):
            prefetch(network.totals, network.neighbours[j])
            prefetch(network.starts, network.neighbours[j])


@inline
def _grow(
    network: Network, seeds: Seeds, i: int, rule: _Rule, growing: Growing, out: Pointer
) -> int:
    """Write the best set from seed i to `out`. Return its size, or 0 if none is cohesive enough."""
    seed, state = widen(seeds.vertices[i]), growing.state
    if degree(network.starts, seed) < rule.needs[rule.min_size]:
        return 0
    state[SEEN] = state[CANDIDATES] = state[SIZE] = state[INSIDE] = state[VOLUME] = 0
    state[WORK_LEFT] = _WORK_PER_VOLUME * state[MOST_DEGREE]
    slot = slot_for(growing, seed, state[SLOTS], len(network.totals))
    best, best_size, stale = 0.0, 0, 0
    while slot != NONE:
        move(network, rule.touches, growing, slot)
        size, least = state[SIZE], least_degree(growing)
        score = cohesion(state[INSIDE], state[VOLUME], size)
        stale += size >= max(rule.min_size, 3)
        if size >= rule.min_size and least >= rule.needs[size] and score > best:
            best, stale = score, 0
            if rule.is_lenient or score >= least_cohesion(least):
                best_size = size
                for k in range(size):
                    out[k] = growing.vertex[growing.members[k]]
        if stale >= _PATIENCE + size // 8 or state[WORK_LEFT] <= 0 or size == rule.max_size:
            break
        leaving, score = _best_removal(network, rule, growing, score)
        joining = _best_addition(network, seeds, i, rule, growing, score)
        slot = leaving if joining == NONE else joining
    for k in range(state[SEEN]):
        growing.vertex[growing.seen[k]] = NONE
    return best_size


@inline
def _best_removal(network: Network, rule: _Rule, growing: Growing, now: float) -> tuple[int, float]:
    """The member to remove, and the cohesion that an addition must beat to be made instead."""
    size, leaving, best = growing.state[SIZE], NONE, now
    if rule.may_remove and size > 3:
        for k in range(1, size):
            slot = widen(growing.members[k])
            if growing.links[slot] < rule.touches[size - 1]:
                return slot, 1.0
            score = cohesion_after(network, growing, slot, -1)
            if score > best:
                leaving, best = slot, score
    return leaving, -1.0 if leaving == NONE else best


@inline
def _best_addition(
    network: Network, seeds: Seeds, i: int, rule: _Rule, growing: Growing, best: float
) -> int:
    """The candidate that gives the greatest cohesion over `best`. Drop former candidates."""
    joining, kept, enough = NONE, 0, rule.touches[growing.state[SIZE]]
    for k in range(growing.state[CANDIDATES]):
        slot = widen(growing.candidates[k])
        if growing.role[slot] != CANDIDATE:
            continue
        if growing.links[slot] < enough:
            growing.role[slot] = NEAR
            continue
        growing.candidates[kept] = slot
        kept += 1
        score = cohesion_after(network, growing, slot, 1)
        if score > best:
            if _may_join(network, seeds, i, rule, growing, widen(growing.vertex[slot])):
                joining, best = slot, score
            else:
                growing.role[slot] = BARRED
    growing.state[CANDIDATES] = kept
    return joining


@inline
def _may_join(
    network: Network, seeds: Seeds, i: int, rule: _Rule, growing: Growing, v: int
) -> bool:
    """A hub's row is too long to read for each of its neighbours, so degrees are capped."""
    is_taken = seeds.turns[i] > 0 and seeds.taken_at[v] < seeds.turns[i]
    fits = rule.needs[rule.min_size] <= degree(network.starts, v) <= growing.state[MOST_DEGREE]
    return bool(fits and not is_taken)
