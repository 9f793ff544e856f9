import random

from harness import ALONE, SPLIT_AND_SPILL, search_graph
from oracle import GAMMAS, Plex, maximal_quasi_cliques, random_graph

from qcmine.job import Job


def test_the_one_set_is_a_largest_of_brute_force():
    rng = random.Random(1)
    for _ in range(600):
        (count, edges), rule = (
            random_graph(rng),
            rng.choice([*GAMMAS, "0", "0.3", Plex(2), Plex(3)]),
        )
        gamma, plex = (None, int(rule)) if isinstance(rule, Plex) else (rule, None)
        size, held = rng.choice([None, None, 5]), rng.sample(range(count), rng.choice([0, 0, 1]))
        job = Job.of(gamma, size, None, map(str, held), plex=plex, largest=True)
        found, state = search_graph(count, edges, job, rng.choice([ALONE, SPLIT_AND_SPILL]))
        exact = maximal_quasi_cliques(count, edges, rule)
        exact = [s for s in exact if len(s) >= (size or 1) and set(held) <= set(s)]
        assert list(map(len, found)) == list(map(len, exact[:1])), (edges, job)
        assert set(found) <= set(exact)
        assert state.largest.found == max(map(len, found), default=0)
