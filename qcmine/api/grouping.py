"""`qcmine.groups`."""

import functools
import os
from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Literal, Unpack, cast

from qcmine.api.arguments import count_of, deadline_after, flag_of, path_of, sizes_of
from qcmine.api.calls import calling
from qcmine.api.inputs import input_of
from qcmine.api.keywords import ReadKeywords, check_names
from qcmine.api.results import Groups
from qcmine.api.running import run_for, warn_about
from qcmine.api.vertices import labels_around
from qcmine.grouping.method import Grouping, default_way, may_find_blocks
from qcmine.job.choice import groups_job, likely_job
from qcmine.results.folder import Folder
from qcmine.running.options import RunOptions
from qcmine.running.stopping import Stop
from qcmine.sched.settings import Schedule


def groups(
    graph: object,
    *,
    by: Literal["cohesion", "size", "surprise"] | None = None,
    gamma: float | Fraction | str | None = None,
    plex: int | None = None,
    min_size: int | tuple[int, int] | None = None,
    top: int | None = None,
    overlap: float | Fraction | str | None = None,
    around: Iterable[Hashable] | Hashable | None = None,
    exact: bool = False,
    shuffles: int | None = None,
    fdr: float | Fraction | str | None = None,
    unweighted: bool = False,
    time_limit: float | str | None = None,
    workers: int | None = None,
    memory: int | str | None = None,
    out: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    progress: bool = False,
    **reading: Unpack[ReadKeywords],
) -> Groups:
    """The different dense groups of a network, best first, as frozensets of its own vertices.

    Each group is a γ-quasi-clique: a connected set of vertices, each of which touches at least a
    share γ of the others. Weights rank the groups, and never decide what is a quasi-clique.

    In a two-mode graph, each group is a block, in which a member touches at least a share γ of the
    other side. It is a frozenset that also has the frozensets `left` and `right`.

    Args:
        graph: Anything that `mine` takes. `read_graph` says where its weights are looked for.
        by: "cohesion" takes first the groups that are dense inside and well apart from the rest.
            "size" takes a largest one that is left, again and again. "surprise" takes first the
            blocks that are least likely by chance. The default is "surprise" for a two-mode graph,
            and "cohesion" for any other.
        gamma: The default is 0.7 by size, and otherwise 0.5.
        plex: By size, in place of `gamma`, K: each member misses at most K − 1 of the others.
        min_size: The fewest members of a group, by default 3. By surprise, the fewest on each
            side, as one number or a pair, by default (3, 2).
        top: Stop after this many groups.
        overlap: The greatest share of a group's members that earlier groups may have, from 0 to
            below 1. The default is 0 by size, and otherwise no limit. By surprise, only the left
            members count.
        around: Find only the groups that hold this vertex, or any of these. A vertex that the
            whole search would leave out gets the best group that can be grown from it.
        exact: By size, prove each group largest, however long that takes.
        shuffles: Estimate each group's "q_value" from this many shuffled copies of the graph, or
            with 0, do not. The default is 2 to 39, and none by size or beyond 1.2 million edges.
        fdr: Keep only the groups with a q-value of at most this, such as 0.05.
        unweighted: Rank the groups without the graph's weights.
        time_limit: Stop after this many seconds, or a time such as "5m", with the groups so far.
            By size, the last of those come from a quick local search.
        workers: The number of threads or processes. The default is all usable cores.
        memory: Use at most this much, such as "2GB", and disk for the rest of a large graph.
        out: Also write a results folder here. The same call carries on with an unfinished one.
        overwrite: Start again in `out`, and replace the results that it holds.
        progress: Show how the search goes, in a terminal or a notebook.
        **reading: The options of `read_graph`, such as `weight_column="score"`.

    Returns:
        A lazy sequence of frozensets. Its `to_pandas` gives the measures of each.

    Warns:
        InputWarning: The graph may not be the one that was meant, or its weights not strengths.
            Or a vertex of `around` is not in the graph, or is in none of the groups.

    Raises:
        InputError: The graph or an argument is wrong.
        FolderError: `out` cannot be used, or holds another job.
        RunError: The run lacks memory or disk.

    >>> import qcmine
    >>> joined_triangles = [(1, 2), (2, 3), (1, 3), (3, 4), (4, 5), (5, 6), (4, 6)]
    >>> qcmine.groups(joined_triangles)
    <2 groups by cohesion, a heuristic
      [3] 1, 2, 3
      [3] 4, 5, 6>

    Notes:
        By cohesion, the choice is a heuristic, and no two groups have a Jaccard index over 0.5.
        By size it is exact, but for the groups that `to_pandas` shows as not `proved_largest`.
        Either way, the same call gives the same groups, with any number of workers.

    References:
        Cohesion follows T. Nepusz, H. Yu and A. Paccanaro (2012), the authors of ClusterONE.
    """
    check_names("groups", reading)
    with calling(progress, out=out, memory=memory, workers=workers) as caller:
        schedule, stop = Schedule(count_of("workers", workers)), Stop(deadline_after(time_limit))
        job_by = functools.partial(
            groups_job,
            gamma=gamma,
            plex=count_of("plex", plex),
            overlap=overlap,
            min_size=sizes_of("min_size", min_size),
            top=count_of("top", top),
            exact=flag_of("exact", exact),
            shuffles=count_of("shuffles", shuffles, least=0),
            fdr=fdr,
        )
        warn_about(likely_job(by, job_by), caller)
        way: str | None = by
        if by is None and out is not None and not overwrite:
            way = default_way(Folder(path_of("out", out)))
        weighted = not flag_of("unweighted", unweighted)
        given = input_of(graph, reading, caller, weighted=weighted, for_blocks=may_find_blocks(way))
        asked = [] if around is None else labels_around(around, given.vertices)
        method = Grouping(given.source, way, job_by, RunOptions(schedule, stop), asked)
        return cast(Groups, run_for(caller, method, given, out, overwrite))
