"""Frames and Series whose index holds the ends, and those whose index does not."""

import networkx as nx
import pandas as pd
import pytest

import qcmine

pytestmark = pytest.mark.filterwarnings("error::qcmine.InputWarning")

KARATE = nx.karate_club_graph()
ENDS = ["mentor", "pupil"]


@pytest.fixture(params=[int, "n{}".format])
def graph(request):
    return nx.relabel_nodes(KARATE, request.param)


def pairs_in(given, **options):
    sets = qcmine.mine(given, 1, 2, **options)
    return {frozenset((u, v)) for members in sets for u in members for v in members if u != v}


@pytest.mark.parametrize(
    "form",
    [
        lambda links: links.set_index(ENDS),
        lambda links: links.set_index("mentor"),
        lambda links: links.groupby(ENDS).weight.sum(),
        lambda links: links.groupby(ENDS).agg(weight=("weight", "sum"), n=("weight", "size")),
        lambda links: links.set_index(ENDS).rename_axis([None, None]).assign(p=0.5),
        lambda links: links.set_index(ENDS).rename_axis([None, None]).assign(n=range(78)),
        lambda links: links.set_index(ENDS).weight.unstack(fill_value=0).stack().rename(None),
        lambda links: pd.concat({"old": links[:40], "new": links[40:]}),
        lambda links: links.rename(index="e{}".format),
        lambda links: links.rename_axis("edge"),
    ],
)
def test_the_ends_are_found_in_the_index_or_beside_it(graph, form):
    given = form(nx.to_pandas_edgelist(graph, *ENDS))
    strong = {frozenset((u, v)) for u, v, weight in graph.edges(data="weight") if weight >= 3}
    assert pairs_in(given, min_weight=3) == strong


def test_columns_may_name_levels_of_the_index(graph):
    frame = nx.to_pandas_edgelist(graph).set_index(["weight", "source"])
    assert pairs_in(frame, columns=("source", "target")) == set(map(frozenset, graph.edges))


def test_a_series_of_pairs_is_read_and_one_of_labels_is_refused():
    assert pairs_in(pd.Series([(1, 2), (2, 3)])) == {frozenset((1, 2)), frozenset((2, 3))}
    with pytest.raises(qcmine.InputError, match="reset_index"):
        pairs_in(pd.Series({"a": "b", "b": "c"}))
