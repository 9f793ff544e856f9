"""Tie a search to its results folder: replay and extend the journal, and keep run.json true."""

import contextlib
import itertools
import os
import time
import zlib
from collections.abc import Iterator

from qcmine.errors import FolderError
from qcmine.job import Largest
from qcmine.memory import peak_memory
from qcmine.mining.largest_first import LargestFirst
from qcmine.mining.stopping import Signals
from qcmine.mining.timing import Clock
from qcmine.results import ownership
from qcmine.results.disk import whole_file
from qcmine.results.folder import Folder
from qcmine.results.graphs import load_sets, save_sets
from qcmine.results.manifest import RunManifest
from qcmine.results.publish import publish
from qcmine.sched.journal import Entry, Journal
from qcmine.sched.shares import as_rows
from qcmine.sched.tasks import Report

_KEEP_SECONDS = 2.0
_QUICKLY_WRITTEN = 50_000_000  # members, which take about a second. A signal waits for no more.


class Checkpoint:
    def __init__(self, folder: Folder, run: RunManifest, clock: Clock, signals: Signals) -> None:
        self._folder, self._run, self._clock = folder, run, clock
        self._journal, self._signals = folder.journal(), signals
        self._kept_size, self._kept_at = 0, 0.0

    @contextlib.contextmanager
    def resuming(self, state: LargestFirst) -> Iterator[None]:
        """Bring the search up to date with the folder, and update run.json when the context ends.

        Within it, the first Ctrl-C or SIGTERM only stops the search. It takes its usual effect
        at the end.
        """
        with self._journal, contextlib.ExitStack() as stack:
            try:
                self._replay(state)
                stack.enter_context(self._signals.deferred())
                yield
            except (KeyboardInterrupt, OSError):
                with contextlib.suppress(OSError):
                    self._close(state)
                raise
            if self._run.state != "finished":
                self._journal.sync()
            self._close(state)

    def append(self, entry: Entry) -> None:
        self._journal.append(entry)

    def keep_best(self, state: LargestFirst) -> None:
        """Save the best sets now and then, so that not even `kill -9` loses them."""
        if state.best.size > self._kept_size and time.monotonic() > self._kept_at + _KEEP_SECONDS:
            self._save_best(state)

    def publish(self, state: LargestFirst) -> None:
        """Write the results that are final and, if the job is not finished, the best other sets."""
        run, counts = self._run, state.maximal.counts
        if sum(size * count for size, count in counts.items()) > _QUICKLY_WRITTEN:
            self._signals.stop_deferring()
        with self._clock.phase("write"):
            unproved = state.unproved()
            if run.results is not None:
                ownership.retire_report(self._folder, self._clock.watcher)
            was_listed, path = run.unproved, self._folder.unproved_file
            publish(self._folder, run, state.maximal, state.reduced.graph, unproved)
        if (unproved or was_listed) and not run.unproved and os.path.lexists(path):
            self._clock.watcher.note(
                f"{path} is edited, or is not qcmine's, so it is left as it is."
                + " Move it away and run `qcmine postprocess` to get the best sets."
                * bool(unproved)
            )
        if not state.job.expansion:  # that proves nothing about the sets that hold no kernel
            run.complete, run.complete_from_size = state.finished, state.complete_from_size
        run.arbitrary_ties = state.arbitrary_ties
        run.state = "finished" if state.finished else "searching"

    def _save_best(self, state: LargestFirst) -> None:
        with whole_file(self._folder.best_file, self._folder.scratch) as file:
            save_sets(file, state.best.held)
        self._kept_size, self._kept_at = state.best.size, time.monotonic()

    def _close(self, state: LargestFirst) -> None:
        """Record the search's figures in run.json."""
        run, usage = self._run, state.usage
        run.largest = self._largest(state)
        if run.state != "finished":
            if state.best.size:
                self._save_best(state)
            run.state = "searched" if state.finished else "searching"
        run.candidates, run.tasks = state.candidates, state.tally._asdict()
        run.load = usage.load.points or run.load
        run.hosts = as_rows(usage.shares) if usage.load.points or usage.shares else run.hosts
        if run.hosts:
            run.tasks["stolen"] = sum(host["stolen"] for host in run.hosts)
        end_run(self._folder, run, self._clock, usage.worker_memory)

    def _largest(self, state: LargestFirst) -> Largest:
        """The bound that an expansion reaches holds only around its kernels."""
        found, at_most = state.largest
        if state.job.expansion:
            at_most = self._run.graph.get("ceiling", self._run.graph["vertices"])
        return Largest(found, min(at_most, self._run.graph["vertices"]))

    def _replay(self, state: LargestFirst) -> None:
        run, journal = self._run, self._journal
        if entries := resumed_entries(journal, run, zlib.crc32(state.reduced.order.data)):
            state.replay(entries)
        if not state.finished:
            state.best.add(load_sets(self._folder.best_file, state.reduced.graph.vertex_count))
            state.end_if_proved()
        if journal.lost_bytes or (run.state == "searched" and not state.finished):
            self._clock.watcher.note(
                "The end of the journal is torn or damaged, so that work must be done again."
            )


def resumed_entries(journal: Journal, run: RunManifest, order: int) -> Iterator[Entry] | None:
    """The entries of earlier runs, or None if the journal is new.

    Its first entry names the job, and has a checksum of the order in which tasks number vertices.
    """
    entries = journal.replay()
    for _, head in itertools.islice(entries, 1):
        if head and head["order"] == order and run.is_same_work(RunManifest.from_json(head["run"])):
            return entries
        raise FolderError("The journal in the results folder is not this job's.\nPass --overwrite.")
    journal.append(
        Entry(Report(), {"run": RunManifest(run.job, run.graph).to_json(), "order": order})
    )
    return None


def end_run(folder: Folder, run: RunManifest, clock: Clock, worker_memory: int = 0) -> RunManifest:
    """Add this process's time and memory to the run's, and write run.json."""
    for phase, seconds in clock.totals().items():
        run.seconds[phase] = round(run.seconds.get(phase, 0) + seconds, 4)
    run.peak_memory_bytes = max(run.peak_memory_bytes, peak_memory() + worker_memory)
    folder.write_run(run)
    if run.state == "finished":
        ownership.remove_work(folder)
    else:
        ownership.remove_markers(folder)
    return run
