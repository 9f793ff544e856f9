import csv
import json
import shutil
from pathlib import Path

import networkx as nx
import pytest
from harness import qcmine, run_in, write_edges

from qcmine.grouping.by_cohesion import ByCohesion
from qcmine.results.published import Published
from qcmine.results.sides import split_sides
from qcmine.running.stopping import StopRequested

NETWORK = nx.planted_partition_graph(4, 25, 0.35, 0.01, seed=1)
OUT, FAMILIES = Path("results"), Path("results/families.txt")
RELEASED = Path(__file__).parent.parent / "folders"


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_edges(Path("g.txt"), NETWORK.edges)


def groups(*options):
    return qcmine("groups", "g.txt", "--workers", 1, "--shuffles", 0, *options)


def sets_in(path):
    return [line.split("\t") for line in path.read_text().splitlines()]


def table():
    return list(csv.DictReader((OUT / "groups.tsv").read_text().splitlines(), delimiter="\t"))


@pytest.mark.parametrize("by", ["cohesion", "size"])
def test_each_group_names_the_line_of_a_family_that_holds_it(by):
    summary, families = groups("--by", by).stdout, sets_in(FAMILIES)
    assert len(families) == 4 < len(table()) / 3
    for members, row in zip(sets_in(OUT / "groups.txt"), table(), strict=True):
        assert set(members) <= set(families[int(row["family"]) - 1])
    assert Published.at(OUT).families() == families
    assert "4 families" in summary and str(FAMILIES) in summary


def test_the_families_are_exported_with_their_vertices_that_are_in_no_group():
    groups("--top", 2)
    families = sets_in(FAMILIES)
    assert sum(map(len, families)) > run_in(OUT)["groups"]["covered"]

    def export(format_):
        outcome = qcmine("export", OUT, "--families", "--format", format_)
        assert "quasi-clique" not in outcome.output
        return outcome.stdout

    assert [json.loads(line)["vertices"] for line in export("jsonl").splitlines()] == families
    assert export("gmt").startswith("family_1\t")
    assert export("nodes").startswith("id,label,families,family_count,first_family\n")
    part = NETWORK.subgraph(int(v) for family in families for v in family)
    assert nx.utils.edges_equal(nx.parse_graphml(export("graphml"), int).edges, part.edges)


def test_a_family_of_blocks_keeps_its_sides_though_they_share_labels():
    rings = [(first + u, first + v) for first in (0, 10) for u in range(8) for v in range(6)]
    write_edges(Path("g.txt"), rings + [(v, v) for v in range(20, 400)])
    groups("--two-mode")
    published = Published.at(OUT)
    assert published.families() == list(published.results())
    assert [len(split_sides(family)["right"]) for family in published.families()] == [6, 6]


@pytest.mark.parametrize("options", [(), ("--overwrite",)])
def test_the_user_s_own_families_txt_stays(options):
    OUT.mkdir()
    FAMILIES.write_text("The Smiths\n")
    outcome = groups(*options)
    assert (outcome.exit_code, FAMILIES.read_text()) == (0, "The Smiths\n")
    assert "left as it is" in outcome.stderr and "family" not in table()[0]
    assert Published.at(OUT).families() == []


def test_an_edited_families_txt_stays_and_is_not_exported():
    groups()
    FAMILIES.write_text("1\t2\n")
    assert "edited" in qcmine("export", OUT, "--families", "--format", "csv").stderr
    assert groups("--overwrite").exit_code == 0
    assert FAMILIES.read_text() == "1\t2\n"


def test_a_run_that_is_stopped_before_its_families_has_its_groups_and_is_resumed(monkeypatch):
    def stop(*arguments):
        raise StopRequested

    with monkeypatch.context() as patch:
        patch.setattr(ByCohesion, "families_of", stop)
        groups()
    assert run_in(OUT)["results"] > 10 and not run_in(OUT)["complete"] and not FAMILIES.exists()
    assert "Resuming" in groups().stderr
    assert len(sets_in(FAMILIES)) == 4


@pytest.mark.parametrize(
    ("folder", "advice"),
    [("format-2/cohesion-finished", "--overwrite"), ("format-1/finished", "qcmine groups")],
)
def test_a_folder_without_families_says_how_to_get_them(folder, advice):
    shutil.copytree(RELEASED / folder, OUT)
    assert Published.at(OUT).families() == []
    outcome = qcmine("export", OUT, "--families", "--output", "families.csv")
    assert outcome.exit_code and advice in outcome.stderr
    assert not Path("families.csv").exists()
