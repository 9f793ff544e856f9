import pytest

BIOGRID = (
    "#BioGRID Interaction ID\tBioGRID ID Interactor A\tBioGRID ID Interactor B"
    "\tOfficial Symbol Interactor A\tOfficial Symbol Interactor B"
    "\tOrganism ID Interactor A\tOrganism ID Interactor B\n"
    "1\t5\t6\tX\tY\t70\t70\n2\t6\t7\tY\tZ\t70\t80\n"
)


def test_a_symbol_of_two_species_gets_a_warning_whose_option_parts_them(read):
    assert not read(BIOGRID).warnings
    text = BIOGRID + "3\t8\t7\tX\tZ\t80\t80\n"
    assert '"X"' in read(text).warnings and "--columns 2,3" in read(text).warnings
    apart = read(text, columns=(2, 3))
    assert (apart.pairs, apart.warnings) == ("5-6 6-7 7-8", "")


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("% asym dynamic\n1 2 +1 5\n1 2 -1 6\n", {}, "removes an edge"),
        ("% sym positive\n1 2 1\n1 2 1\n2 3 2\n", {"min_weight": 2}, "not added up"),
        ("Var1,Var2,value\nx,x,0\nx,y,0\ny,z,1\n", {}, "weight 0"),
    ],
)
def test_rows_that_may_not_each_be_an_edge_get_a_warning(read, text, options, warning):
    assert warning in read(text, **options).warnings


def test_konect_weights_are_doubted_only_if_a_pair_comes_twice(read):
    text = "% sym positive\n1 2 1\n2 3 2\n"
    assert not read(text, weighted=True).warnings + read(text, min_weight=2).warnings
    assert "not added up" in read(text + "2 1 1\n", weighted=True).warnings
