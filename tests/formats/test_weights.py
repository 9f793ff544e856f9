import pytest

from qcmine.errors import InputError
from qcmine.formats.options import ReadOptions
from qcmine.messages import Watcher
from qcmine.running.source import file_source

WEIGHTED = {
    "table": "1 2 0.3\n2 3 2\n2 1 0.1\n3 3 NA\n",
    "braces": "1 2 {'weight': 0.3}\n2 3 {'weight': 2}\n",
    "matrix": "n,1,2,3\n1,0,0.3,0\n2,0.3,0,2\n3,0,2,0\n",
    "mtx": "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 0.3\n2 3 2\n",
    "dimacs": "p edge 3 2\ne 1 2 0.3\ne 2 3 2\n",
    "metis": "3 2 1\n2 0.3\n1 0.3 3 2\n2 2\n",
    "pajek": "*Vertices 3\n*Edges\n1 2 0.3\n*Arcs\n2 3 2\n",
    "gml": "graph [ edge [ source 1 target 2 value 0.3 ] edge [ source 2 target 3 value 2 ] ]",
}


@pytest.mark.parametrize("text", WEIGHTED.values(), ids=WEIGHTED)
def test_weights_travel_with_the_graph_only_if_asked_for(read, text):
    assert read(text, weighted=True).weights == {"1-2": 0.3, "2-3": 2}
    assert read(text).weights is None


@pytest.mark.parametrize("text", ["a b\nb c\n", "p edge 3 2\ne 1 2\ne 2 3\n"])
def test_a_file_without_weights_gives_none_and_no_warning(read, text):
    found = read(text, weighted=True)
    assert (found.weights, found.warnings) == (None, "")


@pytest.mark.parametrize(
    ("name", "values", "kind"),
    [
        ("adj.P.Val", (0.01, 0.2), "p-values"),
        ("distance_km", (3, 4), "distances"),
        ("Year", (3, 4), "times"),
        ("x", (1700000000, 1600000000), "times"),
    ],
)
def test_a_doubtful_column_is_used_only_if_named_and_never_in_silence(read, name, values, kind):
    text = f"from,to,{name}\na,b,{values[0]}\nb,c,{values[1]}\n"
    guessed, named = read(text, weighted=True), read(text, weighted=True, weight_column=name)
    assert guessed.weights is None
    assert "--weight-column" in guessed.warnings
    assert named.weights == {"a-b": values[0], "b-c": values[1]}
    assert kind in named.warnings


@pytest.mark.parametrize(
    ("value", "cause"), [("-1", "negative"), ("NA", "missing"), ("inf", "inf")]
)
def test_unusable_weights_give_a_warning_if_guessed_and_a_stop_if_named(read, value, cause):
    text = f"from,to,weight\na,b,1\nb,c,{value}\n"
    guessed = read(text, weighted=True)
    assert (guessed.pairs, guessed.weights) == ("a-b b-c", None)
    assert cause in guessed.warnings
    with pytest.raises(InputError, match=cause):
        read(text, weighted=True, weight_column="weight")


def test_weights_are_judged_after_the_options_have_applied(read):
    text = "a b -0.5\nb c 0.25\nc b 0.5\n"
    assert read(text, weighted=True, abs_weight=True).weights == {"a-b": 0.5, "b-c": 0.5}
    assert read(text, weighted=True, min_weight=0).weights == {"b-c": 0.5}
    assert read(text, weighted=True, mutual=True, abs_weight=True).weights == {"b-c": 0.5}


def test_max_weight_keeps_small_values_and_they_are_no_strengths(read):
    found = read("a b 0.05\nb c 0.051\nc d 0.01\n", weighted=True, max_weight=0.05, weight_column=3)
    assert (found.pairs, found.weights) == ("a-b c-d", None)
    assert "--max-weight" in found.warnings


def test_a_source_names_the_column_that_was_used_and_passes_warnings_on(tmp_path):
    warnings, watcher, path = [], Watcher(), tmp_path / "graph"
    watcher.warn = warnings.append
    path.write_text("a b 2\nb c 3\n")
    assert file_source(str(path), ReadOptions(), watcher, True)()[1]["weights"] == "column 3"
    assert file_source(str(path), ReadOptions(), watcher)()[1]["weights"] is None
    assert not warnings
    path.write_text("a b 2\nb c -3\n")
    assert file_source(str(path), ReadOptions(), watcher, True)()[1]["weights"] is None
    assert "negative" in warnings[0]


def test_weights_that_are_all_zero_are_called_so(read):
    assert 'All the weights ("w") are zero' in read("u,v,w\na,b,0\n", weighted=True).warnings


def test_weights_that_are_zero_from_each_vertex_to_itself_are_distances(read):
    text = "a a 0\na b 0.02\nb b 0\nb c 0.15\nc c 0\n"
    found = read(text, weighted=True)
    assert found.weights is None
    assert "look like distances" in found.warnings and "--max-weight" in found.warnings
    assert "keeps the weakest" in read(text, min_weight=0.1).warnings
    assert read(text + "a c 0\n", weighted=True).weights  # an adjacency matrix, in rows


def test_among_e_values_zero_is_not_called_no_edge(read):
    text = "a b 0.0\n" + "".join(f"a v{i} 1e-{9 * i}\n" for i in range(12))
    warnings = read(text, weighted=True).warnings
    assert "--max-weight" in warnings and "--min-weight" not in warnings


def test_negative_pairs_are_said_to_count(read):
    warnings = read("a b 0.5\nb c -0.5\n", weighted=True).warnings
    assert "negative pairs count as ties" in warnings and "--min-weight 0" in warnings
