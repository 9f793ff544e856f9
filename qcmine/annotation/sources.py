"""Annotate a run's results from the user's files or objects, and keep the annotations with them."""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from qcmine.annotation.annotator import Annotator
from qcmine.annotation.files import background_in, names_in, sets_in
from qcmine.annotation.matching import Lookup, examples
from qcmine.annotation.sets import Catalogue
from qcmine.annotation.stored import Annotations
from qcmine.annotation.tables import Table
from qcmine.formats.options import ReadOptions
from qcmine.messages import Watcher
from qcmine.results.files import ResultFiles


@dataclasses.dataclass
class Source(ABC):
    """Something that the user gave, which can be read as names, as a background or as sets."""

    name: str  # for messages

    @abstractmethod
    def names(self, lookup: Lookup, watcher: Watcher) -> dict[str, str]: ...

    @abstractmethod
    def background(self, lookup: Lookup, watcher: Watcher) -> list[str]: ...

    @abstractmethod
    def sets(self, lookup: Lookup, watcher: Watcher) -> list[Catalogue]: ...


@dataclasses.dataclass
class TableSource(Source):
    read: Callable[[Lookup, Watcher], Table]

    @classmethod
    def at(cls, path: str, options: ReadOptions) -> "TableSource":
        return cls(path, lambda lookup, watcher: Table.read(path, options, lookup, watcher))

    def names(self, lookup: Lookup, watcher: Watcher) -> dict[str, str]:
        return names_in(self.read(lookup, watcher), lookup, watcher)

    def background(self, lookup: Lookup, watcher: Watcher) -> list[str]:
        return background_in(self.read(lookup, watcher), lookup)

    def sets(self, lookup: Lookup, watcher: Watcher) -> list[Catalogue]:
        return sets_in(self.read(lookup, watcher), lookup, watcher)


def annotate_from(
    published: ResultFiles,
    annotator: Annotator,
    watcher: Watcher,
    *,
    names: Source | None,
    background: Source | None,
    sets: Sequence[Source],
) -> Annotations:
    """Earlier names stay unless there are new ones, and so do earlier sets."""
    earlier = Annotations.of(published)
    if names:
        annotator.add_names(names.name, names.names(annotator.lookup, watcher))
    annotator.keep_names(earlier.names)
    if background:
        annotator.set_background(background.name, background.background(annotator.lookup, watcher))
    for source in sets:
        annotator.add_sets(source.name, source.sets(annotator.lookup, watcher))
    found = annotator.annotate(published.results())
    if sets:
        families = published.families()  # their tests are corrected apart from the groups'
        titles = annotator.annotate(families).titles if families else {}
        annotations = dataclasses.replace(found, family_titles=titles)
    else:
        annotations = dataclasses.replace(earlier, names=found.names)
    annotations.save(published, with_table=bool(sets))
    if gone := [name for name in earlier.sets if name not in annotations.sets]:
        watcher.note(
            f"These sets replace earlier ones: {examples(gone)}. To use several sources of sets, "
            "give them all at once."
        )
    return annotations
