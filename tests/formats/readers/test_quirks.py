"""What a format allows and few files use."""

import io

import pytest
import scipy.sparse


@pytest.mark.parametrize("quote", "\"'")
def test_a_quoted_value_of_gdf_may_hold_line_breaks(read, quote):
    nodes = "1,a,'x, y\n\n9,''z''\nend','more\n8'\n2,b\n3,c\n".replace("'", quote)
    edges = "1,2,'one\n1,3'\n2,3\n".replace("'", quote)
    found = read(f"nodedef>name,label,note,other\n{nodes}edgedef>node1,node2,note\n{edges}")
    assert (found.labels, found.pairs) == (["a", "b", "c"], "a-b b-c")


def test_a_quote_that_is_never_closed_is_part_of_a_gdf_value(read):
    nodes = "1,'t Hooft\n2,'b'\n3,\"c\n4,'s Jacob\n"
    found = read(f"nodedef>name,label\n{nodes}edgedef>node1,node2,note\n1,2,Jones'\n3,4\n")
    assert found.pairs == "\"c-'s Jacob 't Hooft-b"


@pytest.mark.parametrize(
    ("size", "vertices", "warns"), [(3, 3, False), (4, 4, False), (9, 4, True)]
)
def test_letter_case_in_dl_is_doubted_unless_the_size_settles_it(read, size, vertices, warns):
    found = read(f"dl n={size} format=edgelist1\nlabels embedded:\ndata:\na b\nb c\nc A\n")
    assert (len(found.labels), "UCINET" in found.warnings) == (
        vertices,
        warns,
    )


@pytest.mark.parametrize("layout", ["csr", "coo", "dia"])
def test_single_precision_in_a_sparse_file_meets_its_threshold(read, layout):
    matrix = scipy.sparse.coo_array(([0.7, 0.6], ([0, 1], [1, 2])), (3, 3), "float32")
    scipy.sparse.save_npz(file := io.BytesIO(), matrix.asformat(layout))
    assert read(file.getvalue(), min_weight=0.7).pairs == "0-1"
