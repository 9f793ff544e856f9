import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from qcmine.graph.build import build_graph
from qcmine.graph.labels import Labels

LABELS = st.one_of(
    st.integers(-20, 20).map(str),
    st.integers(-(10**21), 10**21).map(str),
    st.text("-01é", max_size=3),
    st.text("ab\0", max_size=3).map("a long stem ".__add__),
    st.text("ab", max_size=20),
    st.tuples(st.sampled_from(["", "-"]), st.text("19", min_size=19, max_size=20)).map("".join),
    st.text(),
)


def rank(label):
    return (0, int(label)) if re.fullmatch(r"0|-?[1-9][0-9]*", label) else (1, label)


def ends(pairs):
    return np.array(pairs, np.int32).reshape(-1, 2).T


@given(st.lists(LABELS, unique=True, max_size=40))
def test_integers_come_first_by_value_and_then_text_by_code_point(names):
    built = build_graph(*ends([]), Labels.of(names))
    assert list(built.graph.labels) == sorted(names, key=rank)


def test_equal_labels_stay_apart():
    names = ["1", "a label that comes twice", "1", "a label that comes twice", "", ""]
    assert list(build_graph(*ends([]), Labels.of(names)).graph.labels) == sorted(names, key=rank)


@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5))), st.booleans())
def test_rows_hold_the_distinct_neighbours_ascending(pairs, mutual):
    built = build_graph(*ends(pairs), Labels.of("fedcba"), mutual=mutual)
    arcs = {(5 - u, 5 - v) for u, v in pairs if u != v}
    back = {(v, u) for u, v in arcs}
    kept = arcs & back if mutual else arcs | back
    for v in range(6):
        assert built.graph.around(v).tolist() == sorted(w for u, w in kept if u == v)
    assert built.loops == sum(u == v for u, v in pairs)
    assert built.one_way == len((arcs | back) - kept) // 2
    assert built.loops + built.repeats + built.one_way + built.graph.edge_count == len(pairs)


@pytest.mark.parametrize("mutual", [False, True])
def test_each_pair_keeps_its_greatest_weight_in_the_graph_and_in_a_subgraph(mutual):
    rng = np.random.default_rng(1)
    (sources, targets), weights = rng.integers(20, size=(2, 300), dtype=np.int32), rng.random(300)
    labels = Labels.of(map(str, rng.permutation(20)))
    whole = build_graph(sources, targets, labels, mutual=mutual, weights=weights).graph
    for graph in (whole, whole.induced(np.arange(1, 20, 2, dtype=np.int32))):
        assert graph.edge_count > 5
        for v, name in enumerate(graph.labels):
            for at in range(*graph.starts[v : v + 2]):
                pair = {name, graph.labels[graph.neighbours[at]]}
                listed = zip(sources, targets, weights, strict=True)
                assert graph.weights[at] == max(
                    w for a, b, w in listed if {labels[a], labels[b]} == pair
                )
