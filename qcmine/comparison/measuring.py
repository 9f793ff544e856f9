"""Measure all of a run's results in another graph, for the command and for a Python caller."""

import dataclasses
from collections.abc import Iterator, Mapping
from fractions import Fraction

from qcmine.comparison.fates import fates_in
from qcmine.comparison.stored import Fate
from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.graph.csr import Graph
from qcmine.job import SearchJob
from qcmine.job.models import Model, model_of
from qcmine.messages import Watcher
from qcmine.results.files import ResultFiles
from qcmine.results.network import stored_labels
from qcmine.wording import option, printable, shown

_ABSENT = "\ud800"  # no label of any graph, as UTF-8 cannot spell it


def model_for(published: ResultFiles, gamma: float | Fraction | str | None) -> Model:
    """What counts as dense there."""
    run = published.run
    if run.sides and not run.has_groups and "window" in run.graph["options"]:
        raise InputError(
            "These blocks have bursts for right vertices, which no other graph has.\n"
            "Compare the blocks of `qcmine groups`, or those found without a window."
        )
    if gamma is not None:
        return model_of(gamma, None, two_mode=bool(run.sides))
    if not isinstance(run.job, SearchJob):
        raise InputError(
            f"{published.path} holds sets filtered from files, and names no gamma.\n"
            f"Pass {option('gamma')}, such as 0.9."
        )
    return run.job.model


def reading_for(published: ResultFiles, given: ReadOptions) -> ReadOptions:
    """If the run kept its graph's sides apart, the other graph's are kept apart too."""
    run = published.run
    labels = (run.sides and stored_labels(published.arrays(), sided=False)) or []
    are_apart = len(set(labels)) < len(labels) or (run.sides and "two_mode" in run.graph["options"])
    return dataclasses.replace(given, two_mode=True) if are_apart else given


def fates_of(
    published: ResultFiles,
    graph: Graph,
    name: str,
    model: Model,
    watcher: Watcher,
    labels_there: Mapping[str, str] | None = None,
) -> list[Fate]:
    """Without `labels_there`, a vertex has the same label in both graphs."""
    if graph.events and model.is_two_mode:
        watcher.note("An edge counts whatever its time: the comparison has no window.")
    groups = published.results()
    fates = []
    for fate in fates_in(graph, name, _renamed(groups, labels_there), model):
        fates.append(fate)
        watcher.preparing("Comparing", fate.group / (published.run.results or 1))
    if fates and graph.vertex_count and not any(fate.present for fate in fates):
        watcher.warn(
            f"No member is a vertex of {printable(name)}. The members have labels such as "
            f"{shown(next(published.results())[0])}, and it has {shown(graph.labels[0])}."
        )
    return fates


def _renamed(groups: Iterator[list[str]], new: Mapping[str, str] | None) -> Iterator[list[str]]:
    """Each label keeps its type, which says its side."""
    if new is None:
        return groups
    return ([type(label)(new.get(str(label), _ABSENT)) for label in group] for group in groups)
