PATH = "a-b b-c"


def test_a_header_that_is_a_comment_costs_no_edge(read):
    assert read("#alpha,beta\na,b\nb,c\n", header=True).pairs == PATH


def test_a_header_is_found_below_any_number_of_comments(read):
    assert read("# remark\n" * 100_000 + "from,to\na,b\nb,c\n").pairs == PATH


def test_an_edge_may_look_like_a_header_of_numbers(read):
    assert read("0,1\n1,2\n0,1\n", header=True).pairs == "0-1 1-2"


def test_no_header_makes_the_first_row_an_edge(read):
    assert read("from to\nto x\n", header=False).pairs == "from-to to-x"
