"""Cross tables and pivot tables, whose rows and columns are not the same."""

import networkx as nx
import pandas as pd
import pytest

import qcmine

LINKS = nx.to_pandas_edgelist(nx.karate_club_graph())
FORMS = {
    "crosstab": lambda links: pd.crosstab(links.source, links.target),
    "blanks": lambda links: links.pivot(index="source", columns="target", values="weight"),
    "zeros": lambda links: links.pivot_table("weight", "source", "target", fill_value=0),
}


def labelled(source, target):
    return LINKS.assign(
        source=LINKS.source.map(source.format), target=LINKS.target.map(target.format)
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("labels", [("n{}", "n{}"), ("row{}", "col{}"), ("{}", "{}")])
def test_a_cross_table_is_refused_with_the_option_that_reads_it(read, form, labels):
    links = labelled(*labels)
    table = FORMS[form](links)
    with pytest.raises(qcmine.InputError, match="--format matrix") as error:
        read(table.to_csv())
    assert "--columns" not in str(error.value)
    found = read(table.to_csv(), format="matrix")
    assert found.edges == {tuple(sorted(pair)) for pair in links[["source", "target"]].to_numpy()}
    assert ("different things" in found.warnings) == (labels[0] == "{}")


@pytest.mark.parametrize("form", FORMS)
def test_a_frame_is_treated_as_its_file_is(form):
    table = FORMS[form](labelled("n{}", "n{}"))
    with pytest.raises(qcmine.InputError, match='format="matrix"'):
        qcmine.read_graph(table)
    assert qcmine.read_graph(table, format="matrix").edge_count == len(LINKS)


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (",a,b,c,d\nb,1,0,0,1\nd,0,0,1,0\n", "a-b b-d c-d"),
        (",a,b\na,0,1\nb,0,0\nc,1,1\n", "a-b a-c b-c"),
    ],
)
def test_one_side_may_be_a_part_of_the_other(read, text, pairs):
    with pytest.raises(qcmine.InputError, match="--format matrix"):
        read(text)
    assert read(text, format="matrix").pairs == pairs


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (",x,y,All\na,1,0,1\nb,1,1,2\nAll,2,1,3\n", "holds totals"),
        (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", "holds totals"),
        (",Al,Joe,Ed\nAl,0,2,3\nJo,2,0,4\nEd,3,4,0\n", "spell them alike"),
    ],
)
def test_totals_and_misspelled_names_get_a_warning(read, text, warning):
    assert warning in read(text, format="matrix").warnings
