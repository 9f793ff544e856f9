"""What the page is told of the user's sets and attributes, and of the last comparison."""

import itertools
from pathlib import PurePath
from typing import Any

from qcmine.annotation.stored import SIGNIFICANT, Annotations
from qcmine.comparison.stored import VERDICTS, Comparison

_MOST_SETS_OF_GROUP = 4
_MOST_MEMBERSHIPS = 300_000  # in the sets, and again in the attributes, that the map is coloured by


def annotated(annotations: Annotations, places: dict[str, int], count: int) -> dict[str, Any]:
    """Of the first `count` groups, whose labels have these places."""
    titles = {line: title for line, title in annotations.titles.items() if line <= count}
    members = {
        name: [places[label] for label in labels if label in places]
        for name, labels in annotations.sets.items()
    }
    titling = set(titles.values())
    names = sorted(filter(members.get, members), key=lambda name: name not in titling)
    totals = itertools.accumulate(len(members[name]) for name in names)
    kept = [name for name, total in zip(names, totals, strict=True) if total <= _MOST_MEMBERSHIPS]
    attributes = list(annotations.attributes.items())[: _MOST_MEMBERSHIPS // len(places)]
    return {
        "titles": titles,
        "familyTitles": annotations.family_titles,
        "enriched": _enriched(annotations, count),
        "sets": [(name, members[name]) for name in kept],
        "setsLeftOut": len(names) - len(kept),
        "attributes": [
            (column, [(name, members[name]) for name in values if members.get(name)])
            for column, values in attributes
        ],
    }


def _enriched(annotations: Annotations, count: int) -> dict[int, list[Any]]:
    """Each group's best significant sets, with its title first."""
    best: dict[int, list[Any]] = {}
    rows = itertools.takewhile(lambda row: row.group <= count, annotations.rows())
    for group, own in itertools.groupby(rows, lambda row: row.group):
        significant = [row for row in own if row.q_value <= SIGNIFICANT]
        significant.sort(key=lambda row: row.set != annotations.titles.get(row.group))
        best[group] = [
            (row.set, row.shared, row.set_size, row.q_value)
            for row in significant[:_MOST_SETS_OF_GROUP]
        ]
    return best


def compared(comparison: Comparison, count: int) -> dict[str, Any]:
    names = [PurePath(graph).name for graph in comparison.fates]
    if len(set(names)) < len(names):
        names = list(comparison.fates)
    fates = [
        (name, [(VERDICTS.index(f.verdict), f.present, f.kept, f.proved) for f in own[:count]])
        for name, own in zip(names, comparison.fates.values(), strict=True)
    ]
    return {"verdicts": VERDICTS, "fates": fates}
