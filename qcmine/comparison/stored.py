"""The last comparison of a results folder, as the report reads it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from qcmine.messages import Watcher
from qcmine.results.attachments import COMPARISON
from qcmine.results.files import ResultFiles
from qcmine.results.spreadsheets import tsv_blocks
from qcmine.wording import printable

VERDICTS = KEPT, WEAKENED, LOST, NOT_MEASURED = ("kept", "weakened", "lost", "not measured")


class Fate(NamedTuple):
    """What became of a group in another graph: a row of comparison.tsv."""

    group: int  # from 1
    graph: str
    present: int  # its members that are vertices there
    density: float | None  # among those, unless they have no pair
    kept: int  # the size of the largest dense set among them
    verdict: str
    size: int
    proved: bool  # if not, `kept` is a lower bound, and the true verdict may be better


@dataclass(frozen=True)
class Comparison:
    fates: dict[str, list[Fate]] = field(default_factory=dict)  # by graph: each group's, in order

    def __bool__(self) -> bool:
        return bool(self.fates)

    @property
    def verdicts(self) -> dict[str, list[str]]:
        """By graph: the verdict on each group, in order."""
        return {graph: [fate.verdict for fate in fates] for graph, fates in self.fates.items()}

    def rows(self) -> Iterator[Fate]:
        """Group by group."""
        for fates in zip(*self.fates.values(), strict=True):
            yield from fates

    def counts(self) -> Iterator[str]:
        """Lines that say how many groups have each verdict."""
        for graph, fates in self.fates.items():
            counts = Counter(fate.verdict for fate in fates)
            yield f"{graph}: " + ", ".join(f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS)
            if unproved := sum(not fate.proved for fate in fates):
                yield f"  For {unproved:,}, `kept` is unproved, so the true verdict may be better."

    @classmethod
    def of(cls, published: ResultFiles) -> Self:
        """It is empty if the folder has none that belongs to its present results."""
        data = published.attachment(COMPARISON).load(published.run)
        return cls(
            {
                graph: [Fate(group, graph, *row) for group, row in enumerate(rows, 1)]
                for graph, rows in data.items()
            }
        )

    def save(self, published: ResultFiles, watcher: Watcher) -> None:
        """Raises FolderError if that would replace a file of the user's."""
        data = {graph: [fate[2:] for fate in fates] for graph, fates in self.fates.items()}
        attachment = published.attachment(COMPARISON)
        gone = [graph for graph in attachment.load(published.run) if graph not in data]
        attachment.save(published.run, data, tsv_blocks(Fate._fields, self.rows()))
        if gone:
            watcher.note(
                f"This replaces the comparison with {printable(', '.join(gone))}. To compare with "
                "several graphs, give them all at once."
            )
