import csv
import io
import json
import os
import random
import subprocess
import sys
from fractions import Fraction

import networkx
import pytest
from harness import noise, qcmine, results_in, snapshot

from qcmine.export import FORMATS
from qcmine.results import overlap

EDGES = noise(16, 0.45)
AWKWARD = ["a b", "a\tb", "a\nb", "a\rb", 'say "x"', "<&>'", "]]>", "a,b", " pad ", "é😀", ""]


def export(folder, format_, *options):
    done = qcmine("export", folder, "--format", format_, *options)
    assert done.exit_code == 0, done.output
    return done.stdout_bytes.decode()


def records(folder, *options):
    return [json.loads(line) for line in export(folder, "jsonl", *options).splitlines()]


def csv_rows(folder):
    return list(csv.reader(io.StringIO(export(folder, "csv"), newline="")))


def test_each_text_format_holds_all_results_after_the_input_has_gone(mined):
    graph, out = mined(EDGES, 0.7)
    graph.unlink()
    results = list(enumerate(results_in(out), 1))
    assert len(results) > 20
    assert records(out) == [{"result": n, "size": len(r), "vertices": r} for n, r in results]
    assert csv_rows(out) == [
        ["result", "size", "vertex"],
        *([str(n), str(len(r)), label] for n, r in results for label in r),
    ]
    gmt = [line.split("\t") for line in export(out, "gmt").splitlines()]
    assert gmt == [[f"result_{n}", f"size {len(r)}", *r] for n, r in results]
    quick = [line.split(" ") for line in export(out, "quick").splitlines()]
    assert quick == [[str(len(r)), *r] for _, r in results]


def test_networkx_reads_the_induced_edges_and_the_membership(mined):
    graph, out = mined(EDGES, 0.7)
    graph.unlink()
    results = results_in(out)[:3]
    read = networkx.parse_graphml(export(out, "graphml", "--top", 3))
    whole = networkx.Graph((str(u), str(v)) for u, v in EDGES)
    assert set(read) == set().union(*results) < set(whole)
    assert networkx.utils.edges_equal(read.edges, whole.subgraph(read).edges)
    for label, attributes in read.nodes.items():
        numbers = [n for n, result in enumerate(results, 1) if label in result]
        assert attributes == {
            "label": label,
            "results": " ".join(map(str, numbers)),
            "result_count": len(numbers),
            "first_result": numbers[0],
        }


def jaccard(one, other):
    return Fraction(len({*one} & {*other}), len({*one, *other}))


@pytest.mark.parametrize("most", ["0", "0.2", "1/3", "0.5", "0.6", "0.75", "1"])
def test_distinct_keeps_what_the_definition_keeps(mined, monkeypatch, most):
    monkeypatch.setattr(overlap, "_BLOCK_MEMBERS", 40)
    _, out = mined(noise(22, 0.4), 0.6)
    kept = []
    for record in records(out):
        if all(jaccard(record["vertices"], k["vertices"]) <= Fraction(most) for k in kept):
            kept.append(record)
    assert records(out, "--distinct", most) == kept
    assert records(out, "--distinct", most, "--top", 2) == kept[:2]


def test_a_result_follows_the_earliest_of_its_closest_leaders():
    rng, third = random.Random(1), Fraction(1, 3)
    windows = [range(start, start + 12) for start in rng.choices(range(0, 900, 9), k=500)]
    sets = [rng.sample(window, rng.randint(1, 9)) for window in windows]  # sketches collide
    sets.sort(key=len, reverse=True)
    leaders, expected = [], []
    for members in sets:
        if all(jaccard(members, leader) <= third for leader in leaders):
            leaders.append(members)
        overlaps = [jaccard(members, leader) for leader in leaders]
        expected.append(overlaps.index(max(overlaps)))
    blocks = overlap.Leaders(third, closest=True).sort_out(sets)
    assert [leader for block in blocks for leader in block.leaders] == expected


def test_awkward_labels_come_back_as_they_were(clique_of):
    out = clique_of(AWKWARD)
    assert records(out)[0]["vertices"] == sorted(AWKWARD)
    header, *rows = csv_rows(out)
    assert header[0] == "\ufeffresult"
    assert [row[2] for row in rows] == sorted(AWKWARD)
    read = networkx.parse_graphml(export(out, "graphml"))
    assert sorted(read) == sorted(AWKWARD)
    assert all(label == vertex for vertex, label in read.nodes(data="label") if vertex)


def test_no_csv_cell_is_a_formula_and_the_user_is_told(clique_of):
    risky = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1", "'quoted"]
    out = clique_of([*risky, "-5", "a=b"])
    assert {row[2] for row in csv_rows(out)[1:]} == {"-5", "a=b", *(f"'{x}" for x in risky)}
    assert "formula" in qcmine("export", out, "--format", "csv").stderr


@pytest.mark.parametrize(
    ("format_", "label"),
    [("quick", "a b"), ("quick", ""), ("gmt", "a\tb"), ("gmt", "a\nb"), ("graphml", "a\x1bb")],
)
def test_a_label_that_cannot_be_carried_stops_the_export_and_spares_the_old_file(
    clique_of, tmp_path, format_, label
):
    out = clique_of(["x", label])
    (tmp_path / "old").write_text("precious")
    before = snapshot(tmp_path)
    done = qcmine("export", out, "--format", format_, "--output", tmp_path / "old")
    assert done.exit_code == 2
    assert "cannot carry the label" in done.stderr and "\x1b" not in done.stderr
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("command", [("export", "--format", "csv"), ("report",)])
def test_the_files_of_the_run_are_never_overwritten(mined, tmp_path, command):
    graph, out = mined(EDGES, 0.7)
    (tmp_path / "link").symlink_to(out / "maximal.txt")
    before = snapshot(tmp_path)
    for path in (*out.iterdir(), tmp_path / "link", graph, out, tmp_path / "no" / "folder"):
        done = qcmine(*command, out, "--output", path)
        assert done.exit_code == 2 and "Pass another --output" in done.stderr
    assert snapshot(tmp_path) == before


def test_output_goes_to_a_file_or_through_a_named_pipe(mined, tmp_path):
    _, out = mined(EDGES, 0.7)
    export(out, "quick", "--output", tmp_path / "file")
    os.mkfifo(tmp_path / "pipe")
    with os.fdopen(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as pipe:
        export(out, "quick", "--output", tmp_path / "pipe")
        assert pipe.read() == (tmp_path / "file").read_text() == export(out, "quick")


@pytest.mark.parametrize("asked", [("export", "--format", "csv"), ("report", "--output", "-")])
def test_a_closed_pipe_ends_the_command_quietly(mined, asked):
    _, out = mined(EDGES, 0.7)
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "qcmine", *asked, out]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_filtered_sets_export_to_all_but_graphml(filtered):
    out = filtered([[1, 2, 3], [1, 2], [3, 4]])
    assert export(out, "quick") == "3 1 2 3\n2 3 4\n"
    done = qcmine("export", out, "--format", "graphml")
    assert done.exit_code == 2 and "no edges" in done.stderr and not done.stdout


def test_no_results_make_an_empty_export(mined):
    _, out = mined(EDGES, 1, "--min-size", 15)
    texts = {format_: export(out, format_, "--distinct", 0.5) for format_ in FORMATS}
    assert len(networkx.parse_graphml(texts.pop("graphml"))) == 0
    assert texts.pop("nodes") == "id,label,results,result_count,first_result\n"
    assert texts.pop("table") == "result\tsize\tmembers\n"
    assert texts == {"csv": "result,size,vertex\n", "jsonl": "", "gmt": "", "quick": ""}


@pytest.mark.parametrize("command", [("export", "--format", "graphml"), ("report",)])
def test_a_folder_that_is_not_ready_is_refused_with_the_way_out(mined, tmp_path, command):
    _, unfiltered = mined(EDGES, 0.7, "--min-size", 3, "--no-postprocess")
    (_, edited), (_, edgeless) = mined(EDGES, 0.7), mined(EDGES, 0.7)
    (edited / "maximal.txt").write_text("1\t2\n")
    (edgeless / "graph.npz").unlink()
    for folder, advice in (
        (unfiltered, "qcmine postprocess"),
        (edited, "--overwrite"),
        (edgeless, "graph.npz is missing"),
        (tmp_path / "nowhere", "is not a folder"),
    ):
        done = qcmine(*command, folder)
        assert done.exit_code == 2 and advice in done.stderr


def test_the_format_is_taken_from_the_name_of_the_output(mined, tmp_path):
    _, out = mined(EDGES, 0.7)
    for format_ in FORMATS:
        assert qcmine("export", out, "--output", tmp_path / f"x.{format_.upper()}").exit_code == 0
        assert (tmp_path / f"x.{format_.upper()}").read_text() == export(out, format_)
    done = qcmine("export", out, "--output", tmp_path / "x.txt")
    assert (done.exit_code, "Pass --format" in done.stderr) == (2, True)
