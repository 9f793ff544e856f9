"""NumPy's formats and Parquet."""

import io
import random
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest
import scipy.sparse

from qcmine.errors import InputError

ENDS = np.array([[5, 6], [6, 7], [5, 7], [7, 8]])
PAIRS = "5-6 5-7 6-7 7-8"


def saved(save, *arrays, **options):
    file = io.BytesIO()
    save(file, *arrays, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "array",
    [
        ENDS,
        ENDS.T,
        ENDS.astype("U"),
        ENDS.astype("S"),
        np.column_stack([ENDS, [0.5, 0.25, 0.5, 1]]),
        np.rec.fromarrays([[0.5] * 4, *ENDS.T], names="weight,source,target"),
    ],
)
def test_a_narrow_array_is_a_table_of_edges(read, array):
    assert read(saved(np.save, array)).pairs == PAIRS


def test_an_array_that_could_be_either_is_a_matrix_with_a_warning(read):
    file = saved(np.save, np.array([[0, 1, 5], [1, 2, 5], [2, 3, 5]]))
    assert "--columns 1,2" in read(file).warnings
    assert read(file, columns=(1, 2)).pairs == "0-1 1-2 2-3"


def test_a_narrow_array_of_zeros_and_ones_is_a_bipartite_matrix(read):
    assert read(saved(np.save, np.array([[1, 0], [1, 1], [0, 0]]))).pairs == "L1-R1 L2-R1 L2-R2"


def test_sparse_entries_for_one_cell_add_up(read):
    matrix = scipy.sparse.coo_array(([1, -1, 2, 3], ([0, 0, 1, 1], [1, 1, 2, 2])), (3, 3))
    assert read(saved(scipy.sparse.save_npz, matrix), weighted=True).weights == {"1-2": 5}


def test_scipy_is_not_needed(read, monkeypatch):
    file = saved(scipy.sparse.save_npz, scipy.sparse.csr_array([[0, 1], [0, 0]]))
    monkeypatch.setitem(sys.modules, "scipy.sparse", None)
    assert read(file).pairs == "0-1"


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (saved(np.save, np.array([{"a": 1}])), "pickled"),
        (saved(np.savez, np.array([{"a": 1}])), "pickled"),
        (saved(np.save, np.ones((2, 2, 2))), "shape"),
        (saved(np.save, np.ones((0, 2_000_000_000))), "shape"),
        (saved(np.save, np.eye(2) * 1j), "complex"),
        (saved(np.save, np.array([["a\0b", "c"]])), "not text"),
        (saved(np.savez, x=ENDS, y=ENDS), '"x", "y"'),
        (saved(np.save, np.eye(3))[:-1], "cut short"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_array_that_is_no_graph_is_refused(read, file, cause):
    with pytest.raises(InputError, match=cause):
        read(file)


def test_a_declared_shape_costs_no_memory(read):
    size = 2_000_000_000
    sparse = saved(scipy.sparse.save_npz, scipy.sparse.coo_array(([1], ([0], [9])), (size, size)))
    header = {"descr": "<f8", "fortran_order": False, "shape": (size, size)}
    dense = saved(np.lib.format.write_array_header_1_0, header)
    read(sparse)  # to compile
    tracemalloc.start()
    assert read(sparse).labels == ["0", "9"]
    with pytest.raises(InputError, match="cut short"):
        read(dense)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20 << 20


@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
@pytest.mark.filterwarnings("error")
def test_a_sparse_matrix_with_wrong_parts_gives_a_graph_or_an_error(read, layout):
    matrix = scipy.sparse.csr_array(np.eye(4, k=1)).asformat(layout)
    parts = dict(np.load(io.BytesIO(saved(scipy.sparse.save_npz, matrix))))
    odd = [[], [-1, 9], [2**62, 2**62], [0, 0], "csr", 7, [[1]], [0.5], np.zeros((1, 0, 0))]
    rng, refused = random.Random(layout), 0
    for _ in range(100):
        changed = {key: rng.choice([*odd, *parts.values()]) for key in rng.sample(list(parts), 2)}
        if rng.random() < 0.5:
            changed.popitem()
        try:
            assert read(saved(np.savez, **parts | changed)).reading.format == "npz"
        except InputError:
            refused += 1
    assert refused > 30


def test_parquet_is_read_as_a_table_is(read):
    frame = pd.DataFrame({"weight": [0.9, 0.1, 0.8], "source": list("abc"), "target": list("bca")})
    frame.index = [10, 20, 40]
    frame["tags"], frame["when"] = [[1], [], [2]], pd.Timestamp("2020-01-01")
    for variant in (frame, frame.astype({"source": "category"})):
        file = variant.to_parquet()
        assert read(file, min_weight=0.5).pairs == "a-b a-c"
        assert read(file, max_weight=0.5).pairs == "b-c"
        assert read(file, mutual=True).pairs == ""
        assert read(file, weighted=True).weights == {"a-b": 0.9, "b-c": 0.1, "a-c": 0.8}
    assert read(frame.to_parquet(), columns=("source", "tags")).pairs == "1-a 2-c"
    with pytest.raises(InputError, match="holds records"):
        read(frame.assign(tags=[{"kind": 1}] * 3).to_parquet(), columns=("source", "tags"))


def test_a_missing_end_in_parquet_does_not_round_the_other_ids(read):
    big = 2**60 + 1
    file = pd.DataFrame({"from": [big, 1], "to": [big + 2, None]}, dtype="Int64").to_parquet()
    with pytest.raises(InputError, match="an end is missing"):
        read(file)
    assert read(file, skip_bad_lines=True).pairs == f"{big}-{big + 2}"


def test_parquet_may_hold_a_matrix(read):
    values = np.eye(4, k=1) + np.eye(4, k=-1)
    assert read(pd.DataFrame(values, [*"abcd"], [*"abcd"]).to_parquet()).pairs == "a-b b-c c-d"
    assert read(pd.DataFrame(values).to_parquet()).pairs == "0-1 1-2 2-3"


def test_parquet_without_pyarrow_names_the_extra(read, monkeypatch):
    file = pd.DataFrame(ENDS, columns=["from", "to"]).to_parquet()
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"pip install 'qcmine\[parquet\]'"):
        read(file)


@pytest.mark.parametrize(("offset", "value", "cause"), [(10, 9, "Deflate64"), (8, 1, "a password")])
def test_a_sound_zip_that_cannot_be_unpacked_is_not_called_damaged(read, offset, value, cause):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("graph.txt", "1 2\n")
    data = bytearray(file.getvalue())
    data[data.index(b"PK\x01\x02") + offset] = value
    with pytest.raises(InputError, match=cause) as refusal:
        read(bytes(data))
    assert "damaged" not in str(refusal.value)
