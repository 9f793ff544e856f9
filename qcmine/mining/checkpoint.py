"""Tie a search to its results folder: replay and extend the journal, and keep its best sets."""

import contextlib
import time
import zlib
from collections.abc import Iterator

from qcmine.mining.largest_first import LargestFirst
from qcmine.results.disk import whole_file
from qcmine.results.graphs import load_sets, save_sets
from qcmine.results.manifest import RunManifest
from qcmine.running.output import FolderOutput
from qcmine.sched.shares import as_rows

_KEEP_SECONDS = 2.0


class Checkpoint:
    def __init__(self, output: FolderOutput, run: RunManifest) -> None:
        self._output, self._folder, self._run = output, output.folder, run
        self.append = output.record
        self._kept_size, self._kept_at = 0, 0.0

    @contextlib.contextmanager
    def resuming(self, state: LargestFirst) -> Iterator[None]:
        """Bring the search up to date with the folder, and record its figures at the end."""
        self._replay(state)
        try:
            yield
        except (KeyboardInterrupt, OSError):
            with contextlib.suppress(OSError):
                self._close(state)
            raise
        self._close(state)

    def keep_best(self, state: LargestFirst) -> None:
        """Save the best sets now and then, so that not even `kill -9` loses them."""
        if state.best.size > self._kept_size and time.monotonic() > self._kept_at + _KEEP_SECONDS:
            self._save_best(state)

    def _replay(self, state: LargestFirst) -> None:
        run = self._run
        if entries := self._output.replay(run, zlib.crc32(state.reduced.order.data)):
            state.replay(entries)
        if not state.finished:
            state.best.add(load_sets(self._folder.best_file, state.reduced.graph.vertex_count))
            state.end_if_proved()
        if self._output.is_journal_torn or (run.state == "searched" and not state.finished):
            self._output.watcher.note(
                "The end of the journal is torn or damaged, so that work must be done again."
            )

    def _save_best(self, state: LargestFirst) -> None:
        with whole_file(self._folder.best_file, self._folder.scratch) as file:
            save_sets(file, state.best.held)
        self._kept_size, self._kept_at = state.best.size, time.monotonic()

    def _close(self, state: LargestFirst) -> None:
        run, usage = self._run, state.usage
        run.candidates, run.tasks = state.candidates, state.tally._asdict()
        run.load = usage.load.points or run.load
        run.hosts = as_rows(usage.shares) if usage.load.points or usage.shares else run.hosts
        if run.hosts:
            run.tasks["stolen"] = sum(host["stolen"] for host in run.hosts)
        self._output.worker_memory = usage.worker_memory
        if run.state != "finished":
            run.state = "searched" if state.finished and not run.start.is_cut_short else "searching"
            if state.best.size:
                self._save_best(state)
