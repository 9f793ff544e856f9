"""Filter the sets that other programs wrote."""

import contextlib
import hashlib
from collections.abc import Iterator, Sequence

from qcmine.formats.sets import read_sets
from qcmine.job import FilterJob
from qcmine.messages import Watcher
from qcmine.mining.publish import publish
from qcmine.mining.search import new_filter
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import describe_inputs
from qcmine.running.life import Findings, Method
from qcmine.running.options import RunOptions
from qcmine.running.output import Output
from qcmine.running.timing import Clock


class Filtering(Method):
    """It keeps no journal, so all its work is done before the folder is changed."""

    def __init__(self, files: Sequence[str], size_prefixed: bool) -> None:
        super().__init__(RunOptions())
        self._files, self._size_prefixed = files, size_prefixed

    def read(self, watcher: Watcher) -> RunManifest:
        sets = read_sets(self._files, self._size_prefixed)
        self._labels = labels = sets.labels
        self._maximal = self.resources.enter_context(new_filter(len(labels), None))
        for warning in sets.warnings:
            watcher.warn(warning)
        digest = hashlib.sha256(labels.starts.tobytes() + labels.text.tobytes())
        for records in sets.batches:
            digest.update(records.data)
            self._maximal.add(records)
        origin = {"digest": digest.hexdigest(), "vertices": len(labels), "files": list(self._files)}
        origin |= {"inputs": describe_inputs(self._files), "size_prefixed": self._size_prefixed}
        warnings = sets.warnings
        return RunManifest(job=FilterJob(), graph=origin, candidates=sets.count, warnings=warnings)

    def prepare(self, run: RunManifest, earlier: RunManifest | None, clock: Clock) -> None:
        with clock.phase("filter"):
            self._maximal.settle(1)

    @contextlib.contextmanager
    def search(self, run: RunManifest, output: Output, clock: Clock) -> Iterator[Findings]:
        def write() -> None:
            publish(output, run, self._maximal, self._labels, self.options.stop)
            run.state, run.complete, run.complete_from_size = "finished", True, 1

        yield Findings(sum(self._maximal.counts.values()), True, write)
