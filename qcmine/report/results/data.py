"""What the page is told. Each part has a budget of bytes, so that any run's page opens quickly."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from qcmine.annotation.stored import Annotations
from qcmine.job import SearchJob
from qcmine.report.results.survey import Region, Result, Survey
from qcmine.report.shapes import bytes_of, pairs_of
from qcmine.results.files import ResultFiles
from qcmine.results.stored_edges import StoredEdges

_MOST_IN_FRINGE = 200
_BUDGET_BYTES = 1 << 20


def data_of(published: ResultFiles, annotations: Annotations) -> dict[str, Any]:
    run = published.run
    edges = published.edges() if isinstance(run.job, SearchJob) else None
    unproved = published.unproved()
    survey = Survey(itertools.chain(published.results(), unproved))
    listed = _listed(survey)
    names = _Names(survey)
    results = [_result(result, survey, names, edges) for result in listed]
    regions = [_region(region, names) for region in survey.regions]
    names.add_more()
    return {
        "caveats": list(_caveats(published)),
        "totals": {
            "results": (run.results or 0) + len(unproved),
            "proved": run.results,
            "regions": survey.region_count,
            "vertices": len(survey.labels),
        },
        "sizes": sorted(run.sizes.items()),
        "labels": [survey.labels[vertex] for vertex in names.places],
        "holding": survey.holding[list(names.places)].tolist(),
        "titles": {line: title for line, _, _ in listed if (title := annotations.titles.get(line))},
        "regions": regions,
        "results": results,
        "load": run.load,
    }


class _Names:
    """The vertices that the page knows, numbered as they are first needed."""

    def __init__(self, survey: Survey) -> None:
        self._labels = survey.labels
        self.places: dict[int, int] = {}

    def place(self, vertex: int) -> int:
        return self.places.setdefault(vertex, len(self.places))

    def add_more(self) -> None:
        """Others too, for the search."""
        costs = itertools.accumulate(len(label) + 8 for label in self._labels)
        for vertex, _ in enumerate(itertools.takewhile(lambda cost: cost < _BUDGET_BYTES, costs)):
            self.place(vertex)


def _caveats(published: ResultFiles) -> Iterator[str]:
    run = published.run
    if caveat := published.caveat():
        yield caveat
    elif run.sizes and (run.complete_from_size or 0) > min(run.sizes):
        yield f"The run kept only the largest: there may be more of size {min(run.sizes):,}."
    if run.unproved:
        yield (
            "A set that is marked unproved meets the job's rule, and no one vertex extends it. "
            "It is not proved to be maximal, or among the largest."
        )


def _listed(survey: Survey) -> list[Result]:
    """The largest of all, of each size, of each region and around each vertex."""
    listed: dict[int, Result] = {}
    named: set[int] = set()
    for sample in (
        survey.first,
        _in_turn(survey.first_by_size.values()),
        _in_turn(survey.first_by_region.values()),
        survey.first_by_vertex,
    ):
        spent = 0
        for result in sample:
            if spent < _BUDGET_BYTES and result.line not in listed:
                listed[result.line] = result
                spent += bytes_of(len(result.members))
                new = set(result.members.tolist()) - named
                spent += sum(len(survey.labels[vertex]) for vertex in new)
                named |= new
    return [listed[line] for line in sorted(listed)]


def _in_turn(samples: Iterable[list[Result]]) -> list[Result]:
    """The first of each, then the second of each, and so on."""
    return [result for turn in itertools.zip_longest(*samples) for result in turn if result]


def _result(
    result: Result, survey: Survey, names: _Names, edges: StoredEdges | None
) -> dict[str, Any]:
    members = result.members.tolist()
    labels = [survey.labels[vertex] for vertex in members]
    return {
        "line": result.line,
        "region": result.region,
        "members": list(map(names.place, members)),
        "pairs": pairs_of(edges.vertices(labels), edges.graph) if edges else None,
    }


def _region(region: Region, names: _Names) -> dict[str, Any]:
    ranked = region.holding.most_common()
    core = sum(2 * count > region.results for _, count in ranked)
    shares = [(names.place(vertex), count) for vertex, count in ranked[: core + _MOST_IN_FRINGE]]
    return {
        "results": region.results,
        "sizes": (region.smallest, region.largest),
        "core": shares[:core],
        "fringe": shares[core:],
        "fringeSize": len(ranked) - core,
    }
