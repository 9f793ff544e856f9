"""What each host of a run has done."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any


@dataclass
class Share:
    name: str
    workers: int = 0  # at most
    busy_seconds: float = 0.0
    tasks: int = 0  # that it ran
    stolen: int = 0  # that it gave up to other hosts
    pulled_bytes: int = 0  # of rows, into its cache
    evicted_bytes: int = 0

    def add(self, workers: int = 0, seconds: float = 0, tasks: int = 0, stolen: int = 0) -> None:
        self.workers = max(self.workers, workers)
        self.busy_seconds += seconds
        self.tasks += tasks
        self.stolen += stolen


def as_rows(shares: Sequence[Share]) -> list[dict[str, Any]]:
    """The rows of "hosts" in run.json. "share" is the host's fraction of all busy time."""
    whole = sum(share.busy_seconds for share in shares) or 1
    return [
        {
            **vars(share),
            "busy_seconds": round(share.busy_seconds, 3),
            "share": round(share.busy_seconds / whole, 4),
        }
        for share in shares
    ]
