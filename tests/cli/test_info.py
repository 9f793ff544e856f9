import gzip
import itertools
import json
import math
from fractions import Fraction

import networkx as nx
import pytest
from click.testing import CliRunner

from qcmine.cli.main import commands


def info(*arguments, text=None):
    return CliRunner().invoke(commands, ["info", *map(str, arguments)], input=text)


def figures(*arguments, text=None):
    result = info(*arguments, "--json", text=text)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def test_every_option_reaches_the_reader():
    text = "x|y|z\n-2|a|é\n-2|é|a\n2|a|c\n0|c|é\nbad\n".encode("cp850")
    found = figures(
        *("-", "--format", "edgelist", "--columns", "y, 3", "--header", "--delimiter", "|"),
        *("--encoding", "cp850", "--weight-column", "x", "--min-weight", "1", "--abs-weight"),
        *("--mutual", "--skip-bad-lines"),
        text=gzip.compress(text),
    )
    expected = {"vertices": 3, "edges": 1, "light_edges": 1, "one_way_pairs": 1, "bad_lines": 1}
    expected |= {"columns": ["y", "z"], "container": "gzip", "encoding": "cp850"}
    assert {key: found[key] for key in expected} == expected


def test_the_report_says_how_the_file_was_read_and_what_it_holds():
    result = info("-", "--gamma", "0.5", text="from,to\na,b\nb,c\nc,a\nc,d\nd,c\ne,e\n")
    assert result.stdout.splitlines() == [
        'Format      edgelist, utf-8, separated by ","',
        'Columns     "from" and "to"',
        'First edges "a" - "b", "b" - "c", "c" - "a"',
        "Dropped     1 loop, 1 repeat",
        'Note        Line 1 is a header; the ends are "from" and "to".',
        "Vertices    5 (1 without an edge)",
        "Edges       4",
        "Degrees     0 to 3, median 2, mean 1.6",
        "Degeneracy  2",
        "Largest     at most 3 vertices at γ 0.5",
    ]


def test_the_range_of_the_weights_and_the_warnings_are_shown():
    text = "a b -0.5\nb c 2\nc c 9\n"
    assert "Weights     column 3, from -0.5 to 2\n" in info("-", text=text).stdout
    assert "Warning     Every edge was dropped" in info("-", "--min-weight", 10, text=text).stdout
    found = figures("-", "--min-weight", 10, text=text)
    assert (found["weight_range"], len(found["warnings"])) == ([-0.5, 2], 1)
    assert figures("-", text=text)["warnings"] == []


@pytest.mark.parametrize("gamma", ["1/2", "0.7", "1"])
def test_no_quasi_clique_is_larger_than_the_possible_size(gamma):
    for seed in range(10):
        graph = nx.gnm_random_graph(8, 8 + 2 * seed, seed=seed)
        found = figures("-", "--gamma", gamma, text="\n".join(nx.generate_edgelist(graph)))
        largest = max(
            size
            for size in range(1, 9)
            for members in map(set, itertools.combinations(graph, size))
            if min(len(members & set(graph[v])) for v in members) >= Fraction(gamma) * (size - 1)
        )
        assert found["degeneracy"] == max(nx.core_number(graph).values())
        ceiling = math.floor(found["degeneracy"] / Fraction(gamma)) + 1
        assert largest <= found["largest_possible_size"] <= ceiling


def test_bad_input_gets_a_message_and_status_2():
    result = info("-", text="a;b\nb;c\n\x1b[2J\n")
    assert result.exit_code == 2
    assert result.stderr == (
        'Error: standard input, line 3: expected two columns separated by ";", found "\\x1b[2J".\n'
        "Fix the line, or pass --skip-bad-lines.\n"
    )


def test_an_edge_above_max_weight_is_not_called_light(tmp_path):
    (tmp_path / "p.csv").write_text("from,to,p\na,b,0.01\nb,c,0.5\n")
    shown = info(tmp_path / "p.csv", "--max-weight=0.05").stdout
    assert "1 out-of-range edge" in shown and "light" not in shown
