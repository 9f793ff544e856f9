"""Divide the vertices into modules by the map equation of Rosvall and Bergstrom (2008).

It gives the length of a code for a random walk, which here follows edges by their strength. Let V
be a module's volume, which is the total strength at its vertices, and X the strength of the edges
that leave it. With f(x) = x log x, the length is, but for a constant term and factor,

    f(sum of X) + sum of (f(X + V) - 2 f(X))

As in the Louvain method, a *unit* of vertices moves to the neighbouring module that shortens the
code most. The units are whole modules until they come to rest, and then single vertices.
"""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cohesion.network import UNIT, Flags, Network, Sums
from qcmine.cohesion.sets import Sets, with_sizes
from qcmine.jit import kernel, routine
from qcmine.jit.bits import widen
from qcmine.sched.polling import Poll, polled_slices, run_polled

OUTSIDE = 0
"""The module of the vertices that take no part. No vertex joins it or leaves it."""

_ROUNDS = 2  # of moving modules and then vertices
_AT_REST = 0.02  # the share of the units that may still move in their last sweep
_MOST_SWEEPS = 20  # over the same units. They nearly always come to rest sooner.
_LEAST_GAIN = UNIT / 10_000  # well above the rounding errors of a large graph
_EXITS, _MOVES = range(2)  # indices into `_Modules.counts`


class _Modules(NamedTuple):
    """The arrays by module have a last place for the unit that is being tried."""

    module_of: Ints  # by vertex
    is_stirred: Flags  # by vertex: whether a neighbour has moved since its unit was last tried
    volumes: Sums
    exits: Sums
    links: Sums  # by module: zeros, in which to add up the strength from one unit
    linked: Ints  # the modules for which that is positive
    counts: Offsets  # the sum of the exits, and the number of moves in this sweep


def modules_of(network: Network, first_modules: Ints, poll: Poll) -> Ints:
    """The module of each vertex, improved from these."""
    modules = _measured(network, first_modules.copy(), poll)
    inside = np.flatnonzero(first_modules != OUTSIDE).astype(np.int32)
    vertices = Sets(np.arange(len(inside) + 1), inside)
    for _ in range(_ROUNDS):
        while _settle(network, _by_module(modules.module_of, inside), modules, poll):
            pass  # each pass leaves fewer modules
        if not _settle(network, vertices, modules, poll):
            break
    return modules.module_of


def _by_module(module_of: Ints, vertices: Ints) -> Sets:
    """These vertices, with a set for each module that has any."""
    sizes = np.bincount(module_of[vertices])
    keys = np.sort(module_of[vertices].astype(np.int64) << 32 | vertices)
    return with_sizes(sizes[sizes > 0], keys.astype(np.int32))


def _measured(network: Network, module_of: Ints, poll: Poll) -> _Modules:
    room = module_of.max(initial=0) + 2
    volumes, exits, links = (np.zeros(room, np.int64) for _ in range(3))
    np.add.at(volumes, module_of, network.totals)
    for part in polled_slices(network.starts, poll):
        _add_up_exits(network, part.start, part.stop, module_of, exits)
    is_stirred, linked = np.empty(len(module_of), np.bool_), np.empty(room + 1, np.int32)
    counts = np.array([exits.sum(), 0])
    return _Modules(module_of, is_stirred, volumes, exits, links, linked, counts)


def _settle(network: Network, units: Sets, modules: _Modules, poll: Poll) -> bool:
    """Move the units until they come to rest. Returns False if they were at rest already."""
    modules.is_stirred[:], count = True, len(units.starts) - 1
    for sweep in range(_MOST_SWEEPS):
        modules.counts[_MOVES] = 0
        run_polled(partial(_sweep, network, units, modules), count, poll)
        if modules.counts[_MOVES] <= _AT_REST * count:
            return sweep > 0
    return True


@kernel
def _add_up_exits(network: Network, first: int, end: int, module_of: Ints, exits: Sums) -> None:
    for v in range(first, end):
        for i in range(network.starts[v], network.starts[v + 1]):
            if module_of[network.neighbours[i]] != module_of[v]:
                exits[module_of[v]] += network.strengths[i]


@kernel
def _sweep(network: Network, units: Sets, modules: _Modules, done: int, budget: int) -> int:
    """Go on until the budget is spent, and return how many units are then done."""
    starts, neighbours, strengths, totals = network
    module_of, is_stirred, _, _, links, linked, _ = modules
    for unit in range(done, len(units.starts) - 1):
        if budget <= 0:
            return unit
        members = units.members[units.starts[unit] : units.starts[unit + 1]]
        budget -= len(members)
        should_try = False
        for v in members:
            should_try |= is_stirred[v]
        if not should_try:
            continue
        home, volume, count = widen(module_of[members[0]]), 0, 0
        for v in members:
            module_of[v] = len(links) - 1
        for v in members:
            for i in range(starts[v], starts[v + 1]):
                module = module_of[neighbours[i]]
                linked[count] = module
                count += (links[module] == 0) & (strengths[i] > 0)
                links[module] += strengths[i]
            volume += totals[v]
            budget -= starts[v + 1] - starts[v]
        best = _move(modules, home, volume, count)
        if best != home:
            for v in members:
                for i in range(starts[v], starts[v + 1]):
                    is_stirred[neighbours[i]] = True
        for v in members:
            module_of[v], is_stirred[v] = best, False
    return len(units.starts) - 1


@routine
def _move(modules: _Modules, home: int, volume: int, count: int) -> int:
    """Return the best module for a unit with `count` linked modules, and update the sums."""
    _, _, volumes, exits, links, linked, counts = modules
    unit_exit = volume - links[-1]
    links[-1] = links[OUTSIDE] = 0
    volumes[home] -= volume
    exits[home] -= unit_exit - 2 * links[home]
    counts[_EXITS] -= unit_exit - 2 * links[home]
    best, least = home, math.inf
    for k in range(-1, count):  # the unit's home is tried first, so that it wins a tie
        module = widen(linked[k]) if k >= 0 else home
        if k < 0 or (module != home and links[module] > 0):
            more_exit = unit_exit - 2 * links[module]
            cost = _cost(counts[_EXITS], exits[module], volumes[module], more_exit, volume)
            if cost < least - _LEAST_GAIN:
                best, least = module, cost
    volumes[best] += volume
    exits[best] += unit_exit - 2 * links[best]
    counts[_EXITS] += unit_exit - 2 * links[best]
    counts[_MOVES] += best != home
    for k in range(count):
        links[linked[k]] = 0
    return best


@routine
def _cost(all_exits: int, exit_: int, volume: int, more_exit: int, more_volume: int) -> float:
    """The length of the code if a module takes the unit, less a term that is the same for all."""
    flow = _x_log_x(exit_ + volume + more_exit + more_volume) - _x_log_x(exit_ + volume)
    leaving = _x_log_x(exit_ + more_exit) - _x_log_x(exit_)
    return _x_log_x(all_exits + more_exit) + flow - 2 * leaving


@routine
def _x_log_x(x: int) -> float:
    return x * math.log(x) if x > 0 else 0.0
