import pytest


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("a b 0 m 0.5\nb c 0 m 0.7\n", "5"),
        ("a b 1 1700000000\nb c 1 1700000001\n", "3"),
        ("a b 1700000000 4\nb c 1700000001 2\n", "4"),
        ("0.5 a b\n0.7 b c\n", "1"),
        ("from,to,pvalue,r\na,b,0.01,0.5\nb,c,0.02,0.7\n", "r"),
        ("from,to,pubmed_id,year,calls\na,b,7,2001,3\nb,c,8,2002,4\n", "calls"),
    ],
)
def test_the_weights_are_the_column_that_is_a_strength(read, text, column):
    found = read(text, weighted=True)
    assert found.reading.weight_column == column and found.weights


def test_of_two_columns_that_may_be_strengths_neither_is_used(read):
    found = read("from,to,calls,age\na,b,1,30\nb,c,2,40\n", weighted=True)
    assert found.weights is None and '"calls" or "age"' in found.warnings


def test_max_weight_applies_to_the_p_values(read):
    assert read("from,to,score,FDR\na,b,9,0.01\nb,c,0,0.5\n", max_weight=0.05).pairs == "a-b"
