"""Grow a set from a seed, and keep the most cohesive quasi-clique on the way.

Each step makes the move that leaves the greatest cohesion. It adds an outsider that touches enough
members, or removes a member if that raises the cohesion. A member that touches too few is removed
first. The seed stays, and a vertex that was removed does not return. A set on the way need not be a
quasi-clique. Growth ends after a few steps without a better one, or at a limit on its work.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cohesion.score import cohesion, least_cohesion
from qcmine.cohesion.sets import Sets, distinct, joined
from qcmine.cohesion.strengths import Network, Sums, degree
from qcmine.jit import inline, kernel, routine
from qcmine.jit.bits import prefetch, widen
from qcmine.job import CohesionJob
from qcmine.job.models import QuasiClique

# Sets are also grown at these values of γ, if they are above the job's. That finds a dense core
# inside a looser group.
_TIGHTER = (Fraction(1, 2), Fraction(3, 4))
_TOUCH = Fraction(7, 10)  # an outsider must touch this share of γ of the members
_PATIENCE = 3  # steps without a better set, and one more for each 8 members
_HUB = 16  # a neighbour with this many times a seed's degree counts as a hub
_WORK_PER_VOLUME = 16  # growing may cost this many times the seed's two-hop volume
_LEAST_VOLUME = 100

# What a vertex that touches the set is. Only a candidate is considered for adding.
_NEAR, _CANDIDATE, _MEMBER, _BARRED = range(4)
# Indices into `_Growing.state`.
_SEEN, _CANDIDATES, _SIZE, _INSIDE, _VOLUME, _WORK_LEFT, _MOST_DEGREE = range(7)


class Rule(NamedTuple):
    """What one γ asks of a set. The arrays are indexed by its size."""

    needs: Ints  # neighbours that each member needs
    touches: Ints  # members that an outsider must touch
    min_size: int
    may_remove: bool  # only from γ 1/2 up, where the degrees alone make a set connected
    is_lenient: bool  # whether a set of any cohesion will do


class Seeds(NamedTuple):
    """The set from `vertices[i]` may not use a vertex v with `taken_at[v] < turns[i]`."""

    vertices: Ints
    turns: Ints
    taken_at: Ints


class _Growing(NamedTuple):
    """The set and its neighbours. Each has a slot, from 1 up, which indexes the arrays here."""

    slot_of: Ints  # by vertex, or 0
    vertex: Ints
    role: Ints
    links: Ints  # to members
    link_strength: Sums  # the sum of the strengths of those links
    members: Ints  # the seed is first
    candidates: Ints
    state: Offsets


def rules_for(job: CohesionJob, vertices: int, edges: int, *, lenient: bool = False) -> list[Rule]:
    """`lenient` rules are for seeds that must get a group if they can. They also grow a clique."""
    tighter = (*_TIGHTER, Fraction(1)) if lenient else _TIGHTER
    min_size = min(job.min_size, vertices + 1)
    # From γ 1/2 up, a larger quasi-clique would have more edges than the graph.
    sizes = range(min(min_size + 2 * math.isqrt(edges) + 2, vertices) + 2)
    rules = []
    for gamma in (job.model.gamma, *(each for each in tighter if each > job.model.gamma)):
        model, touching = QuasiClique(gamma), QuasiClique(_TOUCH * gamma)
        needs = np.array([model.need(size) for size in sizes], np.int32)
        touches = np.array([max(touching.need(size + 1), 1) for size in sizes], np.int32)
        rules.append(Rule(needs, touches, min_size, may_remove=2 * gamma >= 1, is_lenient=lenient))
    return rules


def grown(network: Network, seeds: Seeds, rules: list[Rule]) -> Sets:
    """The distinct sets that these seeds give under each rule."""
    room = len(network.totals) + 1
    vertex, role, links, members, candidates = (np.empty(room, np.int32) for _ in range(5))
    slot_of, link_strength, state = (
        np.zeros(room, np.int32),
        np.empty(room, np.int64),
        np.zeros(7, np.int64),
    )
    growing = _Growing(slot_of, vertex, role, links, link_strength, members, candidates, state)
    parts = []
    for rule in rules:
        done = 0
        while done < len(seeds.vertices):
            left = len(seeds.vertices) - done
            out = Sets(
                np.zeros(left + 1, np.int64), np.empty(8 * (left + len(rule.needs)), np.int32)
            )
            done, count = _grow_each(network, seeds, done, rule, growing, out)
            parts.append(Sets(out.starts[: count + 1], out.members[: out.starts[count]]))
    return distinct(joined(parts))


@inline
def two_hop_volume(network: Network, seed: int) -> int:
    """The sum of the neighbours' degrees, with a cap for hubs. Growing costs a few times this."""
    most, total = _HUB * degree(network.starts, seed), 0
    for u in network.neighbours[network.starts[seed] : network.starts[seed + 1]]:
        total += min(degree(network.starts, u), most)
    return total


@kernel
def _grow_each(
    network: Network, seeds: Seeds, done: int, rule: Rule, growing: _Growing, out: Sets
) -> tuple[int, int]:
    """Go on until `out` may be full. Return the numbers of seeds done and of sets written."""
    count = 0
    while done < len(seeds.vertices) and out.starts[count] + len(rule.needs) <= len(out.members):
        size = _grow(network, seeds, done, rule, growing, out.members[out.starts[count] :])
        out.starts[count + 1] = out.starts[count] + size
        count += size > 0
        done += 1
    return done, count


@routine
def _grow(network: Network, seeds: Seeds, i: int, rule: Rule, growing: _Growing, out: Ints) -> int:
    """Write the best set from seed i to `out`. Return its size, or 0 if none is cohesive enough."""
    seed, state = widen(seeds.vertices[i]), growing.state
    if degree(network.starts, seed) < rule.needs[rule.min_size]:
        return 0
    state[:] = 0
    state[_MOST_DEGREE] = two_hop_volume(network, seed) + _LEAST_VOLUME + rule.min_size**2
    state[_WORK_LEFT] = _WORK_PER_VOLUME * state[_MOST_DEGREE]
    slot = _slot_for(growing, seed)
    best, best_size, stale = 0.0, 0, 0
    while slot:
        _move(network, rule, growing, slot)
        size, least = state[_SIZE], _least_degree(growing)
        score = cohesion(state[_INSIDE], state[_VOLUME], size)
        stale += size >= max(rule.min_size, 3)
        if size >= rule.min_size and least >= rule.needs[size] and score > best:
            best, stale = score, 0
            if rule.is_lenient or score >= least_cohesion(least):
                best_size = size
                for k in range(size):
                    out[k] = growing.vertex[growing.members[k]]
        if stale >= _PATIENCE + size // 8 or state[_WORK_LEFT] <= 0 or size + 1 == len(rule.needs):
            break
        leaving, score = _best_removal(network, rule, growing, score)
        slot = _best_addition(network, seeds, i, rule, growing, score) or leaving
    for slot in range(1, state[_SEEN] + 1):
        growing.slot_of[growing.vertex[slot]] = 0
    return best_size


@inline
def _slot_for(growing: _Growing, v: int) -> int:
    slot = widen(growing.slot_of[v])
    if not slot:
        growing.state[_SEEN] += 1
        growing.slot_of[v] = slot = growing.state[_SEEN]
        growing.vertex[slot], growing.role[slot] = v, _NEAR
        growing.links[slot] = growing.link_strength[slot] = 0
    return slot


@inline
def _move(network: Network, rule: Rule, growing: _Growing, slot: int) -> None:
    """Remove this vertex if it is a member, and else add it."""
    v, state, members = widen(growing.vertex[slot]), growing.state, growing.members
    if growing.role[slot] == _MEMBER:
        sign, growing.role[slot] = -1, _BARRED
        for k in range(state[_SIZE]):
            if members[k] == slot:
                members[k] = members[state[_SIZE] - 1]
    else:
        sign, growing.role[slot] = 1, _MEMBER
        members[state[_SIZE]] = slot
    state[_SIZE] += sign
    state[_INSIDE] += sign * growing.link_strength[slot]
    state[_VOLUME] += sign * network.totals[v]
    state[_WORK_LEFT] -= degree(network.starts, v) + state[_SIZE] + state[_CANDIDATES]
    touches = rule.touches[state[_SIZE]]
    for u in network.neighbours[network.starts[v] : network.starts[v + 1]]:
        prefetch(growing.slot_of, u)
        prefetch(network.totals, u)
    for i in range(network.starts[v], network.starts[v + 1]):
        near = _slot_for(growing, widen(network.neighbours[i]))
        growing.links[near] += sign
        growing.link_strength[near] += sign * network.strengths[i]
        if growing.links[near] >= touches and growing.role[near] == _NEAR:
            growing.role[near] = _CANDIDATE
            growing.candidates[state[_CANDIDATES]] = near
            state[_CANDIDATES] += 1


@inline
def _least_degree(growing: _Growing) -> int:
    least = int(growing.state[_SIZE])
    for slot in growing.members[: growing.state[_SIZE]]:
        least = min(least, growing.links[slot])
    return least


@inline
def _cohesion_after(network: Network, growing: _Growing, slot: int, sign: int) -> float:
    inside = growing.state[_INSIDE] + sign * growing.link_strength[slot]
    volume = growing.state[_VOLUME] + sign * network.totals[growing.vertex[slot]]
    return cohesion(inside, volume, growing.state[_SIZE] + sign)


@inline
def _best_removal(network: Network, rule: Rule, growing: _Growing, now: float) -> tuple[int, float]:
    """The member to remove or 0, and the cohesion that an addition must beat to be made instead."""
    size, leaving, best = growing.state[_SIZE], 0, now
    if rule.may_remove and size > 3:
        for slot in growing.members[1:size]:
            if growing.links[slot] < rule.touches[size - 1]:
                return widen(slot), 1.0
            score = _cohesion_after(network, growing, widen(slot), -1)
            if score > best:
                leaving, best = widen(slot), score
    return leaving, best if leaving else -1.0


@inline
def _best_addition(
    network: Network, seeds: Seeds, i: int, rule: Rule, growing: _Growing, best: float
) -> int:
    """The candidate that gives the greatest cohesion over `best`, or 0. Drop former candidates."""
    state, joining, kept = growing.state, 0, 0
    for slot in growing.candidates[: state[_CANDIDATES]]:
        if growing.role[slot] != _CANDIDATE:
            continue
        if growing.links[slot] < rule.touches[state[_SIZE]]:
            growing.role[slot] = _NEAR
            continue
        growing.candidates[kept] = slot
        kept += 1
        score = _cohesion_after(network, growing, widen(slot), 1)
        if score > best:
            if _may_join(network, seeds, i, rule, growing, widen(growing.vertex[slot])):
                joining, best = widen(slot), score
            else:
                growing.role[slot] = _BARRED
    state[_CANDIDATES] = kept
    return joining


@inline
def _may_join(
    network: Network, seeds: Seeds, i: int, rule: Rule, growing: _Growing, v: int
) -> bool:
    """A hub's row is too long to read for each of its neighbours, so degrees are capped."""
    is_taken = seeds.turns[i] > 0 and seeds.taken_at[v] < seeds.turns[i]
    fits = rule.needs[rule.min_size] <= degree(network.starts, v) <= growing.state[_MOST_DEGREE]
    return bool(fits and not is_taken)
