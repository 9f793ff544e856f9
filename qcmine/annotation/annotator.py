"""Annotate groups with names and known sets. It takes plain data, and needs no folder.

>>> annotator = Annotator("abcdefghijklmnop")
>>> annotator.add_names("names", {"a": "Ann", "b": "Bo"})
>>> annotator.add_sets("clubs", [Catalogue("club", {"chess": ["Ann", "Bo", "c", "z"]})])
>>> annotator.annotate([["a", "b", "c"], ["d", "e", "f"]]).titles
{1: 'chess'}

Give the names first, then any background, and then the sets. The first argument of each of these
methods says where the data came from, for messages.
"""

from collections.abc import Iterable, Mapping, Sequence

from qcmine.annotation.enrichment import Tests
from qcmine.annotation.matching import Lookup, Vertices, examples, require_matches
from qcmine.annotation.sets import Catalogue
from qcmine.annotation.stored import Annotations
from qcmine.messages import Watcher
from qcmine.results.sides import side_of
from qcmine.sched.polling import Poll, never_stop
from qcmine.wording import counted, option, printable


class Annotator:
    def __init__(
        self, vertices: Iterable[str], watcher: Watcher | None = None, side: str | None = None
    ) -> None:
        """`vertices` are the network's labels. Those of a right side are each a `RightLabel`."""
        self._background, self._watcher = Vertices(vertices, side), watcher or Watcher()
        self._universe = "the graph"
        self.names: dict[str, str] = {}  # of the network's vertices
        self._all_names: dict[str, str] = {}  # of others too, which a background may have
        self._sets: dict[str, list[str]] = {}
        self._attributes: dict[str, list[str]] = {}
        self.lookup = Lookup(self._background.labels(), {})

    def add_names(self, source: str, names: Mapping[str, str]) -> None:
        """By label. Raises InputError if nearly none is a vertex, as the other methods do."""
        sides = self._background.sides
        plain = Lookup(self._background.labels(), {})
        named = {label: name for text, name in names.items() for label in plain(text) or [text]}
        chosen = [self._side_for(source, named)] if self._background.share_labels else list(sides)
        vertices = [label for side in chosen for label in sides[side].values()]
        own = {label: named[str(label)] for label in vertices if str(label) in named}
        way_out = "One column must have the vertices' labels, and another their names."
        require_matches(source, names, len(own), vertices, way_out)
        self.names |= own
        self._all_names |= named
        self.lookup = Lookup(self._background.labels(), self._all_names)
        self._note(source, f"names for {len(own):,} of the {len(vertices):,} vertices.")

    def keep_names(self, names: Mapping[str, str]) -> None:
        """Take over the names of earlier annotations, for each side that has no new ones."""
        named_sides = set(map(side_of, self.names))
        names = {label: name for label, name in names.items() if side_of(label) not in named_sides}
        self.names |= names
        self._all_names |= names
        self.lookup = Lookup(self._background.labels(), self._all_names)

    def set_background(self, source: str, members: Iterable[str]) -> None:
        """The vertices that the groups could have had. It may go beyond the network."""
        given = dict.fromkeys(label for text in members for label in self.lookup(text) or [text])
        side = self._side_for(source, given)
        network = self._background.sides[side]
        inside = sum(text in network for text in given)
        require_matches(source, given, inside, network)
        self._background.restrict(side, given)
        self._universe = "the background"
        self.lookup = Lookup([*self._background.labels(), *network], self._all_names)
        self._note(source, f"a background of {len(given):,}, of which {inside:,} are in the graph.")
        if left_out := [text for text in network if text not in given]:
            self._watcher.note(
                f"The tests leave out the {len(left_out):,} other vertices: {examples(left_out)}."
            )

    def add_sets(self, source: str, catalogues: Sequence[Catalogue]) -> None:
        listed = [members for each in catalogues for members in each.sets.values()]
        meanings = {text: self.lookup(text) for members in listed for text in members}
        side = self._side_for(source, {label for some in meanings.values() for label in some})
        vertices = self._background.sides[side]
        found = {
            text: labels
            for text, some in meanings.items()
            if (labels := [vertices[label] for label in some if label in vertices])
        }
        require_matches(source, meanings, len(found), vertices)
        before = len(self._sets)
        for catalogue in catalogues:
            self._add(source, catalogue, found)
        where = f"the {side} side" if self._background.is_two_mode else self._universe
        self._note(
            source,
            f"{len(found):,} of its {counted(len(meanings), 'member')} matched {where}, in "
            f"{len(self._sets) - before:,} of its {counted(len(listed), 'set')}.",
        )

    def annotate(self, groups: Iterable[Iterable[str]], poll: Poll = never_stop) -> Annotations:
        """`groups` is iterated over once."""
        if not self._sets:
            return Annotations(self.names)
        background = self._background.labels()
        tests = Tests(groups, self._sets, background, poll)
        grouped = {background[vertex] for vertex in tests.grouped()}
        sets = {
            name: shown
            for name, members in self._sets.items()
            if (shown := [label for label in members if label in grouped])
        }
        attributes = {
            attribute: values
            for attribute, names in self._attributes.items()
            if (values := [name for name in names if name in sets])
        }
        return Annotations(self.names, tests.titles(), sets, attributes, tests.count, tests.rows)

    def _add(self, source: str, catalogue: Catalogue, found: Mapping[str, list[str]]) -> None:
        added = {}
        for name, members in catalogue.sets.items():
            if labels := [label for text in members for label in found.get(text, ())]:
                unique = _unique(name, source, self._sets)
                added[unique] = self._sets[unique] = list(dict.fromkeys(labels))
        if sum(map(len, added.values())) == len(set().union(*added.values())):
            self._attributes[_unique(catalogue.name, source, self._attributes)] = list(added)

    def _side_for(self, source: str, texts: Iterable[str]) -> str:
        side = self._background.side_for(texts := list(texts))
        if self._background.is_in_doubt(texts):
            self._watcher.warn(
                f"{printable(source)} was taken to describe the {side} side, but the sides share "
                f"labels. Choose with {option('side')}."
            )
        return side

    def _note(self, source: str, text: str) -> None:
        self._watcher.note(f"{printable(source)}: {text}")


def _unique(name: str, source: str, taken: Mapping[str, object]) -> str:
    while name in taken:
        name = f"{name} ({source})"
    return name
