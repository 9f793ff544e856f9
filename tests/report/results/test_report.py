"""The report of `mine`, in a real browser."""

import itertools
import json
from collections import Counter

import pytest
from harness import noise, qcmine, results_in, run_in
from playwright.sync_api import expect

from qcmine.report.results import data, survey

ONE_MISSING = [*list(itertools.combinations("abcde", 2))[1:], *itertools.combinations("pqrs", 2)]
CLIQUES = [*itertools.combinations("abcd", 2), *itertools.product("xyz", "abcd"), ("p", "q")]


def texts(page, selector):
    return page.locator(selector).all_text_contents()


def warm_pixels(page, canvas):
    """How many have the colour of a missing edge."""
    return page.locator(canvas).evaluate(
        """canvas => {
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            const isWarm = (red, i) => i % 4 === 0 && data[i + 3] > 99 && red > data[i + 2] + 99;
            return data.filter(isWarm).length;
        }"""
    )


def test_sizes_and_regions_with_their_core_and_fringe_are_shown(mined, show):
    graph, out = mined(CLIQUES, 1)
    graph.unlink()
    page = show(out)
    assert texts(page, "#headline") == [
        "4 maximal quasi-cliques in 2 dense regions, covering 9 vertices"
    ]
    expect(page.get_by_label("Size 5: 3 results")).to_be_visible()
    assert texts(page, "#core .chip") == [f"{v}100%" for v in "abcd"]
    assert texts(page, "#fringe .chip") == [f"{v}33%" for v in "xyz"]
    assert texts(page, "#left-out") == [""]
    page.locator("#regions button").nth(1).click()
    assert texts(page, "#result-name, #core bdi, #fringe bdi") == ["Result 4", "p", "q"]
    page.get_by_label("Size 5: 3 results").click()
    assert texts(page, "#scope-note, #result-name") == ["3 results", "Result 1"]


def test_each_member_is_shown_with_the_edges_that_it_has_in_the_graph(mined, show):
    edges = noise(14, 0.6)
    _, out = mined(edges, 0.6, "--top", 8)
    page = show(out)
    page.locator("#results button").first.focus()
    for members in results_in(out):
        inside = [pair for pair in edges if {*map(str, pair)} <= {*members}]
        degrees = Counter(str(v) for pair in inside for v in pair)
        missed = {v: len(members) - 1 - degrees[v] for v in members}
        chips = [f"{v}{count} missing" if count else v for v, count in missed.items()]
        assert texts(page, "#members .chip") == chips
        page.keyboard.press("ArrowDown")


def test_missing_edges_are_visible_in_both_figures_and_both_themes(mined, show):
    _, out = mined(ONE_MISSING, 0.7, "--min-size", 4)
    page = show(out)
    page.locator("#members .chip").first.focus()
    assert "but not \u2068b" in texts(page, "#pointed")[0]
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        page.locator("#results button").first.click()
        assert warm_pixels(page, "#drawing") > 50 and warm_pixels(page, "#matrix") > 50
        page.locator("#regions button").last.click()
        assert "a clique" in texts(page, "#result-facts")[0]
        assert warm_pixels(page, "#drawing") == warm_pixels(page, "#matrix") == 0
        page.get_by_text("Show all").click()


def test_a_vertex_is_found_with_the_keyboard_alone(mined, show):
    page = show(mined(CLIQUES, 1)[1])
    page.keyboard.type("/Y\n")
    assert texts(page, "#scope, #scope-note, #result-name") == ["With y", "1 result", "Result 2"]
    expect(page.locator("#suggestions")).to_be_hidden()
    page.keyboard.type("/q\n")
    assert texts(page, "#scope") == ["With q"]
    page.get_by_label("Find a vertex").fill("nobody")
    expect(page.get_by_text("is in no result")).to_be_visible()


def test_hostile_labels_stay_text_and_fit_a_narrow_window(clique_of, show, markup):
    page = show(clique_of([*markup, "back\u202ewards"]))
    assert sorted(texts(page, "#members bdi")) == sorted([*markup, "back\\u202ewards"])
    assert page.title() == "<b>$title.txt · qcmine"
    page.set_viewport_size({"width": 360, "height": 700})
    page.keyboard.type("/long")
    page.locator("#matches button").click()
    assert page.locator("img, b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_the_page_says_what_it_left_out_and_counts_all_the_same(mined, show, monkeypatch):
    monkeypatch.setattr(data, "_BUDGET_BYTES", 300)
    monkeypatch.setattr(survey, "MOST_REGIONS", 2)
    _, out = mined(noise(22, 0.4), 0.6)
    results, page = results_in(out), show(out)
    listed = page.locator("#results button").count()
    assert f"lists {listed} of the {len(results)} results and 2 of" in texts(page, "#left-out")[0]
    page.keyboard.type("/11\n")
    assert texts(page, "#scope-note")[0].startswith(f"{sum('11' in r for r in results)} results, ")


def test_a_long_list_grows_on_request(filtered, show):
    page = show(filtered([(2 * i, 2 * i + 1) for i in range(600)]))
    assert "no edges to draw" in texts(page, "#pointed")[0]
    for _ in range(2):
        page.get_by_text("List more").click()
    page.keyboard.press("End")
    assert texts(page, "#result-name, #region-facts") == [
        "Result 600",
        "only the first 500 regions are described",
    ]


def test_the_load_and_an_early_stop_are_shown(mined, show):
    _, out = mined(CLIQUES, 1)
    stopped = {"load": [[1, 4, 4], [4, 2, 4]], "complete": False, "complete_from_size": 2}
    (out / "run.json").write_text(json.dumps(run_in(out) | stopped))
    page = show(out)
    assert texts(page, "#load-facts") == ["4 workers, busy for 63% of a search of 4 s"]
    expect(page.locator("#load")).to_be_visible()
    expect(page.locator("#caveats")).to_contain_text("only the results of size 2 or more")


def test_an_expansion_is_not_shown_as_exact(mined, show, tmp_path):
    graph, _ = mined(CLIQUES, 1)
    asked = ("--gamma", 0.8, "--kernel-gamma", 1, "--top", 2, "--workers", 1)
    assert qcmine("expand", graph, *asked, "--out", tmp_path / "grown").exit_code == 0
    assert qcmine("verify", graph, tmp_path / "grown").exit_code == 0
    assert "larger ones may exist" in texts(show(tmp_path / "grown"), "#caveats")[0]


def test_no_result_and_a_lone_vertex_make_sensible_pages(mined, clique_of, show):
    page = show(mined(CLIQUES, 1, "--min-size", 9)[1])
    expect(page.get_by_text("No maximal quasi-clique was found")).to_be_visible()
    expect(page.locator("#explorer")).to_be_hidden()
    assert texts(show(clique_of(["one"])), "#pointed") == ["This vertex stands alone."]


def test_unproved_sets_are_drawn_and_marked(mined, show):
    _, out = mined(noise(140, 0.5), 0.6, "--top", 3, "--time-limit", 0)
    page = show(out)
    assert texts(page, "#headline")[0].startswith("3 unproved quasi-cliques")
    assert all("unproved" in row for row in texts(page, "#results button"))
    assert texts(page, "#result-name") == ["Unproved set 1"]
    assert "That is unproved" in texts(page, "#caveats")[0]
    assert warm_pixels(page, "#matrix") > 0


@pytest.mark.parametrize("command", [("mine", "--gamma", 1), ("groups",)])
def test_the_header_has_the_reading_options_and_the_warnings(show, tmp_path, command):
    graph, out = tmp_path / "graph.txt", tmp_path / "out"
    graph.write_text("a b 0.9\nb c 0.8\na c 0.7\nc d 0.1\n")
    qcmine(*command, graph, "--min-weight", 0.5, "--workers", 1, "--out", out)
    run = run_in(out)
    (out / "run.json").write_text(json.dumps(run | {"warnings": ["<b>Ids?</b>\nCheck."]}))
    page = show(out)
    expect(page.locator("#facts")).to_contain_text("read with --min-weight 0.5")
    assert texts(page, ".caveat")[0] == "Warning: <b>Ids?</b> Check."
    del run["warnings"], run["graph"]["options"]  # as in a folder of version 0.1.0
    (out / "run.json").write_text(json.dumps(run))
    shown = "".join(texts(show(out), "#facts, #caveats"))
    assert "edges" in shown and "read with" not in shown and "Warning" not in shown


def test_unproved_sets_are_not_counted_as_results(mined, show):
    page = show(mined(noise(140, 0.5), 0.6, "--top", 3, "--time-limit", 0)[1])
    assert page.locator("#sizes i").count() == 0
    page.get_by_text("Not counted here: 3 unproved sets").click()
    assert texts(page, "#scope, #scope-note") == ["Unproved sets", "3 sets"]


def test_the_counts_above_the_chart_are_not_clipped(filtered, show):
    pairs = [(f"a{i}", f"b{i}") for i in range(1400)]
    page = show(filtered([*pairs, range(45)]))
    count, chart = page.get_by_text("1.4K").bounding_box(), page.locator("#sizes").bounding_box()
    assert count["x"] >= chart["x"]
