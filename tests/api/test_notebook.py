"""What results offer beyond their sets. A folder and the commands are the oracle."""

import itertools
import json
import pickle
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import polars as pl
import pytest
from harness import qcmine as command
from harness import snapshot

import qcmine

EXAMPLES = Path(__file__).parents[2] / "examples"
CLUBS = {"chess": [0, 1, 2, 3], "choir": [4, 5, 6, 7], "darts": [8, 9, 10, 11]}
CLUB_OF = {vertex: club for club, members in CLUBS.items() for vertex in members}
EDGES = [pair for members in CLUBS.values() for pair in itertools.combinations(members, 2)]
EDGES += [(3, 4), (12, 13)]
FRAME = pd.DataFrame({"who": list(CLUB_OF), "club": list(CLUB_OF.values())})


def groups(graph, **options):
    return qcmine.groups(graph, workers=1, shuffles=0, **options)


def data_in(page):
    data = json.loads(re.search(r'<script id="data"[^>]*>(.*?)</script>', page)[1])
    return {name: value for name, value in data.items() if name != "seconds"}


def page_of(results, tmp_path):
    results.report().save(tmp_path / "page.html")
    return data_in((tmp_path / "page.html").read_text())


def titles(results):
    return results.to_pandas()["title"].tolist()


def test_membership_has_the_positions_of_each_vertex_in_the_whole_and_in_a_slice():
    found = qcmine.mine(EDGES, 1, 3, workers=1)
    for part in (found, found[::-2], found.unproved):
        expected = {v: [i for i, each in enumerate(part) if v in each] for v in range(14)}
        assert part.membership == expected
        assert found.membership[0] == [0] and found[1:].membership[0] == []


def test_each_group_lies_in_its_family():
    found = groups(nx.relabel_nodes(nx.karate_club_graph(), lambda v: (v, "x")))
    families = found.to_pandas()["family"]
    assert found and all(g <= found.families[n - 1] for g, n in zip(found, families, strict=True))


@pytest.mark.parametrize(
    "sets",
    [
        "club",
        CLUBS,
        CLUB_OF,
        CLUB_OF.items(),
        {vertex: [club] for vertex, club in CLUB_OF.items()},
        [CLUB_OF | {12: None, 13: float("nan")}],
        pd.Series(CLUB_OF | {12: pd.NA}),
        FRAME,
        FRAME.set_index("who"),
        FRAME[::-1].reset_index(drop=True),
        pl.DataFrame(FRAME.to_dict("list")),
    ],
)
def test_each_form_of_sets_gives_the_same_tests(sets):
    graph = nx.Graph(EDGES)
    found = groups(graph)
    nx.set_node_attributes(graph, CLUB_OF, "club")
    rows = found.annotate(sets=sets)
    assert [row[:4] for row in rows] == [
        (titles(found).index(r.set) + 1, r.set, 4, 4) for r in rows
    ]
    assert sorted(titles(found)) == list(CLUBS)
    assert rows.to_pandas()["p_value"].tolist() == pytest.approx([1 / 1001] * 3)  # 14 choose 4
    assert [row.q_value for row in rows] == pytest.approx([3 / 1001] * 3)  # 3 of 9 tests


def test_names_and_titles_stay_with_slices_and_pickles():
    graph = nx.Graph(EDGES)
    nx.set_node_attributes(graph, lambda: "no pickle holds this", "callback")
    found = qcmine.mine(graph, 1, 3, workers=1)
    found.annotate(names={0: "Ann"})
    rows = found[1:].annotate(sets=list(CLUBS.values()), background=range(100))
    assert [row.group for row in rows] == [2, 3] and rows[0].p_value < 1e-6
    copy = pickle.loads(pickle.dumps(found[:2]))
    assert titles(copy) == ["set 1", "set 2"]
    assert copy.to_pandas()["names"][0] == ["Ann", "1", "2", "3"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({}, "Pass `names` or `sets`"),
        ({"sets": "clbu"}, 'no node attribute of that name.\nThe attributes are "club"'),
        ({"sets": {"a": ["x", "y"]}}, "none of its 2 identifiers matched"),
        ({"sets": FRAME[:0]}, "no rows"),
        ({"names": 3}, "names must be a dict"),
        ({"sets": CLUBS, "side": "top"}, "side must be"),
    ],
)
def test_a_wrong_annotation_is_refused_and_the_earlier_one_stays(arguments, message):
    graph = nx.Graph(EDGES)
    nx.set_node_attributes(graph, CLUB_OF, "club")
    found = groups(qcmine.read_graph(graph))
    found.annotate(sets="club")
    with pytest.raises(qcmine.InputError, match=message):
        found.annotate(**arguments)
    assert sorted(titles(found)) == list(CLUBS)


def test_compare_matches_objects_that_print_alike_and_otherwise_matches_text():
    people = [object() for _ in range(14)]
    found = qcmine.mine([(people[u], people[v]) for u, v in EDGES], 1, 4, workers=1)
    kept, lost, _ = map(list, found)
    other = [(vertex, object()) for vertex in lost] + list(itertools.combinations(kept, 2))
    assert [row.verdict for row in found.compare(other)] == ["kept", "lost", "not measured"]
    as_text = nx.relabel_nodes(nx.Graph(EDGES), str)
    rows = groups(EDGES)[:1].compare(as_text, {"read": qcmine.read_graph(EDGES)})
    assert [(row.graph, row.verdict) for row in rows] == [("graph 1", "kept"), ("read", "kept")]


@pytest.mark.parametrize(
    ("name", "search"),
    [
        ("clubs.edges", groups),
        ("clubs.edges", lambda graph, **more: qcmine.mine(graph, 0.8, 9, workers=1, **more)),
        ("shares.csv", lambda graph, **more: groups(graph, window="60s", **more)),
    ],
)
def test_memory_and_a_removed_folder_give_the_page_of_the_commands(tmp_path, name, search):
    graph, out, known = str(EXAMPLES / name), tmp_path / "out", tmp_path / "known.gmt"
    in_memory, with_folder = search(graph), search(graph, out=out)
    known.write_text("\t".join(["first", "", *getattr(in_memory[0], "left", in_memory[0])]))
    assert command("annotate", out, "--sets", known).exit_code == 0
    assert command("compare", out, graph).exit_code == 0
    expected = data_in(command("report", out, "--output", "-").stdout)
    assert expected["titles"]
    before, loaded = snapshot(out), qcmine.load_results(out)
    for results in (in_memory, with_folder):
        results.annotate(sets=known)
        results.compare(graph)
    assert snapshot(out) == before
    shutil.rmtree(out)
    for results in (in_memory, with_folder, loaded, pickle.loads(pickle.dumps(loaded))):
        assert page_of(results, tmp_path) == expected


def test_blocks_keep_their_sides_apart_where_a_label_is_on_both():
    edges = [*itertools.product(range(6), range(4)), *((v, v) for v in range(6, 60))]
    found = groups(edges, two_mode=True)
    assert [(family.left, family.right) for family in found.families] == [
        ({*range(6)}, {*range(4)})
    ]
    assert found.membership[0] == [0]
    found.annotate(names={0: "zero"}, side="right")
    assert found.to_pandas()["names"][0] == [*"012345", "zero", *"123"]
    assert [(row.present, row.verdict) for row in found.compare(edges)] == [(10, "kept")]


def test_the_users_text_stays_text_in_a_table_and_in_the_report():
    labels = ["<script>alert(1)</script>", '"><b>&amp;', "$x$"]
    found = qcmine.mine(list(itertools.combinations(labels, 2)), 1, workers=1)
    rows = found.annotate(sets={"<i>": labels})
    for shown, texts in ((found, labels), (rows, ["<i>"])):
        table = ElementTree.fromstring(shown._repr_html_())
        assert not {element.tag for element in table.iter()} & {"script", "b", "i"}
        assert all(text in "".join(table.itertext()) for text in texts)
        assert "$x" not in shown._repr_html_()
    frame = ElementTree.fromstring(found.report()._repr_html_())
    assert sorted(data_in(frame.get("srcdoc"))["labels"]) == sorted(labels)
    assert "allow-same-origin" not in frame.get("sandbox")


def test_a_report_never_replaces_its_graph_and_says_that_it_is_not_of_a_slice(tmp_path):
    graph = shutil.copy(EXAMPLES / "clubs.edges", tmp_path)
    with pytest.warns(qcmine.InputWarning, match="not only this slice"):
        report = groups(graph)[:1].report()
    with pytest.raises(qcmine.InputError, match="is an input"):
        report.save(graph)
