import csv
import io
import itertools
from pathlib import Path

import openpyxl
import pytest
from harness import qcmine
from openpyxl.utils.escape import unescape

from qcmine import load_results
from qcmine.export import workbook

EXAMPLES = Path(__file__).parents[2] / "examples"
AWKWARD = ["=1+1", "#N/A", "007", "SEPT2", "a; b", 'a"b', " pad ", "", "é😀", "a\rb\x01", "_x0041_"]


def tsv(folder, *options):
    done = qcmine("export", folder, "--format", "table", *options)
    assert done.exit_code == 0, done.output
    text = io.StringIO(done.stdout_bytes.decode("utf-8-sig"), newline="")
    return list(csv.DictReader(text, delimiter="\t"))


def sheets(folder):
    done = qcmine("export", folder, "--output", folder.parent / "table.XLSX")
    assert done.exit_code == 0, done.output
    return [list(sheet.rows) for sheet in openpyxl.load_workbook(folder.parent / "table.XLSX")]


def members_in(cell):
    return next(csv.reader([cell], delimiter=";", skipinitialspace=True))


@pytest.fixture
def triangles(tmp_path):
    """Four triangles and a lone edge. One vertex has a name, and one group a title."""
    edges = [pair for t in ("abc", "def", "ghi", "jkl") for pair in itertools.combinations(t, 2)]
    graph, names, sets, out = (tmp_path / name for name in ("g.txt", "n.tsv", "s.gmt", "out"))
    graph.write_text("".join(f"{u} {v}\n" for u, v in [*edges, "yz"]))
    names.write_text("id\tname\na\tÅsa\n")
    sets.write_text("=chess\t\ta\tb\tc\n")
    assert qcmine("groups", graph, "--workers", 1, "--shuffles", 0, "--out", out).exit_code == 0
    assert qcmine("annotate", out, "--names", names, "--sets", sets).exit_code == 0
    graph.unlink()
    return out


def test_a_group_has_its_title_its_figures_and_its_members(triangles):
    rows = tsv(triangles)
    assert [set(members_in(row["members"])) for row in rows] == load_results(triangles)
    wanted = {"group": "1", "title": "'=chess", "size": "3", "density": "1", "names": "Åsa; b; c"}
    assert wanted.items() <= rows[0].items() and rows[1]["title"] == ""
    ((header, first, *_),) = sheets(triangles)
    assert [cell.value for cell in header] == list(rows[0])
    assert [(cell.value, cell.data_type) for cell in first[:3]] == [
        (1, "n"),
        ("=chess", "s"),
        (3, "n"),
    ]


def test_a_family_lists_its_groups(triangles):
    groups = tsv(triangles)
    for family in (families := tsv(triangles, "--families")):
        own = [group["group"] for group in groups if group["family"] == family["family"]]
        assert members_in(family["groups"]) == own
    assert [family["title"] for family in families] == ["'=chess", "", "", ""]


def test_a_group_has_the_test_of_its_title_and_its_verdicts(triangles):
    other = triangles.parent / "other.txt"
    other.write_text("a b\nb c\nc a\nd x\ne x\nf x\n")
    assert qcmine("compare", triangles, other).exit_code == 0
    first, second, *_ = tsv(triangles)
    assert (first["title_shared"], first["title_set_size"], second["title_shared"]) == (
        "3",
        "3",
        "",
    )
    assert [row[f"verdict in {other}"] for row in (first, second)] == ["kept", "lost"]


def test_a_table_is_written_as_its_name_promises(triangles, monkeypatch):
    monkeypatch.chdir(triangles.parent)
    Path("other.txt").write_text("a b\n")
    commands = {
        "group": ("export", triangles, "--format", "table"),
        "id": ("export", triangles, "--format", "nodes"),
    }
    for column, command in [*commands.items(), ("group", ("compare", triangles, "other.txt"))]:
        for name in ("t.csv", "t.xlsx"):
            assert "Warning" not in qcmine(*command, "--output", name).stderr
        header, *rows = csv.reader(Path("t.csv").read_text("utf-8-sig").splitlines())
        cells, *more = openpyxl.load_workbook("t.xlsx").active.values
        assert (header[0], header, len(rows)) == (column, list(cells), len(more))


def test_a_name_that_promises_another_format_draws_a_warning(triangles):
    for command, kind in ((("report",), "html"), (("export", "--format", "gmt"), "gmt")):
        done = qcmine(*command, triangles, "--output", triangles.parent / "map.svg")
        assert f"is written as a .{kind} file, and not as .svg" in done.stderr


def test_it_says_when_earlier_sets_or_comparisons_are_replaced(triangles, monkeypatch):
    monkeypatch.chdir(triangles.parent)
    Path("go.gmt").write_text("go\t\td\te\tf\n")
    assert "replace earlier ones" in qcmine("annotate", triangles, "--sets", "go.gmt").stderr
    assert "replace" not in qcmine("annotate", triangles, "--sets", "go.gmt").stderr
    for name in ("one.txt", "two.txt"):
        Path(name).write_text("a b\n")
    assert "replaces" not in qcmine("compare", triangles, "one.txt").stderr
    assert "replaces the comparison with one.txt" in qcmine("compare", triangles, "two.txt").stderr


def test_a_block_has_a_column_for_each_side(tmp_path):
    qcmine("groups", EXAMPLES / "shares.csv", "--shuffles", 0, "--out", tmp_path / "out")
    rows = tsv(tmp_path / "out")
    sides = [(set(members_in(row["left"])), set(members_in(row["right"]))) for row in rows]
    assert sides == [(block.left, block.right) for block in load_results(tmp_path / "out")] != []


def test_any_label_can_be_read_back(clique_of):
    folder = clique_of(AWKWARD)
    assert sorted(members_in(tsv(folder)[0]["members"])) == sorted(AWKWARD)
    assert sorted(members_in(unescape(sheets(folder)[0][1][2].value))) == sorted(AWKWARD)


@pytest.mark.parametrize("label", AWKWARD[:4])
def test_a_lone_label_is_text_in_a_workbook(clique_of, label):
    cell = sheets(clique_of([label]))[0][1][2]
    assert (cell.value, cell.data_type) == (label, "s")


def test_nothing_is_lost_to_the_limits_of_a_cell_and_a_sheet(clique_of, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 3)
    labels = [*(letter * 9_000 for letter in "abcdefg"), "😀" * 20_000, "\x01" * 6_000]
    found = sheets(clique_of(labels))
    assert len(found) > 1 and all(len(s) <= 3 and s[0][0].value == "result" for s in found)
    rows = [[cell.value for cell in row] for sheet in found for row in sheet[1:]]
    assert all(row[0] == 1 and len(row[2].encode("utf-16-le")) <= 2 * 32_767 for row in rows)
    assert "".join(unescape(row[2]) for row in rows).split("; ") == sorted(labels)


def test_the_node_table_can_list_ungrouped_vertices(triangles):
    plain = qcmine("export", triangles, "--format", "nodes").stdout
    whole = qcmine("export", triangles, "--format", "nodes", "--ungrouped").stdout
    assert whole == plain + "y,y,,0,,\nz,z,,0,,\n"


def test_ungrouped_needs_the_node_table_and_a_network(filtered):
    for format_, cause in (("csv", "only for --format nodes"), ("nodes", "lacks the network")):
        done = qcmine("export", filtered([[1, 2]]), "--format", format_, "--ungrouped")
        assert done.exit_code == 2 and cause in done.stderr
