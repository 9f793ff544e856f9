"""Score groups against known ones. docs/benchmarks.md defines the scores."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

SMALLEST = 3
MATCH = 0.25


class Scores(NamedTuple):
    groups: int
    matched: int
    composite: float
    f: float


def sets_in(path: Path) -> list[frozenset[str]]:
    return [frozenset(line.split()) for line in path.read_text().splitlines()]


def known_in(network: Path, reference: Path) -> set[frozenset[str]]:
    """The part of each known group that is in the network, if that is half of it or more."""
    labels = {label for line in network.read_text().splitlines() for label in line.split()[:2]}
    return {
        part
        for whole in sets_in(reference)
        if len(part := whole & labels) >= SMALLEST and 2 * len(part) >= len(whole)
    }


def scores_of(groups, known) -> Scores:
    groups = [set(group) for group in groups if len(group) >= SMALLEST]
    common = np.array([[len(group.intersection(each)) for each in known] for group in groups])
    if not common.any():
        return Scores(len(groups), 0, 0.0, 0.0)
    sizes = np.array([len(each) for each in known])
    affinity = common**2 / sizes / np.array([[len(group)] for group in groups])
    matches = affinity >= MATCH
    matched = int(matches.any(axis=0).sum())
    recall, precision = matched / len(known), matches.any(axis=1).mean()
    sensitivity = common.max(axis=0).sum() / sizes.sum()
    predictive_value = common.max(axis=1).sum() / common.sum()
    pairing = linear_sum_assignment(affinity * matches, maximize=True)
    matching_ratio = (affinity * matches)[pairing].sum() / len(known)
    composite = recall + (sensitivity * predictive_value) ** 0.5 + matching_ratio
    f = 2 * recall * precision / (recall + precision) if matched else 0
    return Scores(len(groups), matched, float(composite), float(f))
