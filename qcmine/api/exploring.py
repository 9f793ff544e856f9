"""The methods of results that do what the commands do with a folder."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Literal, Unpack

from qcmine.annotation.stored import SIGNIFICANT, Enrichment
from qcmine.api.attributes import NodeAttributes
from qcmine.api.calls import calling
from qcmine.api.display import Report, Rows
from qcmine.api.held import Held
from qcmine.api.keywords import ReadKeywords, check_names
from qcmine.api.vertices import Vertices
from qcmine.errors import InputError
from qcmine.wording import counted


class Explorable(ABC):
    """A base of `Results`. Each method imports its work when it is first called."""

    _numbers: range  # the lines of the results, from 0, that this slice has
    _is_proved: bool
    # Slices share these. The pickles of versions up to 0.2.0 have neither.
    _held: Held | None = None
    _attributes = NodeAttributes()

    @property
    @abstractmethod
    def _objects(self) -> Vertices | None:
        """The caller's vertices by label, unless the labels are the vertices."""

    def annotate(
        self,
        *,
        names: object = None,
        sets: object = None,
        background: object = None,
        side: Literal["left", "right"] | None = None,
    ) -> Rows:
        """Name the members, and title each result by the known set that is most like it.

        The names and titles stay with these results, for `report` and `to_pandas`. No file is
        written. Each argument may be a dict, a series, a frame, a path, or the name of a node
        attribute of the NetworkX graph that was searched.

        Args:
            names: The name to show for each vertex.
            sets: Each vertex's category or categories, or each set's members. It may also be a
                list of such sources, or a list of sets.
            background: The vertices that a result could have had. The default is the network's.
            side: For blocks, the side that is described. The default is the one that matches.

        Returns:
            The rows of annotations.tsv, as a list of named tuples that has `to_pandas`.

        Raises:
            InputError: An argument cannot be read, or nearly nothing in it is a vertex.

        >>> import qcmine
        >>> found = qcmine.mine([(1, 2), (2, 3), (1, 3), (3, 4)], gamma=1, min_size=3)
        >>> found.annotate(sets={"chess": [1, 2, 3]})[0][:4]
        (1, 'chess', 3, 3)
        """
        from qcmine.api.annotating import annotate

        with calling(False) as caller:
            annotations = annotate(
                self._files("annotate"),
                self._objects,
                self._attributes,
                caller,
                names=names,
                sets=sets,
                background=background,
                side=side,
            )
        titled = sum(line - 1 in self._numbers for line in annotations.titles)
        facts = [f"{titled:,} of {len(self._numbers):,} titled, at q ≤ {SIGNIFICANT}"]
        facts = facts if annotations.has_sets else ["no sets"]
        facts += [counted(len(annotations.names), "name")] * bool(annotations.names)
        rows = (row for row in annotations.rows() if row.group - 1 in self._numbers)
        return Rows(rows, Enrichment._fields, "; ".join(facts))

    def compare(
        self,
        *graphs: object,
        gamma: float | Fraction | str | None = None,
        **reading: Unpack[ReadKeywords],
    ) -> Rows:
        """Measure each result in other networks: is it kept, weakened or lost there?

        The last comparison stays with these results, for `report`. No file is written.

        Args:
            *graphs: Anything that `mine` takes, a list of paths, or a dict of graphs by name.
            gamma: What counts as dense there. The default is the rule of the search.
            **reading: The options of `read_graph`, for these graphs.

        Returns:
            The rows of comparison.tsv, as a list of named tuples that has `to_pandas`.

        Raises:
            InputError: A graph or an argument is wrong.

        >>> import qcmine
        >>> found = qcmine.mine([(1, 2), (2, 3), (1, 3)], gamma=1)
        >>> found.compare({"later": [(1, 2), (2, 3)]})
        <1 row: later: 0 kept, 0 weakened, 1 lost, 0 not measured>
        """
        from qcmine.api.comparing import compare
        from qcmine.comparison.stored import Comparison, Fate

        check_names("compare", reading)
        with calling(False) as caller:
            held, vertices = self._files("compare"), self._objects
            whole = compare(held, vertices, caller, graphs=graphs, gamma=gamma, reading=reading)
        own = Comparison(
            {name: [fates[i] for i in self._numbers] for name, fates in whole.fates.items()}
        )
        return Rows(own.rows(), Fate._fields, "; ".join(map(str.strip, own.counts())))

    def report(self) -> Report:
        """The page of `qcmine report`, with the annotations and the comparison made so far.

        A notebook shows it inline, and its `save` writes it to a file. It needs no folder.
        """
        from qcmine.report.page import page_of

        with calling(False) as caller:
            held = self._files("report")
            if len(self._numbers) < (held.run.results or 0):
                caller.warn("A report shows all results of the search, and not only this slice.")
            return Report(page_of(held), held)

    def _files(self, method: str) -> Held:
        if self._held is None:
            raise InputError(
                f"These results were pickled by an earlier release, without what `{method}` needs."
                "\nRun the search again, or open its folder with `load_results`."
            )
        if not self._is_proved:
            raise InputError(f"Unproved sets have no `{method}`.\nCall it on the results.")
        return self._held
