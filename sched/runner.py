"""Run an app on this host, from its first pieces to its results."""

from collections.abc import Generator, Iterable

from qcmine.sched.engine import Engine
from qcmine.sched.local import LocalPool
from qcmine.sched.settings import Schedule
from qcmine.sched.tasks import AppSpec, Ints, Piece, as_tasks


def run(
    spec: AppSpec, pieces: Iterable[Piece], schedule: Schedule | None = None
) -> Generator[Ints, None, None]:
    """Run divisible work on this host's cores, and yield its results as they arrive.

    Parameters
    ----------
    spec : AppSpec
        How each worker makes the app.
    pieces : iterable of Piece
        The work to do. One piece is enough, since the engine splits it for idle workers.
    schedule : Schedule, optional
        How many workers to use, and when to split. By default all usable cores are used.

    Yields
    ------
    numpy.ndarray of int32
        One or more return values of `App.take_results`, concatenated. The order varies from run to
        run, but each result comes exactly once, even if a worker dies.

    Raises
    ------
    ValueError
        If the app is defined in `__main__`, from where other processes cannot import it.
    TypeError
        If a piece's data or a result is not a one-dimensional array of int32.
    RuntimeError
        If workers cannot start, or three die on the same task.

    Examples
    --------
    >>> import numpy as np
    >>> from qcmine.sched import AppSpec, Piece, Schedule, run
    >>> class Squares:
    ...     def __init__(self, arrays):
    ...         self.found = []
    ...     def start(self, data):
    ...         self.left = data.tolist()
    ...     def advance(self, budget):
    ...         self.found.append(self.left.pop() ** 2)
    ...         return bool(self.left)
    ...     def remainder(self):
    ...         return [Piece(np.int32([number]), weight=1) for number in self.left]
    ...     split = remainder
    ...     def take_results(self):
    ...         found, self.found = self.found, []
    ...         return np.int32(found)
    >>> pieces = [Piece(np.int32([1, 2, 3]), weight=3)]
    >>> parts = run(AppSpec(Squares, {}), pieces, Schedule(workers=1))
    >>> sorted(np.concatenate(list(parts)).tolist())
    [1, 4, 9]

    Notes
    -----
    Nothing runs until the first result is asked for. Closing the generator stops the workers. An
    exception that the app raises in a worker is raised here.

    References
    ----------
    .. [1] G. Guo, D. Yan, M. T. Özsu, Z. Jiang and J. Khalil, "Scalable Mining of Maximal
       Quasi-Cliques: An Algorithm-System Codesign Approach", arXiv 2005.00081.
    """
    schedule, tasks = schedule or Schedule(), as_tasks(list(pieces))
    if schedule.workers != 1 and getattr(spec.make, "__module__", None) == "__main__":
        raise ValueError(
            "Worker processes cannot import an app from __main__. "
            "Import it from a module, or pass Schedule(workers=1)."
        )
    with Engine(LocalPool(spec, schedule, None), schedule, None) as engine:
        engine.submit(tasks)
        while not engine.policy.done:
            yield from (report.results for report in engine.poll() if len(report.results))
