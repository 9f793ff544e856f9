"""The vertices of the network in which a folder's results were found."""

import contextlib
import itertools
from pathlib import Path

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import open_graph
from qcmine.job import SearchJob
from qcmine.messages import Watcher
from qcmine.results.files import ResultFiles
from qcmine.results.network import labels_of, stored_labels
from qcmine.wording import option, printable


def network_of(
    published: ResultFiles, graph: str | None, reading: ReadOptions, watcher: Watcher
) -> list[str] | None:
    """From the file `graph` if it is given, or from the folder, or from where the graph once was.

    Returns None if they are in none of these places.
    """
    run = published.run
    if graph is not None:
        return _read(published, graph, reading)
    if not isinstance(run.job, SearchJob):
        return None
    if labels := stored_labels(published.arrays(), sided=bool(run.sides)):
        return labels
    if (kept := published.edges().graph).vertex_count == run.graph["vertices"] and not run.sides:
        return list(kept.labels)
    recorded = [each["path"] for each in run.graph.get("inputs", ())]
    for path in (*recorded, *published.input_files()):
        with contextlib.suppress(InputError, OSError):
            if Path(path).is_file():
                labels = _read(published, path, reading)
                watcher.note(f"Read the network's vertices from {printable(path)}.")
                return labels
    return None


def vertices_in_results(published: ResultFiles) -> list[str]:
    sets = itertools.chain(published.results(), published.unproved())
    return list(dict.fromkeys(label for labels in sets for label in labels))


def _read(published: ResultFiles, path: str, given: ReadOptions) -> list[str]:
    """The file needs the run's reading options, unless it is a copy in another form."""
    run, failure = published.run, None
    attempts = [given]
    with contextlib.suppress(ValueError):
        attempts.insert(0, ReadOptions.from_json(run.graph.get("options", {}) | given.to_json()))
    for options in dict.fromkeys(attempts):
        try:
            graph = open_graph(path, options)[0]
        except InputError as error:
            failure = failure or error
            continue
        if graph.digest() == run.graph["digest"] or not isinstance(run.job, SearchJob):
            return labels_of(graph, sided=bool(run.sides))
    raise failure or InputError(
        f"{printable(path)} is not the graph that the results were found in.\n"
        f"Give any reading options that the run had, or pass {option('background')}."
    )
