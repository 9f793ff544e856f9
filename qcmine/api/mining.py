"""`qcmine.mine`."""

import dataclasses
import os
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Unpack

from qcmine.api.arguments import count_of, deadline_after, flag_of, sizes_of
from qcmine.api.calls import calling
from qcmine.api.inputs import asks_for_blocks, input_of
from qcmine.api.keywords import ReadKeywords, check_names
from qcmine.api.results import Results
from qcmine.api.running import run_for, warn_about
from qcmine.cluster.dask import on_cluster, require_client
from qcmine.job.request import mining_job
from qcmine.mining.choice import mining
from qcmine.running.options import RunOptions
from qcmine.running.stopping import Stop
from qcmine.sched.settings import Schedule


def mine(
    graph: object,
    gamma: float | Fraction | str | None = None,
    min_size: int | tuple[int, int] | None = None,
    *,
    plex: int | None = None,
    top: int | None = None,
    largest: bool = False,
    containing: Iterable[Hashable] | Hashable | None = None,
    time_limit: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    client: object = None,
    progress: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Results:
    """The maximal γ-quasi-cliques of a graph, largest first, as frozensets of its own vertices.

    A γ-quasi-clique is a connected set of vertices, each of which touches at least a share γ of
    the others. It is maximal if it lies in no larger one. Directions, loops and repeated edges
    are ignored. So are weights, unless `min_weight` or `max_weight` drops edges by them.

    With `two_mode=True` or a `window`, it finds the maximal blocks of a two-mode graph, greatest
    area first. Each member of a `Block` touches at least a share γ of the other side.

    Args:
        graph: A path, a NetworkX or igraph graph, a frame of pandas, Polars or Arrow, a dense or
            sparse matrix, any iterable of pairs, or what `read_graph` gave. From a path, the
            vertices are `str`.
        gamma: From 0 to 1, such as 0.9 or "2/3". Below 0.5 the search grows fast.
        min_size: Find all of at least this many vertices. For blocks it may be a pair.
        plex: In place of `gamma`, K: each member misses at most K − 1 of the others.
        top: Find this many of the largest. With neither this nor `min_size`, it is 100.
        largest: Find one largest set and prove it, without listing its ties.
        containing: Find only those that hold this vertex, or all of these vertices.
        time_limit: Stop after this many seconds, or a time such as "5m", with the results that
            are final, and the best other sets in `unproved`.
        workers: The number of processes. The default is all usable cores.
        memory: Use at most this much, such as "2GB", and disk for the rest of a large graph.
        out: Also write a results folder here. The same call carries on with an unfinished one.
        overwrite: Start again in `out`, and replace the results that it holds.
        client: A `distributed.Client`: search on its Dask cluster, in place of `workers`.
        progress: Show how the search goes, in a terminal or a notebook.
        **reading: The options of `read_graph`, such as `min_weight=0.5`.

    Returns:
        A lazy sequence of frozensets, which also says whether it is complete.

    Warns:
        InputWarning: The graph or γ may not be the one that was meant, or the search will be slow.

    Raises:
        InputError: The graph or an argument is wrong.
        FolderError: `out` cannot be used, or holds another job.
        RunError: The run lacks memory or disk, or has lost its Dask scheduler.

    >>> import qcmine
    >>> house = [(1, 2), (2, 3), (3, 4), (4, 1), (1, 5), (2, 5)]
    >>> [sorted(members) for members in qcmine.mine(house, 0.6, min_size=3)]
    [[1, 2, 3, 4], [1, 2, 5]]
    >>> qcmine.mine(house, 0.6, containing=[5])[0] == {1, 2, 5}
    True

    Notes:
        The search is exact. The problem is NP-hard, and the number of results can grow tenfold
        with each size lower, so prefer `top` or `time_limit` on a graph that you do not know. A
        float `gamma` within rounding of a simple fraction, such as 5/6, means that fraction.

    References:
        G. Guo, D. Yan, M. T. Özsu, Z. Jiang and J. Khalil, "Scalable Mining of Maximal
        Quasi-Cliques: An Algorithm-System Codesign Approach", arXiv 2005.00081.
    """
    check_names("mine", reading)
    with calling(progress, out=out, memory=memory, workers=workers) as caller:
        schedule, stop = Schedule(count_of("workers", workers)), Stop(deadline_after(time_limit))
        two_mode = asks_for_blocks(graph, reading)
        job = mining_job(
            gamma,
            sizes_of("min_size", min_size),
            count_of("top", top),
            plex=count_of("plex", plex),
            largest=flag_of("largest", largest),
            two_mode=two_mode,
        )
        warn_about(job, caller)
        if client is not None:
            require_client(client, workers)
        given = input_of(graph, reading, caller, containing, for_blocks=two_mode)
        job = dataclasses.replace(job, containing=tuple(sorted(set(given.containing))))
        with on_cluster(client, RunOptions(schedule, stop)) as options:
            method = mining(given.source, job, options)
            return run_for(caller, method, given, out, overwrite)
