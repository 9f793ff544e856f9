"""The one place where a search is assembled and run."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from pathlib import Path

from qcmine.filter.maximal import DEFAULT_MEMORY, Filter
from qcmine.graph.sides import require_sides
from qcmine.job import Job, LargestJob
from qcmine.memory import available_memory
from qcmine.memory.resources import startable_threads
from qcmine.mining.branch_and_bound import state_type_for
from qcmine.mining.checkpoint import Checkpoint
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.loop import drive
from qcmine.running.failures import explained
from qcmine.running.options import RunOptions
from qcmine.running.stopping import StopRequested
from qcmine.running.timing import Clock
from qcmine.sched.settings import usable_cores
from qcmine.search.reduced import ReducedGraph
from qcmine.search.registry import search_for


@contextlib.contextmanager
def run_search(
    reduced: ReducedGraph,
    job: Job,
    options: RunOptions,
    clock: Clock,
    checkpoint: Checkpoint | None = None,
) -> Iterator[LargestFirst]:
    """Search until the job is finished or its time is up, and give the state that it reached.

    The results can be read until the context ends, which removes their scratch files. With a
    checkpoint, the search carries on from the journal and adds to it.
    """
    with contextlib.ExitStack() as stack:
        if checkpoint is None:  # a job in a folder explains its failures itself, with the folder
            stack.enter_context(explained())
        state_type, maximal = _state_type_and_filter(job, reduced, options)
        stack.enter_context(maximal)
        filtering = options.postprocess or job.top is not None
        state = state_type(job, reduced, maximal, clock, filtering=filtering)
        with clock.phase("search" if options.search else "filter"):
            state.interrupt = options.stop.signals.check
            if checkpoint:
                stack.enter_context(checkpoint.resuming(state))
            state.end_if_proved()
            if options.search and not state.finished:
                if state.resumed is not None:
                    options.stop.catching_up()
                with contextlib.suppress(StopRequested):
                    with clock.phase("prepare"):
                        search = search_for(job, reduced, options.stop.poll)
                    drive(state, search, options, clock.watcher, checkpoint)
            state.end_if_proved(is_last_chance=True)
        yield state


def _state_type_and_filter(
    job: Job, reduced: ReducedGraph, options: RunOptions
) -> tuple[type[LargestFirst], Filter]:
    arguments = reduced.graph.vertex_count, options.scratch, options.filter_threads
    if not job.model.is_two_mode:
        return state_type_for(job), new_filter(*arguments)
    from qcmine.filter.areas import AreaFilter
    from qcmine.mining.blocks.state import LargestArea, OneLargestArea

    by_area = functools.partial(AreaFilter, require_sides(reduced.graph.sides).counts[0])
    kind = OneLargestArea if isinstance(job, LargestJob) else LargestArea
    return kind, new_filter(*arguments, by_area)


def new_filter(
    vertex_count: int,
    scratch: Path | None,
    threads: int | None = None,
    kind: Callable[..., Filter] = Filter,
) -> Filter:
    """A filter that suits this machine's memory and cores."""
    threads = startable_threads(threads or usable_cores())
    return kind(vertex_count, scratch, _filter_memory(), threads)


def _filter_memory() -> int:
    return min(DEFAULT_MEMORY, max(16 << 20, available_memory() // 3))
