"""Filter the sets that other programs wrote into a results folder."""

import contextlib
import hashlib
from collections.abc import Sequence

from qcmine.formats.sets import read_sets
from qcmine.mining.checkpoint import end_run
from qcmine.mining.failures import explained
from qcmine.mining.output import Output
from qcmine.mining.search import new_filter
from qcmine.mining.timing import Clock
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import describe_inputs
from qcmine.results.publish import publish


def filter_files(files: Sequence[str], size_prefixed: bool, output: Output) -> RunManifest:
    folder, clock = output.folder, Clock(output.watcher)
    with folder.held(create=True), explained(folder), contextlib.ExitStack() as stack:
        stack.enter_context(clock.phase("read"))
        sets = read_sets(files, size_prefixed)
        maximal = stack.enter_context(new_filter(len(sets.labels), None))
        for warning in sets.warnings:
            output.watcher.warn(warning)
        digest = hashlib.sha256(sets.labels.starts.tobytes() + sets.labels.text.tobytes())
        for records in sets.batches:
            digest.update(records.data)
            maximal.add(records)
        origin = {"digest": digest.hexdigest(), "vertices": len(sets.labels), "files": list(files)}
        origin |= {"inputs": describe_inputs(files), "size_prefixed": size_prefixed}
        run = RunManifest(None, origin, candidates=sets.count, warnings=sets.warnings)
        written = (folder.run_file, folder.maximal_file)
        earlier = output.earlier_run(run, written)
        if earlier and earlier.state == "finished":
            return earlier

        with clock.phase("filter"):
            maximal.settle(1)
        with clock.phase("write"):
            output.begin(run, written)
            publish(folder, run, maximal, sets.labels)
        run.state, run.complete, run.complete_from_size = "finished", True, 1
        return end_run(folder, run, clock)
