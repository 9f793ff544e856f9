from functools import partial

import numpy as np
import pytest

from qcmine.errors import InputError
from qcmine.formats.arrays import Table, read_entries, read_matrix, read_table


def table(names, rows):
    columns = np.array(rows, object).T
    return partial(read_table, Table(names, rows, len(rows), columns.__getitem__))


def test_a_table_has_its_columns_chosen_and_weighed_as_in_a_file(read_arrays):
    rows = [[0, 0.5, 1, 2.0], [1, 0.1, 2, 3.0], [2, 0.7, 3, 4.0]]
    found = read_arrays(table(["", "score", "from", "to"], rows), weighted=True, min_weight=0.5)
    assert found.weights == {"1-2": 0.5, "3-4": 0.7}
    assert found.reading.columns == ("from", "to")


def test_a_missing_end_stops_a_table(read_arrays):
    with pytest.raises(InputError, match="2: an end is missing"):
        read_arrays(table(["from", "to"], [["a", "b"], ["b", None]]))


def test_a_table_with_the_same_names_on_both_sides_is_a_matrix(read_arrays):
    rows = [["a", 1, 0.9, 0.1], ["b", 0.9, 1, 0.6], ["c", 0.1, 0.6, 1]]
    assert read_arrays(table(["Unnamed: 0", *"abc"], rows), min_weight=0.5).pairs == "a-b b-c"


def test_dense_and_sparse_matrices_agree(read_arrays):
    values = np.array([[0, 2, np.nan], [3, 0, 0], [0, 1, 0]])
    rows, columns = np.indices((3, 3)).reshape(2, -1)
    dense = read_arrays(partial(read_matrix, values), weighted=True)
    sparse = read_arrays(partial(read_entries, (3, 3), rows, columns, values.ravel()), True)
    assert dense.weights == sparse.weights == {"0-1": 3, "1-2": 1}


def test_a_matrix_that_is_not_square_has_two_sides(read_arrays):
    values = np.array([[True, False, False], [False, True, True]])
    assert read_arrays(partial(read_matrix, values)).pairs == "L1-R1 L2-R2 L2-R3"
