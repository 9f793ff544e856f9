"""A run's files, held so that a caller's results need no folder, and outlast any that they had."""

import io
import tempfile
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qcmine.api.pages import HeldFile, Pages
from qcmine.job.base import TABLE_FILE
from qcmine.results.attachments import AnyAttachment
from qcmine.results.files import ResultFiles
from qcmine.results.graphs import ArraySource
from qcmine.results.groups import Table, parse_table
from qcmine.results.manifest import RunManifest
from qcmine.results.spreadsheets import parse_tsv
from qcmine.running.output import MOST_IN_MEMORY


@dataclass
class HeldAttachment(AnyAttachment):
    data: dict[str, Any] = field(default_factory=dict)
    table: Pages | None = None

    def load(self, run: RunManifest) -> dict[str, Any]:
        return self.data

    def rows(self) -> Iterator[dict[str, str]]:
        return parse_tsv(line.decode() + "\n" for line in self.table or ())

    def save(self, run: RunManifest, data: dict[str, Any], table: Iterable[bytes] | None) -> None:
        if table is not None:
            with tempfile.SpooledTemporaryFile(MOST_IN_MEMORY) as file:
                for block in table:
                    file.write(block)
                self.table = Pages(file)
        self.data = data


class Held(ResultFiles):
    def __init__(
        self,
        run: RunManifest,
        files: dict[str, Pages],
        graph: HeldFile | dict[str, Any],
        path: Path | None = None,
    ) -> None:
        """`graph` is graph.npz, or its arrays. It is empty if there is no such file."""
        self.run, self.files, self._graph, self._path = run, files, graph, path
        self.attachments: dict[str, HeldAttachment] = defaultdict(HeldAttachment)

    @property
    def path(self) -> Path | None:
        return self._path

    def lines(self, name: str) -> Iterator[bytes]:
        return iter(self.files.get(name, ()))

    def table(self) -> Table:
        return parse_table(self.files[TABLE_FILE].whole().decode())

    def arrays(self) -> ArraySource:
        return io.BytesIO(self._graph.whole()) if isinstance(self._graph, HeldFile) else self._graph

    def attachment(self, name: str) -> HeldAttachment:
        return self.attachments[name]
