"""Tie a search to its results folder: replay and extend the journal, and keep run.json true."""

import contextlib
import itertools
import zlib
from collections.abc import Iterator

from qcmine.errors import FolderError
from qcmine.memory import peak_memory
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.timing import Clock
from qcmine.results import ownership
from qcmine.results.folder import Folder
from qcmine.results.manifest import RunManifest
from qcmine.results.publish import publish
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.shares import as_rows
from qcmine.sched.tasks import Report


class Checkpoint:
    def __init__(self, folder: Folder, run: RunManifest, clock: Clock) -> None:
        self._folder, self._run, self._clock = folder, run, clock

    @contextlib.contextmanager
    def resuming(self, state: LargestFirst) -> Iterator[Journal]:
        """Bring the search up to date with the journal, and give the journal to append to.

        If the run is interrupted within the context, its figures still go into run.json.
        """
        with self._folder.journal() as journal:
            try:
                self._replay(journal, state)
                yield journal
                if self._run.state != "finished":
                    journal.sync()
            except (KeyboardInterrupt, OSError):
                with contextlib.suppress(OSError):
                    self.close(state)
                raise

    def publish(self, state: LargestFirst) -> None:
        """Write the results that are final."""
        run = self._run
        with self._clock.phase("write"):
            ownership.retire_report(self._folder, self._clock.watcher)
            publish(self._folder, run, state.maximal, state.reduced.graph)
        if not state.job.expansion:  # that proves nothing about the sets that hold no kernel
            run.complete, run.complete_from_size = state.finished, state.complete_from_size
        run.arbitrary_ties = state.arbitrary_ties
        run.state = "finished" if state.finished else "searching"

    def close(self, state: LargestFirst) -> RunManifest:
        """Record the search's figures in run.json."""
        run = self._run
        if run.state != "finished":
            run.state = "searched" if state.finished else "searching"
        run.candidates, run.tasks = state.candidates, state.tally._asdict()
        run.load = state.load.points or run.load
        run.hosts = as_rows(state.shares) if state.load.points or state.shares else run.hosts
        if run.hosts:
            run.tasks["stolen"] = sum(host["stolen"] for host in run.hosts)
        return end_run(self._folder, run, self._clock, state.worker_memory)

    def _replay(self, journal: Journal, state: LargestFirst) -> None:
        """The first entry names the job, and the order by which its tasks number vertices."""
        run, order = self._run, zlib.crc32(state.reduced.order.data)
        entries = journal.replay()
        for _, head in itertools.islice(entries, 1):
            is_ours = head and run.is_same_work(RunManifest.from_json(head["run"]))
            if not (head and is_ours and head["order"] == order):
                raise FolderError(
                    "The journal in the results folder is not this job's.\nPass --overwrite."
                )
            state.replay(entries)
            break
        else:
            head = {"run": RunManifest(run.job, run.graph).to_json(), "order": order}
            journal.append(Entry(Report(), head))
        if journal.lost_bytes or (run.state == "searched" and not state.finished):
            self._clock.watcher.note(
                "The end of the journal is torn or damaged, so that work must be done again."
            )


def end_run(folder: Folder, run: RunManifest, clock: Clock, worker_memory: int = 0) -> RunManifest:
    """Add this process's time and memory to the run's, and write run.json."""
    for phase, seconds in clock.totals().items():
        run.seconds[phase] = round(run.seconds.get(phase, 0) + seconds, 4)
    run.peak_memory_bytes = max(run.peak_memory_bytes, peak_memory() + worker_memory)
    folder.write_run(run)
    if run.state == "finished":
        ownership.remove_work(folder)
    return run
