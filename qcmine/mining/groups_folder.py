"""Run a job for groups into a results folder: start it, resume it, or find that it is finished."""

import dataclasses
import hashlib
from collections import Counter

import numpy as np

from qcmine.formats.read import whole_graph
from qcmine.graph.csr import Graph
from qcmine.job import Job
from qcmine.mining.checkpoint import end_run, resumed_entries
from qcmine.mining.failures import explained
from qcmine.mining.groups import Found, find_groups, method_of
from qcmine.mining.options import RunOptions
from qcmine.mining.output import Output
from qcmine.mining.replay import Replay
from qcmine.mining.source import Source, manifest_for
from qcmine.mining.timing import Clock
from qcmine.results import ownership
from qcmine.results.folder import Folder
from qcmine.results.graphs import save_graph
from qcmine.results.groups import table_text
from qcmine.results.lines import as_blocks
from qcmine.results.manifest import RunManifest
from qcmine.results.publish import write_sets


def groups_into(source: Source, job: Job, options: RunOptions, output: Output) -> RunManifest:
    folder, clock = output.folder, Clock(output.watcher)
    files = (
        folder.run_file,
        folder.groups_file,
        folder.table_file,
        folder.graph_file,
        folder.journal_file,
    )
    with folder.held(create=True), explained(folder):
        with clock.phase("read"):
            opened, origin = source()
            graph, run = whole_graph(opened), manifest_for(job, opened, origin)
            run.graph["method"] = method_of(job)
            if graph.weights is not None:
                run.graph["weights_digest"] = hashlib.sha256(graph.weights.data).hexdigest()
        earlier = output.earlier_run(run, files)
        if earlier and earlier.state == "finished":
            return earlier
        if earlier and earlier.graph.get("method") == run.graph["method"]:
            run = output.resume(earlier, run)
        else:
            output.begin(run, files)
        options = dataclasses.replace(options, scratch=folder.scratch)
        with folder.journal() as journal:
            entries = resumed_entries(journal, run, 0)
            replay = Replay(options.deadline, journal, entries, options.signals.check)
            with options.signals.deferred():
                found = find_groups(graph, job, options, replay, clock)
                with clock.phase("write"):
                    if run.results is not None:
                        ownership.retire_report(folder, output.watcher)
                    _publish(folder, run, graph, found)
                run.schedule = {"workers": options.schedule.worker_count}
                journal.sync()
                return end_run(folder, run, clock)


def _publish(folder: Folder, run: RunManifest, graph: Graph, found: Found) -> None:
    write_sets(folder, run, folder.groups_file, as_blocks(found.groups), graph.labels)
    with ownership.writing(folder, run, folder.table_file) as file:
        file.writelines(map(str.encode, table_text(found.rows)))
    is_covered = np.zeros(graph.vertex_count, np.bool_)
    is_covered[np.concatenate([np.empty(0, np.int32), *found.groups])] = True
    with ownership.writing(folder, run, folder.graph_file) as file:
        save_graph(file, graph.induced(np.flatnonzero(is_covered).astype(np.int32)))
    run.results, run.complete = len(found.groups), found.complete
    run.sizes = dict(sorted(Counter(map(len, found.groups)).items(), reverse=True))
    run.state = "finished" if found.complete else "searching"
    run.groups = {
        "covered": int(is_covered.sum()),
        "unproved": sum(row.at_most is not None and not row.proved_largest for row in found.rows),
        "unsettled_size": found.unsettled_size,
        "provisional": found.provisional,
    }
