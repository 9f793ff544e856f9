import pytest


def line(one, other, score="-", method='psi-mi:"MI:0018"', negative="false"):
    cells = [one, other, *"-" * 40]
    cells[6], cells[14], cells[35] = method, score, negative
    return "\t".join(cells) + "\n"


def test_a_first_row_without_terms_does_not_hide_the_format(read):
    found = read(line("u:a", "u:b", method="-") + line("u:b", "u:c", negative="true"))
    assert (found.reading.format, found.pairs) == ("mitab", "u:a-u:b")


@pytest.mark.parametrize("kind", ["", "author:"])
def test_the_best_of_several_scores_counts_in_any_order(read, kind):
    scores = {"u:a": (0.9, 0.4), "u:b": (0.4, 0.9), "u:c": (0.1, 0.2), "u:d": (0.8, 0.7)}
    text = "".join(line(end, "u:x", f"{kind}{a}|{kind}{b}") for end, (a, b) in scores.items())
    found = read(text, min_weight=0.5)
    assert found.pairs == "u:a-u:x u:b-u:x u:d-u:x" and "several scores" in found.notes
    assert read(text, max_weight=0.5).pairs == "u:a-u:x u:b-u:x u:c-u:x"


def test_a_complex_is_no_interactor_unless_a_database_lists_it_as_one(read):
    text = line("complex:q", "u:a") + line("u:c", "complex:q") + line("u:a", "complex portal:1")
    found = read(text)
    assert sorted(found.labels) == ["complex portal:1", "u:a", "u:c"] and len(found.edges) == 1
    assert "2 lines" in found.warnings


def test_the_order_of_an_interactors_ids_does_not_matter(read):
    lines = [line("u:a|i:1", "u:b|i:2"), line("i:2|u:b", "u:c")]
    for text in ("".join(lines), "".join(reversed(lines))):
        assert read(text).pairs == "i:2|u:b-u:a|i:1 i:2|u:b-u:c"


@pytest.mark.parametrize("delimiter", ",;")
def test_a_file_without_a_header_may_have_been_saved_as_csv(read, delimiter):
    rows = [("u:a", "u:b", "x:0.9"), ("u:b", "u:c", "x:0.1"), ("u:c", "u:d", "x:0.8")]
    text = "".join(line(*row, method='"psi-mi:""MI:0018""(a, b; c)"') for row in rows)
    assert read(text.replace("\t", delimiter), min_weight=0.5).pairs == "u:a-u:b u:c-u:d"
