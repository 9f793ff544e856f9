"""What is said of the vertices that the user asked for groups around."""

from collections.abc import Iterator, Sequence

from qcmine.job.outcome import Outcome
from qcmine.wording import shown

_MOST_NAMED = 30  # run.json has them all


def named(labels: Sequence[str], most: int = _MOST_NAMED) -> str:
    more = f" and {len(labels) - most:,} more" if len(labels) > most else ""
    return ", ".join(map(shown, labels[:most])) + more


def not_in_graph(labels: Sequence[str]) -> str:
    return f"Not in the graph: {named(labels)}."


def in_no_group(outcome: Outcome) -> Iterator[str]:
    if labels := outcome.groups.get("in_no_group"):
        yield f"In none of these groups: {named(labels)}."


def around_summary(outcome: Outcome) -> Iterator[str]:
    yield from in_no_group(outcome)
    if labels := outcome.groups.get("not_in_graph"):
        yield not_in_graph(labels)
    if any(
        len(outcome.groups.get(key, ())) > _MOST_NAMED for key in ("in_no_group", "not_in_graph")
    ):
        yield "run.json names them all."
