"""Matrices of p-values and distances, in which the smallest values are the strongest."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy import io as scipy_io
from scipy import sparse, stats

import qcmine

DATA = np.random.default_rng(0).normal(size=(3000, 12))
DATA[:, 1:3] += 10 * DATA[:, :1]
DATA[:, 4] += 0.1 * DATA[:, 3]
P = stats.spearmanr(DATA).pvalue
SIGNIFICANT = np.argwhere(np.triu(P <= 0.05, 1))


def saved(write, values):
    file = io.BytesIO()
    write(file, values)
    return file.getvalue()


WRITERS = {
    "savetxt": lambda values: saved(np.savetxt, values),
    "npy": lambda values: saved(np.save, values),
    "mtx": lambda values: saved(scipy_io.mmwrite, values),
    "pandas": lambda values: pd.DataFrame(values).to_csv(),
    "R": lambda values: pd.DataFrame(values).mask(np.eye(12) > 0).to_csv(na_rep="NA"),
    "rounded": lambda values: pd.DataFrame(values).round(4).to_csv(),
    "blank half": lambda values: pd.DataFrame(values).where(np.tri(12) > 0).to_csv(),
    "zero half": lambda values: pd.DataFrame(np.triu(values)).to_csv(),
}


@pytest.mark.parametrize("way", WRITERS)
def test_max_weight_keeps_a_p_value_of_zero_and_says_so(read, way):
    assert P[0, 1] == P[0, 2] == P[1, 2] == 0
    found = read(WRITERS[way](P), max_weight=0.05)
    first = int(way == "mtx")
    assert found.edges == {tuple(sorted(map(str, pair + first))) for pair in SIGNIFICANT}
    assert "off its diagonal, read as edges" in found.notes + found.warnings
    assert found.reading.light_edges == 66 - len(SIGNIFICANT)


@pytest.mark.parametrize("form", [np.array, pd.DataFrame])
def test_an_array_or_a_frame_keeps_its_zeros_too(form):
    assert qcmine.mine(form(P), 1, 3, max_weight=1e-3) == [{0, 1, 2}]


def test_a_masked_entry_is_no_edge():
    assert qcmine.mine(np.ma.masked_greater(P, 1e-3), 1, 3, min_weight=0, max_weight=1e-9) == [
        {0, 1, 2}
    ]


def test_the_zeros_of_a_sparse_network_are_no_edges_unless_min_weight_is_zero(read):
    text = ",a,b,c,d\na,0,0.2,0,0\nb,0.2,0,0.9,0\nc,0,0.9,0,0\nd,0,0,0,0\n"
    found = read(text, max_weight=0.5)
    assert found.pairs == "a-b" and "pass --min-weight 0" in found.warnings
    assert read(text, min_weight=0, max_weight=0.5).pairs == "a-b a-c a-d b-d c-d"
    assert not read(text, min_weight=0.01, max_weight=0.5).warnings


def test_a_few_zeros_among_distances_are_edges_with_a_warning(read):
    text = ",a,b,c,d\na,0,0,7,9\nb,0,0,7,9\nc,7,7,0,2\nd,9,9,2,0\n"
    found = read(text, max_weight=3)
    assert found.pairs == "a-b c-d" and "--min-weight above 0" in found.warnings
    assert read(text, min_weight=1, max_weight=3).pairs == "c-d"


def test_max_weight_keeps_a_stored_zero(read):
    matrix = sparse.coo_array(([0, 0.5], ([0, 1], [1, 2])), (3, 3))
    found = read(saved(scipy_io.mmwrite, matrix), max_weight=0.05)
    assert found.pairs == "1-2" and "stored zero" in found.warnings


@pytest.mark.parametrize("rows", [slice(None), slice(30)])
@pytest.mark.parametrize("columns", [slice(None), slice(5, None)])
def test_p_values_never_pass_for_strengths_in_silence(read, rows, columns):
    text = pd.DataFrame(stats.spearmanr(DATA[rows, columns]).pvalue).to_csv()
    assert "--min-weight keeps the weakest" in read(text, min_weight=0.05).warnings
    assert "p-values" in read(text, weighted=True).warnings


def test_correlations_are_not_taken_for_p_values(read):
    text = pd.DataFrame(DATA).corr().abs().to_csv()
    found = read(text, weighted=True, min_weight=0.05)
    assert found.weights and not found.warnings


@pytest.mark.filterwarnings("ignore:The graph is nearly complete")
def test_the_values_of_a_matrix_can_be_named_as_strengths():
    assert qcmine.read_graph(P).weights is None
    assert qcmine.read_graph(P, weight_column="value").weights == "value"
