"""What the page is told of groups: the first of them, as many as open quickly."""

import itertools
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np

from qcmine.graph.csr import Graph
from qcmine.report.groups.layout import lay_out
from qcmine.report.groups.links import links_of
from qcmine.report.shapes import bytes_of, pairs_of
from qcmine.results.groups import rows_of
from qcmine.results.published import Published

_MOST_GROUPS = 10_000
_BUDGET_BYTES = 6 << 20


def data_of(published: Published) -> dict[str, Any]:
    run = published.run
    shown = list(_first_groups(published))
    holding = Counter(itertools.chain.from_iterable(shown))
    data: dict[str, Any] = {
        "caveats": [caveat] if (caveat := published.caveat()) else [],
        "totals": {"groups": run.results, "vertices": run.groups["covered"]},
        "labels": list(holding),
        "holding": list(holding.values()),
        "groups": [],
    }
    if not shown:
        return data
    edges = published.edges()
    groups = list(map(edges.vertices, shown))
    places = {label: place for place, label in enumerate(holding)}
    data["groups"] = [
        {"members": [places[label] for label in labels], "pairs": pairs_of(group, edges.graph)}
        | _figures(row)
        for labels, group, row in zip(shown, groups, rows_of(published.table()), strict=False)
    ]
    return data | _map(groups, edges.graph)


def _first_groups(published: Published) -> Iterator[list[str]]:
    spent, named = 0, set[str]()
    for labels in itertools.islice(published.results(), _MOST_GROUPS):
        yield labels
        spent += bytes_of(len(labels)) + sum(len(label) + 5 for label in set(labels) - named)
        named.update(labels)
        if spent > _BUDGET_BYTES:
            return


def _figures(row: dict[str, Any]) -> dict[str, Any]:
    figures = {"density": row["density"], "weight": row["mean_weight"], "cohesion": row["cohesion"]}
    is_unproved = row["at_most"] and not row["proved_largest"]
    return figures | ({"atMost": row["at_most"]} if is_unproved else {})


def _map(groups: list[list[int]], graph: Graph) -> dict[str, Any]:
    links = links_of(groups, graph)
    layout = lay_out(np.array(list(map(len, groups))), links)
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
