"""How many shuffles of the network give groups their q-values, and what is said of those."""

from collections.abc import Iterator
from fractions import Fraction

from qcmine.job.numbers import spell_gamma
from qcmine.job.outcome import Outcome
from qcmine.wording import counted, option

TRUSTED = 0.05  # the greatest q-value of a group that is shown as more than chance
_MOST_EDGES = 1_200_000  # a larger graph is shuffled only if the user asks
# A larger graph starts with fewer copies, which hold about so many edges in all. It usually has
# more groups, so each copy says more about their false discovery rate.
_EDGES_IN_COPIES, _FEWEST_SHUFFLES = 400_000, 2
# The most with which a lone group must beat every copy to be trusted. From 40 on it may lose to
# one, and that doubles the share of random networks that have a trusted group, to one in 20.
_MOST_SHUFFLES = 39


def planned_shuffles(edges: int, shuffles: int | None, fdr: Fraction | None) -> int:
    """Unless the user gave the number, more follow for as long as the best group needs them."""
    if shuffles is not None:
        return shuffles
    if edges > _MOST_EDGES and not fdr:
        return 0
    return min(max(_EDGES_IN_COPIES // edges, _FEWEST_SHUFFLES), _MOST_SHUFFLES)


def trust_summary(outcome: Outcome, shuffles: int | None, fdr: Fraction | None) -> Iterator[str]:
    """Of a complete run, given its job's options."""
    figures, found = outcome.groups, outcome.results or 0
    if not (done := figures.get("shuffles")):
        if found and shuffles is None:
            # Release 0.2.0 made no shuffles, and stored no count of them.
            why = "an earlier release found them" if done is None else "the graph is large"
            asking = f"{option('shuffles', 2)} and " if done == 0 else ""
            yield f"They have no q-values, as {why}. Pass {asking}{option('overwrite', True)}."
        return
    source = f"by {counted(done, 'shuffle')} of the network"
    if fdr is None:
        verb = "has" if figures["trusted"] == 1 else "have"
        yield f"{figures['trusted']:,} of them {verb} q <= {TRUSTED}, {source}."
    else:
        dropped = counted(figures["dropped"], "group")
        yield f"Left out: {dropped} with q > {spell_gamma(fdr)}, {source}."
    if figures["needs_shuffles"]:
        yield f"The best group beat every shuffle. More {option('shuffles')} may lower its q-value."
    elif found and figures["trusted"]:
        yield "A small q speaks against random wiring, but not against a bias in the data."


def unshuffled_caveat(fdr: Fraction | None) -> str:
    """Of a run that had all its groups when it was stopped."""
    unfiltered = f", and {option('fdr')} has not been applied" if fdr else ""
    return f"The run is not complete: these groups have no q-values yet{unfiltered}."
