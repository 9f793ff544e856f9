"""Follow the advice of each refusal: it must not lead to a second one, nor to a wrong graph."""

import csv
import random
import re

import pytest

from qcmine.errors import InputError
from qcmine.wording import options_in


def pieces_of_advice(message):
    """The options that a message gives values for. Those that stand side by side go together."""
    groups = map(options_in, re.findall(r"\0[^\0]+\0(?: \0[^\0]+\0)*", message))
    return [
        {name: tuple(value) if isinstance(value, list) else value for name, value in group}
        for group in groups
        if all(value is not None for _, value in group)
    ]


def follow(read, content, name="graph", **given):
    """What each piece of advice gives, in the order of the message."""
    with pytest.raises(InputError) as error:
        read(content, name, **given)
    advised = pieces_of_advice(error.value.message)
    for advice in advised:
        if "correlate" in advice:  # it asks for a threshold next, and shows some to choose from
            advice["min_weight"] = 0.9
    return [read(content, name, **given | advice) for advice in advised]


# A file, and the graph that each piece of advice says that it gives.
CASES = {
    "lists from 0": ("1 2\n0 2\n0 1 3\n2\n", ["0-1 0-2 0-3 1-2", "0-1 0-2 1-2 2-3"]),
    "lists with their vertex": ("1 2 3\n2 4\n", ["1-2 1-3 2-4", "1-2 2-4"]),
    "lists of words": ("a b c\nb d\n", ["a-b b-d", "a-b a-c b-d", "b-d"]),
    "lists below a header": (
        "node,friend\na,b,c\nb,d\nc,d\n",
        ["a-b b-d c-d", "a-b a-c b-d c-d", "b-d c-d"],
    ),
    "lists with a kind": (
        "a likes b c\nb likes d\nd hates a\n",
        ["a-b a-d b-d", "a-b a-c a-d b-d", "a-d b-d"],
    ),
    "a total at the side": ("from,to,sum\na,b,1,3\nb,c,2\nc,d,0\n", ["a-b b-c c-d", "b-c c-d"]),
    "a square without names": ("0 1 0\n1 0 1\n0 1 0\n", ["0-1 1-2", "0-1"]),
    "fractions in a square": ("0 .5 0\n.7 0 .2\n0 .1 0\n", ["0-2", "0-1 1-2"]),
    "fractions in no square": ("0.1 0.2 0.3\n0.5 0.7 0.9\n", ["0-1"]),
    "fractions beside names": ("a,.1,.2,.3\nb,.5,.7,.9\nc,.3,.2,.1\nd,.5,.9,.1\n", ["a-b"]),
    "one end and a measure": ("a 0.5\n" * 20, []),
    "two readings": ("a binds x\nb binds y\n", ["a-x b-y", "a-binds b-binds"]),
    "a line of sizes": ("3 12\n" + "1 2\n2 3\n" * 6, ["1-2 2-3", "1-2 12-3 2-3"]),
    "bars": ("a|b\nb|c\n", ["a-b b-c"]),
    "double colons": ("a::b::5\nb::c::3\n", ["a-b b-c"]),
    "a title": ("A title\nalpha,beta\na,b\nb,c\n", ["a-b b-c"]),
    "single words": ("a\nb\nc\n", []),
    "two tables": ("Name,Town\na,x\nb,y\n\nKey,Source,Target\ne1,a,b\ne2,b,c\n", ["a-b b-c"]),
    "a last line": ("a b\nb c\nTotal\n", ["a-b b-c"]),
    "totals below a matrix": (",a,b\na,0,1\nb,1,0\nTotal,1,1\n", ["a-b"]),
    "a matrix cut short": (",1,2,3\n1,0,1,0\n2,1,0,1\n", ["1-2 2-3"]),
}


@pytest.mark.parametrize(("text", "graphs"), CASES.values(), ids=CASES)
def test_each_piece_of_advice_gives_the_graph_that_it_describes(read, text, graphs):
    assert [found.pairs for found in follow(read, text)] == graphs


@pytest.mark.parametrize("vertices", [30, 3000])
@pytest.mark.parametrize(("layers", "has_sizes"), [(2, False), (2, True), (20, True)])
def test_the_first_advice_for_layers_gives_the_ends(read, vertices, layers, has_sizes):
    rng = random.Random(0)
    sources = range(1, 21)
    rows = sorted(
        {
            (rng.randint(1, layers), rng.choice(sources), rng.randint(1, vertices))
            for _ in range(400)
        }
    )
    lines = [(layers, vertices, vertices)] * has_sizes + rows
    text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
    found = follow(read, text, weighted=True)[0]
    assert found.edges == {tuple(sorted((str(u), str(v)))) for _, u, v in rows if u != v}
    assert set(found.labels) == {str(end) for row in rows for end in row[1:]}
    assert found.weights is None


@pytest.mark.parametrize("table", ["misread", "inputs"])
def test_the_advice_on_a_real_file_leads_to_its_graph(read, data, table):
    with (data / f"{table}.tsv").open(newline="") as file:
        rows = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    followed = 0
    for row in rows:
        if row["must"] != "read or stop" or row["options"]:
            continue
        content = (data / table / row["file"]).read_bytes()
        try:
            read(content, row["file"])
        except InputError:
            sizes = [(len(g.labels), len(g.edges)) for g in follow(read, content, row["file"])]
            assert not sizes or (int(row["vertices"]), int(row["edges"])) in sizes, row["file"]
            followed += len(sizes)
    assert followed
