"""A growing set, and the moves that add or remove one vertex.

The members and their neighbours each have a *slot* in a hash table. It is only as large as the seed
can need, so on a large sparse graph it stays in the cache. If it has room for the whole graph, the
slot of a vertex is its own number.
"""

from typing import NamedTuple

import numpy as np

from qcmine.arrays import IntRows, Offsets
from qcmine.cohesion.network import Network, Sums, degree
from qcmine.cohesion.score import cohesion
from qcmine.jit import inline
from qcmine.jit.bits import prefetch, widen
from qcmine.jit.pointers import Pointer, start_of

NONE = -1  # no slot, or no vertex
# What a vertex that touches the set is. Only a candidate is considered for adding.
NEAR, CANDIDATE, MEMBER, BARRED = range(4)
# Indices into `Growing.state`.
SLOTS, SEEN, CANDIDATES, SIZE, INSIDE, VOLUME, WORK_LEFT, MOST_DEGREE = range(8)
_GOLDEN = 0x9E3779B1  # about 2^32 divided by the golden ratio, which spreads numbers evenly


class Buffers(NamedTuple):
    ints: IntRows  # a row for each of the first six fields of `Growing`
    link_strength: Sums
    state: Offsets


class Growing(NamedTuple):
    vertex: Pointer  # by slot, or NONE
    role: Pointer  # by slot
    links: Pointer  # by slot: its edges to members
    seen: Pointer  # the slots that are in use
    members: Pointer  # as slots. The seed is first.
    candidates: Pointer  # as slots
    link_strength: Pointer  # by slot: the sum of the strengths of its links
    state: Pointer


def buffers_for(slots: int) -> Buffers:
    ints = np.empty((6, slots), np.int32)
    ints[0] = NONE
    return Buffers(ints, np.empty(slots, np.int64), np.zeros(8, np.int64))


@inline
def growing_in(buffers: Buffers) -> Growing:
    ints = buffers.ints
    return Growing(
        start_of(ints[0]),
        start_of(ints[1]),
        start_of(ints[2]),
        start_of(ints[3]),
        start_of(ints[4]),
        start_of(ints[5]),
        start_of(buffers.link_strength),
        start_of(buffers.state),
    )


@inline
def slot_for(growing: Growing, v: int, slots: int, vertex_count: int) -> int:
    """The slot of a vertex, which it is given if it has none."""
    slot = v if slots == vertex_count else (v * _GOLDEN & 0xFFFFFFFF) * slots >> 32
    while growing.vertex[slot] != v:
        if growing.vertex[slot] == NONE:
            growing.vertex[slot], growing.role[slot] = v, NEAR
            growing.links[slot] = growing.link_strength[slot] = 0
            growing.seen[growing.state[SEEN]] = slot
            growing.state[SEEN] += 1
            break
        slot = (slot + 1) % slots
    return slot


@inline
def move(network: Network, touches: Pointer, growing: Growing, slot: int) -> None:
    """Remove this vertex if it is a member, and else add it."""
    v, state, members = widen(growing.vertex[slot]), growing.state, growing.members
    if growing.role[slot] == MEMBER:
        sign, growing.role[slot] = -1, BARRED
        for k in range(state[SIZE]):
            if members[k] == slot:
                members[k] = members[state[SIZE] - 1]
    else:
        sign, growing.role[slot] = 1, MEMBER
        members[state[SIZE]] = slot
    state[SIZE] += sign
    state[INSIDE] += sign * growing.link_strength[slot]
    state[VOLUME] += sign * network.totals[v]
    state[WORK_LEFT] -= degree(network.starts, v) + state[SIZE] + state[CANDIDATES]
    neighbours, strengths = start_of(network.neighbours), start_of(network.strengths)
    slots, enough = state[SLOTS], touches[state[SIZE]]
    for i in range(network.starts[v], network.starts[v + 1]):
        u = widen(neighbours[i])
        near = slot_for(growing, u, slots, len(network.totals))
        growing.links[near] = links = growing.links[near] + sign
        growing.link_strength[near] += sign * strengths[i]
        if (links >= enough) & (growing.role[near] == NEAR):
            prefetch(network.totals, u)
            growing.role[near] = CANDIDATE
            growing.candidates[state[CANDIDATES]] = near
            state[CANDIDATES] += 1


@inline
def least_degree(growing: Growing) -> int:
    least = growing.state[SIZE]
    for k in range(growing.state[SIZE]):
        least = min(least, growing.links[growing.members[k]])
    return least


@inline
def cohesion_after(network: Network, growing: Growing, slot: int, sign: int) -> float:
    inside = growing.state[INSIDE] + sign * growing.link_strength[slot]
    volume = growing.state[VOLUME] + sign * start_of(network.totals)[growing.vertex[slot]]
    return cohesion(inside, volume, growing.state[SIZE] + sign)
