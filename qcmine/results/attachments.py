"""What `annotate` and `compare` add to a results folder: a table for the user, and a record.

The record is JSON. It names the results that it describes, so it is never shown beside others.
It has the table's seal and a checksum of its own, so neither is replaced once it has been edited.
run.json is left as the run wrote it.
"""

import contextlib
import json
import os
import zlib
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from qcmine.errors import FolderError, RunError
from qcmine.messages import Watcher
from qcmine.results.disk import (
    OUT_OF_ROOM,
    Seal,
    Sealer,
    has_seal,
    remove_abandoned_drafts,
    whole_file,
)
from qcmine.results.folder import Folder
from qcmine.results.manifest import RunManifest
from qcmine.results.paths import is_among
from qcmine.results.spreadsheets import parse_tsv

ANNOTATIONS, COMPARISON = "annotations", "comparison"
_FORMAT = 1


class AnyAttachment(ABC):
    @abstractmethod
    def load(self, run: RunManifest) -> dict[str, Any]:
        """The data that was saved for this run's results. It is empty if there is none."""

    @abstractmethod
    def rows(self) -> Iterator[dict[str, str]]:
        """Those of the table."""

    @abstractmethod
    def save(self, run: RunManifest, data: dict[str, Any], table: Iterable[bytes] | None) -> None:
        """With no table, any earlier one stays."""


class Attachment(AnyAttachment):
    def __init__(self, folder: Folder, name: str) -> None:
        self._folder = folder
        self.table_file = folder.path / f"{name}.tsv"
        self.record_file = folder.path / f"{name}.json"

    def load(self, run: RunManifest) -> dict[str, Any]:
        record = self._record()
        is_current = record.get("format") == _FORMAT and record["results"] == _identity(run)
        return record["data"] if is_current else {}

    def has_table(self) -> bool:
        """It has none once the table has been edited or removed."""
        return self.table_file in self._own_files()

    def rows(self) -> Iterator[dict[str, str]]:
        if self.has_table():
            with self.table_file.open(encoding="utf-8", newline="") as file:
                yield from parse_tsv(file)

    def claim(self, inputs: Sequence[str], *, with_table: bool = True) -> None:
        """Raise FolderError unless the files can be written with no loss to the user."""
        if not os.access(self._folder.path, os.W_OK):
            raise self._unwritable(PermissionError(0, "there is no permission"))
        own = self._own_files()
        for path in filter(os.path.lexists, [self.record_file, *[self.table_file] * with_table]):
            if path not in own or is_among(path, inputs):
                state = "is an input" if is_among(path, inputs) else "is edited, or is not qcmine's"
                raise FolderError(f"{path} {state}, and would be replaced.\nMove it away first.")

    def save(self, run: RunManifest, data: dict[str, Any], table: Iterable[bytes] | None) -> None:
        path, seal = self._folder.path, {"bytes": 0, "crc32": 0}

        def before_rename(draft: Path) -> None:
            """In this order, a crash leaves no table that the record does not vouch for."""
            self.claim(())
            self.table_file.unlink(missing_ok=True)
            self._write_record(run, data, seal)

        try:
            with self._folder.held(create=False):
                remove_abandoned_drafts(path)
                if table is None:
                    self.claim((), with_table=False)
                    earlier = self._record().get("table") if self.load(run) else None
                    if earlier is None and self.table_file in self._own_files():
                        self.table_file.unlink()  # it describes other results
                    self._write_record(run, data, earlier)
                    return
                with whole_file(self.table_file, path, before_rename) as file:
                    sealer = Sealer(file, path, seal)
                    for block in table:
                        sealer.write(block)
        except OSError as error:
            raise self._unwritable(error) from None

    def retire(self, watcher: Watcher, inputs: Sequence[str]) -> None:
        """The results are about to change."""
        own = [path for path in self._own_files() if not is_among(path, inputs)]
        if own and self.table_file not in own and self.table_file.exists():
            watcher.note(f"{self.table_file} stays, but does not describe the new results.")
        with contextlib.suppress(OSError):
            for path in own:
                path.unlink()
                watcher.note(f"Removed {path}, which described earlier results.")

    def _write_record(self, run: RunManifest, data: dict[str, Any], table: Seal | None) -> None:
        record = {"format": _FORMAT, "results": _identity(run), "table": table, "data": data}
        with whole_file(self.record_file, self._folder.path) as file:
            file.write(_signed(json.dumps(record).encode().removesuffix(b"}")))

    def _record(self) -> dict[str, Any]:
        """It is empty unless qcmine wrote the file, and it is unchanged."""
        with contextlib.suppress(OSError):
            text = self.record_file.read_bytes() if self.record_file.is_file() else b""
            if text == _signed(text[: -len(_signed(b""))]):
                return dict(json.loads(text))
        return {}

    def _own_files(self) -> list[Path]:
        if not (record := self._record()):
            return []
        table, own = self.table_file, [self.record_file]
        with contextlib.suppress(OSError):
            if record["table"] and table.is_file() and has_seal(table, record["table"]):
                own.insert(0, table)
        return [path for path in own if not path.is_symlink()]

    def _unwritable(self, error: OSError) -> Exception:
        kind = RunError if error.errno in OUT_OF_ROOM else FolderError
        return kind(
            f"The folder {self._folder.path} cannot be written: {error.strerror}.\n"
            "Copy it to another place, and use the copy."
        )


def retire_attachments(folder: Folder, watcher: Watcher, inputs: Sequence[str]) -> None:
    for name in (ANNOTATIONS, COMPARISON):
        Attachment(folder, name).retire(watcher, inputs)


def _identity(run: RunManifest) -> dict[str, Any]:
    """What tells a run's results from any others."""
    gamma = (run.job.to_json() or {}).get("gamma")
    return {"graph": run.graph["digest"], "gamma": gamma, **run.files.get(run.job.files[0], {})}


def _signed(start: bytes) -> bytes:
    """The start of a JSON object, closed with its checksum."""
    return start + b', "crc32": "%08x"}\n' % zlib.crc32(start)
