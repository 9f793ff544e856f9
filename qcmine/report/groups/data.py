"""What the page is told of groups: the first of them, as many as open quickly."""

import itertools
import json
from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from qcmine.annotation.stored import Annotations
from qcmine.arrays import Offsets
from qcmine.comparison.stored import Comparison
from qcmine.graph.csr import Graph
from qcmine.job.trust import TRUSTED
from qcmine.report.blocks.data import Evidence
from qcmine.report.groups.layout import lay_out
from qcmine.report.groups.links import links_of
from qcmine.report.groups.meanings import annotated, compared
from qcmine.report.shapes import pairs_of
from qcmine.results.files import ResultFiles
from qcmine.results.groups import rows_of
from qcmine.results.sides import RightLabel, split_sides
from qcmine.results.stored_edges import StoredEdges

_MOST_GROUPS = 10_000
_MOST_MAXIMAL = 1000  # blocks. They overlap so much that more would only crowd the map.
_MOST_TITLES = 300  # that the layout leaves room for. More could not be read on one page.
_BUDGET_BYTES = 6 << 20
_FIGURES = {  # the page's name for each column of groups.tsv that it shows
    "density": "density",
    "mean_weight": "weight",
    "cohesion": "cohesion",
    "left_size": "left",
    "right_size": "right",
    "expected_density": "expected",
    "surprise": "surprise",
    "q_value": "q",
    "family": "family",
}


class _Group(NamedTuple):
    labels: list[str]
    vertices: list[int]
    data: dict[str, Any]


def data_of(published: ResultFiles, annotations: Annotations) -> dict[str, Any]:
    run = published.run
    count = (run.results or 0) + run.unproved
    data: dict[str, Any] = {
        "caveats": [caveat] if (caveat := published.caveat()) else [],
        "totals": {"groups": count, "vertices": run.groups.get("covered")},
        "sides": run.sides,
        "trust": {"level": TRUSTED, "shuffles": run.groups.get("shuffles")},
    }
    if run.unproved:
        data["caveats"].append(f"The last {run.unproved:,} shown are not proved to be maximal.")
    if not count:
        return data | {
            "labels": [],
            "titles": {},
            "groups": [],
            "sets": [],
            "attributes": [],
            "fates": [],
        }
    edges = published.edges()
    evidence = Evidence(edges) if run.sides else None
    places: dict[str, int] = {}
    shown = list(_first_groups(published, edges, evidence, places))
    holding = Counter(itertools.chain.from_iterable(group.labels for group in shown))
    data |= {
        "labels": list(places),
        "holding": [holding[label] for label in places],
        "groups": [group.data for group in shown],
    }
    data |= annotated(annotations, places, len(shown))
    data |= compared(Comparison.of(published), len(shown))
    data["familySizes"] = list(map(len, published.families()))
    if evidence:
        data |= {
            "onRight": [int(isinstance(label, RightLabel)) for label in places],
            "degrees": edges.whole_degrees()[edges.vertices(list(places))].tolist(),
            "timing": evidence.timing(),
        }
    return data | _map(shown, edges.graph, data["titles"])


def _first_groups(
    published: ResultFiles, edges: StoredEdges, evidence: Evidence | None, places: dict[str, int]
) -> Iterator[_Group]:
    """Each label is given its place in the page's list when it is first seen."""
    spent = 0
    for labels, row in _listed(published):
        spent += sum(len(label) + 5 for label in labels if label not in places)
        vertices = edges.vertices(labels)
        data: dict[str, Any] = {
            "members": [places.setdefault(label, len(places)) for label in labels]
        }
        data |= _figures(row)
        if evidence:
            data |= evidence.of(vertices, row["left_size"])
            data.setdefault("density", sum(data["inside"]) / (2 * data["left"] * data["right"]))
        else:
            data |= {"pairs": pairs_of(vertices, edges.graph)}
        yield _Group(labels, vertices, data)
        spent += len(json.dumps(data, separators=(",", ":")))
        if spent > _BUDGET_BYTES:
            return


def _listed(published: ResultFiles) -> Iterator[tuple[list[str], dict[str, Any]]]:
    """The first sets, with their rows of groups.tsv. Maximal blocks have none, so they get one."""
    run = published.run
    if run.has_groups:
        listed = zip(published.results(), rows_of(published.table()), strict=True)
        yield from itertools.islice(listed, _MOST_GROUPS)
        return
    blocks = itertools.chain(published.results(), published.unproved())
    for index, labels in enumerate(itertools.islice(blocks, _MOST_MAXIMAL)):
        row = {f"{side}_size": len(own) for side, own in split_sides(labels).items()}
        is_proved = index < (run.results or 0)
        at_most = (run.complete_from_size or 1) - 1
        yield labels, row | {"proved_largest": is_proved, "at_most": at_most}


def _figures(row: dict[str, Any]) -> dict[str, Any]:
    figures = {key: row[name] for name, key in _FIGURES.items() if row.get(name) is not None}
    is_unproved = row.get("at_most") and not row["proved_largest"]
    return figures | ({"atMost": row["at_most"]} if is_unproved else {})


def _map(shown: list[_Group], graph: Graph, titles: dict[int, str]) -> dict[str, Any]:
    groups = [group.vertices for group in shown]
    links = links_of(groups, graph)
    families = (
        np.array([each.data["family"] for each in shown]) if "family" in shown[0].data else None
    )
    layout = lay_out(
        np.array(list(map(len, groups))), links, families, _title_lengths(shown, titles)
    )
    return {
        "map": {
            "width": round(layout.width, 2),
            "height": round(layout.height, 2),
            "unlinkedFrom": layout.unlinked_from,
            "xs": layout.points.real.round(2).tolist(),
            "ys": layout.points.imag.round(2).tolist(),
        },
        "links": {
            "totals": links.totals,
            "strongest": [[link[1:4] for link in own] for own in links.strongest],
            "drawn": [link[:4] for link in links.drawn],
        },
    }


def _title_lengths(shown: list[_Group], titles: dict[int, str]) -> Offsets:
    """The whole map writes each title once in a family, at the first group that has it."""
    firsts: dict[tuple[str, int], int] = {}
    for line, title in sorted(titles.items()):
        firsts.setdefault((title, shown[line - 1].data.get("family", line)), line - 1)
    lengths = np.zeros(len(shown), np.int64)
    for (title, _), index in itertools.islice(firsts.items(), _MOST_TITLES):
        lengths[index] = len(title)
    return lengths
