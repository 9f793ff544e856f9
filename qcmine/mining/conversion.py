"""Convert a graph to a graph file, which appears whole or not at all."""

import contextlib
import fcntl
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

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
from qcmine.mining.source import relay
from qcmine.results import ownership
from qcmine.results.disk import DRAFT_PREFIX, OUT_OF_ROOM, require_room, sync_folder, whole_file
from qcmine.results.paths import is_among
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
        _remove_abandoned_drafts(out.parent, path)
    if out.suffix.lower() not in ("", ".qcg"):
        watcher.warn(f"{printable(str(out))} will be a .qcg file. No other format can be written.")
    watcher.phase("read")
    opened, reading = open_graph(path, options, weighted, with_range=True)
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
    with _explained(out, size), _writing(out, path, overwrite) as file:
        write_graph(file, graph, peeling, source)
        size = file.tell()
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
def _writing(out: Path, path: str, overwrite: bool) -> Iterator[BinaryIO]:
    """The draft is locked until it has its name, which shows that it is not abandoned."""
    with contextlib.ExitStack() as stack:
        # Another file may have taken the name in the meantime.
        with whole_file(out, out.parent, lambda draft: _claim(out, path, overwrite)) as file:
            lock = stack.enter_context(os.fdopen(os.dup(file.fileno()), "wb"))
            with contextlib.suppress(OSError):  # a file system may have no locks
                fcntl.flock(lock, fcntl.LOCK_EX)
            yield file
        sync_folder(out.parent)


def _remove_abandoned_drafts(folder: Path, path: str) -> None:
    """A conversion that was killed leaves its draft, which may be large."""
    for draft in folder.glob(DRAFT_PREFIX + "[0-9a-f]" * 12):
        if draft.is_file() and not draft.is_symlink() and not is_among(draft, [path]):
            with contextlib.suppress(OSError), draft.open("r+b") as file:
                if re.match(FORMATS["qcg"].signature or b"", file.read(512)):
                    fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    draft.unlink()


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
