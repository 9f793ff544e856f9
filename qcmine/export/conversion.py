"""Convert a graph to a graph file, which appears whole or not at all."""

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from qcmine.errors import InputError, RunError
from qcmine.formats.options import ReadOptions
from qcmine.formats.read import open_graph, whole_graph
from qcmine.formats.readers.qcg import source_record
from qcmine.formats.registry import FORMATS
from qcmine.graph.cores import peel
from qcmine.graph.csr import Graph
from qcmine.graphfile.write import file_size, write_graph
from qcmine.memory import spell_size
from qcmine.messages import Watcher
from qcmine.results import ownership
from qcmine.results.disk import (
    OUT_OF_ROOM,
    remove_abandoned_drafts,
    require_room,
    sync_folder,
    whole_file,
)
from qcmine.running.source import relay, require_no_times
from qcmine.wording import option, printable

_ANOTHER_NAME = "Pass another OUT."


class Converted(NamedTuple):
    vertices: int
    edges: int
    weights: str | None  # their name, if the file has them
    size: int  # in bytes


def convert(
    path: str, out: Path, options: ReadOptions, watcher: Watcher, *, weighted: bool, overwrite: bool
) -> Converted:
    """Read the graph at `path`, and write it to `out`."""
    with _explained(out):
        _claim(out, path, overwrite)
        remove_abandoned_drafts(out.parent, [path], FORMATS["qcg"].signature)
    if out.suffix.lower() not in ("", ".qcg"):
        watcher.warn(f"{printable(str(out))} will be a .qcg file. No other format can be written.")
    watcher.phase("read")
    opened, reading = open_graph(path, options, weighted, with_range=True)
    ownership.require_not_source(out, "OUT", reading.notes)
    require_no_times(opened)
    relay(reading, watcher)
    graph = whole_graph(opened)
    if isinstance(opened, Graph):
        source = source_record(path, reading, options, weighted)
    elif graph.digest() == opened.digest():
        source = opened.source | ({} if weighted else {"unweighted": True})
    else:
        raise opened.archive.damaged("its digest is not that of its graph")
    size = file_size(graph)
    with _explained(out, size):
        require_room(out.parent, size)
    watcher.phase("prepare")
    peeling = peel(graph)
    watcher.phase("write")
    with _explained(out, size):
        # Another file may have taken the name in the meantime.
        with whole_file(out, out.parent, lambda draft: _claim(out, path, overwrite)) as file:
            write_graph(file, graph, peeling, source)
            size = file.tell()
        sync_folder(out.parent)
    weights = None if graph.weights is None else reading.weight_name
    return Converted(graph.vertex_count, graph.edge_count, weights, size)


def _claim(out: Path, path: str, overwrite: bool) -> None:
    """Raise an error unless the graph file may be written there."""
    name = printable(str(out))
    ownership.require_free(out, "OUT", [path])
    if out.exists() and not out.is_file():
        kind = "a folder" if out.is_dir() else "not a regular file"
        raise InputError(f"{name} is {kind}.\n{_ANOTHER_NAME}")
    if os.path.lexists(out) and not overwrite:
        raise InputError(
            f"{name} exists already.\n{_ANOTHER_NAME} {option('overwrite', True)} replaces it."
        )
    if not out.parent.is_dir():
        raise InputError(f"There is no folder {printable(str(out.parent))}.\n{_ANOTHER_NAME}")
    if not os.access(out.parent, os.W_OK | os.X_OK):
        raise PermissionError(0, "there is no permission")


@contextlib.contextmanager
def _explained(out: Path, size: int = 0) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        name = printable(str(out))
        if error.errno in OUT_OF_ROOM:
            raise RunError(
                f"There is no room for {name}, which takes about {spell_size(size)}"
                f" ({error.strerror}).\nMake room, or pass an OUT on another disk."
            ) from None
        raise InputError(f"{name} cannot be written: {error.strerror}.\n{_ANOTHER_NAME}") from None
