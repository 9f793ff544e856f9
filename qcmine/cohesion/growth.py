"""Grow a set from each seed, and keep the most cohesive quasi-clique on the way."""

import numpy as np

from qcmine.arrays import Ints, Offsets
from qcmine.cohesion.score import cohesion
from qcmine.cohesion.strengths import Network
from qcmine.jit import kernel


@kernel
def grow(network: Network, seed: int, needs: Ints, min_size: int, work: Offsets, out: Ints) -> int:
    """Write the members to `out`, and return how many they are."""
    links, pull, seen = work[0], work[1], work[2]
    starts, neighbours = network.starts, network.neighbours
    seen[0], count, size, inside, volume = seed, 1, 0, 0, 0
    best, best_size, place = 0.1, 0, 0
    record, stale = -1.0, 0
    while place >= 0 and stale < 6:
        v = seen[place]
        seen[place], seen[size] = seen[size], v
        size, inside, volume = size + 1, inside + pull[v], volume + network.totals[v]
        for i in range(starts[v], starts[v + 1]):
            u = neighbours[i]
            if links[u] == 0 and u != seed:
                seen[count] = u
                count += 1
            links[u] += 1
            pull[u] += network.strengths[i]
        least = size
        for u in seen[:size]:
            least = min(least, links[u])
        score = cohesion(inside, volume, size)
        stale += size >= min_size
        if size >= min_size and least >= needs[size] and score > record:
            record, stale = score, 0
            if score >= (0.3 if least < 2 else best):
                best_size = size
        place, top = -1, -1.0
        for k in range(size, count):
            u = seen[k]
            if 10 * links[u] >= 7 * needs[size + 1]:
                score = cohesion(inside + pull[u], volume + network.totals[u], size + 1)
                if score > top:
                    place, top = k, score
    for k in range(count):
        links[seen[k]] = pull[seen[k]] = 0
    for k in range(best_size):
        out[k] = np.int32(seen[k])
    return best_size
