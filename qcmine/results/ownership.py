"""The one rule by which files are replaced and removed.

qcmine replaces or removes a file only if it can show that it wrote the file and that nobody has
changed it since, or if the user asked for just that. It never writes over an input.

A file of results is shown to be qcmine's by its seal, which run.json records. Until run.json has
been written, an empty marker in the work folder has the seal in its name. The other files are
recognised by their content.
"""

import contextlib
import json
import os
import shutil
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from qcmine.errors import FolderError, InputError
from qcmine.messages import Watcher
from qcmine.results import signatures
from qcmine.results.disk import (
    SCRATCH_PREFIX,
    Seal,
    has_seal,
    remove_abandoned_drafts,
    seal_of,
    whole_file,
)
from qcmine.results.folder import OUT, OVERWRITE, Folder
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import is_among
from qcmine.wording import shown


def is_ours(folder: Folder, path: Path) -> bool:
    """Whether qcmine wrote this file of the folder, and it is unchanged."""
    try:
        if path.is_symlink() or not path.is_file():
            return False
        if path == folder.run_file:
            return signatures.is_run_json(path)
        if path == folder.journal_file:
            return signatures.is_journal(path)
        if path.parent == folder.work:
            return signatures.is_graph(path)
        if path == folder.report_file:
            return signatures.is_unchanged_page(path)
        seals = _recorded_seals(folder)
        # Version 0.1.0 did not seal the graph. And nothing can be read from one that is cut short.
        is_graph = path == folder.graph_file and bool(seals) and signatures.is_graph(path)
        if is_graph and (path.name not in seals or not zipfile.is_zipfile(path)):
            return True
        is_recorded = path.name in seals and has_seal(path, seals[path.name])
        return is_recorded or (
            folder.work.is_dir() and _marker(folder, path, seal_of(path)).exists()
        )
    except OSError:
        return False


def claim(
    folder: Folder, files: Iterable[Path], inputs: Sequence[str] = (), *, overwrite: bool = False
) -> None:
    """Raise FolderError, with the name of the file at risk, unless a run may write these files."""
    for path in filter(os.path.lexists, files):
        if is_among(path, inputs):
            raise FolderError(
                f"{path} is an input of this run, and the results would replace it.\n"
                f"Pass another {OUT}."
            )
        if path.is_dir():
            raise FolderError(f"{path} is a folder, where a file must go.\nPass another {OUT}.")
        if not (overwrite or is_ours(folder, path)):
            raise FolderError(
                f"{path} is damaged or edited, or is not qcmine's, and the run would replace it.\n"
                f"Move it away, or pass another {OUT}. {OVERWRITE} replaces it and starts again."
            )
    for path in (folder.work, folder.scratch):
        if os.path.lexists(path) and not path.is_dir():
            raise FolderError(f"{path} is a file, where a folder must go.\nPass another {OUT}.")


@contextlib.contextmanager
def writing(
    folder: Folder, run: RunManifest, path: Path, seal: Seal | None = None
) -> Iterator[BinaryIO]:
    """Write a file of results, and record its seal. The caller may fill in `seal` as it writes."""

    def mark(draft: Path) -> None:
        claim(folder, [path])  # it may have been edited while the search ran
        run.files[path.name] = seal or seal_of(draft)
        folder.work.mkdir(exist_ok=True)
        _marker(folder, path, run.files[path.name]).touch()

    with whole_file(path, folder.drafts(), mark) as file:
        yield file


def remove(folder: Folder, files: Iterable[Path], inputs: Sequence[str] = ()) -> None:
    """Remove those of these files that are qcmine's own."""
    for path in files:
        if is_ours(folder, path) and not is_among(path, inputs):
            path.unlink()


def clear(folder: Folder, claimed: Iterable[Path], inputs: Sequence[str]) -> None:
    """Remove an earlier run, and the claimed files. A crash on the way leaves a usable folder."""
    recorded = [folder.path / name for name in _recorded_seals(folder)]
    remove(folder, [*folder.work_files, *recorded, folder.graph_file], inputs)
    for path in sorted(claimed, key=lambda path: path == folder.run_file):
        path.unlink(missing_ok=True)
    remove_work(folder)


def clear_scratch(folder: Folder) -> None:
    """Remove what a run that was killed has left there, and make sure that the folder exists."""
    _remove_scratch(folder)
    folder.scratch.mkdir(parents=True, exist_ok=True)


def _remove_scratch(folder: Folder) -> None:
    remove_abandoned_drafts(folder.path)
    for path in folder.scratch.glob(f"{SCRATCH_PREFIX}*"):
        shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()


def remove_markers(folder: Folder) -> None:
    """They are needed only until run.json has the seals."""
    for marker in folder.work.glob("*.sealed"):
        if not marker.stat().st_size:
            marker.unlink()


def remove_work(folder: Folder) -> None:
    """The work folder stays if it holds anything of the user's."""
    with contextlib.suppress(OSError):  # what is left does no harm
        remove(folder, folder.work_files)
        _remove_scratch(folder)
        remove_markers(folder)
    for path in (folder.scratch, folder.work):
        with contextlib.suppress(OSError):
            path.rmdir()


def retire_report(folder: Folder, watcher: Watcher) -> None:
    """The results are about to change, so a report of the earlier ones would mislead."""
    report = folder.report_file
    with contextlib.suppress(OSError):
        if is_ours(folder, report):
            report.unlink()
            watcher.note(f"Removed {report}, which showed earlier results.")
        elif signatures.is_page(report):
            watcher.note(f"{report} shows earlier results. It was edited, so it stays.")


def require_free(
    path: Path, option: str, inputs: Sequence[str], allowed: Path | None = None
) -> None:
    """Raise InputError if a path that the user gave is an input, or a file of a results folder."""
    target, way_out = Path(os.path.realpath(path)), f"Pass another {option}."
    if is_among(target, inputs):
        raise InputError(f"{path} is an input of this run.\n{way_out}")
    for folder in map(Folder, target.parents[:3]):
        names = [folder.path / name for name in _recorded_seals(folder)]
        if target in (*folder.files, *names) or target.is_relative_to(folder.work):
            is_allowed = allowed is not None and target == allowed.resolve()
            if (
                is_ours(folder, folder.run_file)
                and folder.run_file.stat().st_size
                and not is_allowed
            ):
                raise InputError(f"{path} belongs to the results in {folder.path}.\n{way_out}")


def require_not_source(path: Path, option: str, notes: Iterable[str]) -> None:
    """Raise InputError if the path may be the file from which the run's graph file was converted.

    A graph file keeps only the name of that file. Every release has put the name in the `notes`
    on how the graph was read, which run.json stores.
    """
    names = {path.name, Path(os.path.realpath(path)).name}
    sentences = tuple(f"Converted from {shown(name)}" for name in names)
    if os.path.isfile(path) and any(note.startswith(sentences) for note in notes):  # noqa: PTH113
        raise InputError(
            f"{path} has the name of the file that the graph was converted from.\n"
            f"Pass another {option}. If this is a different file, remove it first."
        )


def _recorded_seals(folder: Folder) -> dict[str, Seal]:
    """By file name. They are read from a run.json of any format."""
    try:
        stored = json.loads(folder.run_file.read_bytes()) if folder.run_file.is_file() else {}
        seals = {folder.maximal_file.name: stored.get("maximal"), **stored.get("files", {})}
        return {
            name: {"bytes": seal["bytes"], "crc32": seal["crc32"]}
            for name, seal in seals.items()
            if seal and Path(name).name == name
        }
    except (OSError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}


def _marker(folder: Folder, path: Path, seal: Seal) -> Path:
    return folder.work / f"{path.name}.{seal['bytes']}.{seal['crc32']}.sealed"
