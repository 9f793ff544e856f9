import pytest

TAIL = "p,q\nq,r\nr,p\nr,s\n"


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("1 2\n3 4\n5 6\n", {}, "perfect matching"),
        ("1 2\n1 3\n4 1\n", {}, 'every edge ends in "1"'),
        ("1 2\n1 3\n1 4\n2 3\n2 4\n3 4\n", {}, "complete"),
        ("1 2 0.1\n1 3 0.5\n2 3 0.9\n", {}, "with --min-weight"),
        ("1 1\n2 2\n", {}, "Every edge is a loop"),
        ("1 2\n2 3\n", {"mutual": True}, "--mutual dropped every edge"),
        ("1 2 150\n2 3 999\n", {"min_weight": 0.7}, "No edge was dropped by --min-weight"),
        (
            "1 2 150\n2 3 999\n",
            {"max_weight": 0.7},
            "--max-weight. The weights run from 150 to 999",
        ),
        ("from,to,FDR\na,b,0.01\nb,c,0.9\n", {"min_weight": 0.05}, "pass --max-weight"),
        (TAIL + "A B,p\nA\u00a0B,q\n", {}, "differ only by spaces"),
        (TAIL + 'A B,p\n"A B ",q\n', {}, "differ only by spaces"),
        (TAIL + "A  B,p\nA   B,q\n", {}, "differ only by spaces"),
        (TAIL + "Jos\u00e9,p\nJose\u0301,q\n", {}, "Unicode form"),
        (TAIL + "ab,p\na\u200bb,q\n", {}, "Unicode form"),
        (TAIL + "10,p\n10.0,q\n9,p\n-1,p\n", {}, 'a trailing ".0"'),
        (TAIL + "p,NA\nq,NA\n", {}, '"NA" was read as a vertex'),
    ],
)
def test_a_doubtful_graph_gets_a_warning(read, text, options, warning):
    assert warning in read(text, **options).warnings


@pytest.mark.parametrize(
    "text", [TAIL, "1 2\n2 3\n1 3\n", TAIL + "1.0,p\nJose\u0301,q\nA\u00a0B,p\n10,q\n"]
)
def test_an_ordinary_graph_gets_none(read, text):
    assert not read(text).warnings


@pytest.mark.parametrize(
    "rows",
    [
        "a,1,0.9,0.1,0\nb,0.9,1,0.2,0.8\nc,0.1,0.2,1,0\nd,0,0.8,0,0.1\n",
        "a,1\nb,0.9,1\nc,0.1,0.2,1\nd,0,0.8,0,1\n",
    ],
)
def test_a_matrix_is_counted_in_pairs(read, rows):
    found = read(",a,b,c,d\n" + rows, min_weight=0.5)
    assert (found.pairs, found.reading.light_edges, found.reading.repeats) == ("a-b b-d", 2, 0)
    assert found.reading.weight_range == (0.1, 0.9)
