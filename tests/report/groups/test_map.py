"""The report of groups, in a real browser."""

import itertools
import json
import math
from pathlib import Path
from xml.etree import ElementTree

import pytest
from harness import noise, qcmine, run_in
from playwright.sync_api import expect

from qcmine.grouping import sizes
from qcmine.report.groups import data
from qcmine.results.published import Published

# By size, these are groups 1 to 4. Groups 1 and 2 share f, and an edge joins 1 and 3.
CLIQUES = ["abcdef", "fghij", "klmn", "xyz"]
BY_SIZE = ("--by", "size", "--gamma", 1, "--overlap", 0.2)


def edges_of(cliques):
    return [pair for clique in cliques for pair in itertools.combinations(clique, 2)]


@pytest.fixture
def four(grouped):
    return grouped(edges_of([*CLIQUES, "ak"]), *BY_SIZE)


def saved(page, button="#save"):
    with page.expect_download() as download:
        page.locator(button).click()
    return Path(download.value.path()).read_text()


def parts(svg, layer, tag):
    return ElementTree.fromstring(svg).findall(f".//*[@id='{layer}']/{{*}}{tag}")


def words(svg, layer):
    return [text.text for text in parts(svg, layer, "text")]


def discs(svg):
    """The x, y and radius of each group in view, by its number."""
    return {
        int(disc.get("id").removeprefix("group-")): [float(disc.get(a)) for a in ("cx", "cy", "r")]
        for disc in parts(svg, "groups", "circle")
    }


def listed(page):
    return [int(row) for row in page.locator("#results .columns > :first-child").all_inner_texts()]


def test_the_saved_map_has_the_groups_by_area_their_links_and_a_legend(four, show):
    page = show(four)
    expect(page.locator("#headline")).to_have_text("4 groups by size, covering 17 vertices (100%)")
    svg = saved(page)
    areas = [radius**2 for _, _, radius in discs(svg).values()]
    assert [3 * area / areas[-1] for area in areas] == pytest.approx([6, 5, 4, 3], rel=0.01)
    assert len({line.get("stroke") for line in parts(svg, "links", "line")}) == 2
    assert {"Cohesion", "Shared members", "Edges between groups"} <= {*words(svg, "legend")}
    assert words(svg, "heading") == ["1 group with no link"]
    assert {*words(svg, "labels")} == {*"".join(CLIQUES)}
    assert page.locator("#links .chip").all_text_contents() == ["Group 21 shared", "Group 31 edge"]

    page.set_viewport_size({"width": 500, "height": 600})
    page.emulate_media(color_scheme="dark")
    page.locator("#zoom-in").click()
    assert saved(page) == svg
    page.locator("#colouring").select_option("Density")
    assert len({disc.get("fill") for disc in parts(saved(page), "groups", "circle")}) == 1
    assert len({disc.get("fill") for disc in parts(svg, "groups", "circle")}) == 4


def test_the_pointer_zooms_pans_and_chooses(four, show):
    page = show(four)
    box = page.locator("#map").bounding_box()
    page.locator("#zoom-in").click()
    number, (x, y, radius) = min(
        (item for item in discs(saved(page, "#save-view")).items() if item[0] > 1),
        key=lambda item: math.dist(item[1][:2], (box["width"] / 2, box["height"] / 2)),
    )
    page.mouse.move(box["x"] + x, box["y"] + y)
    expect(page.locator("#tip")).to_contain_text(f"Group {number} · {7 - number} members")
    page.mouse.down()
    page.mouse.move(box["x"] + x + 50, box["y"] + y - 20, steps=2)
    page.mouse.up()
    page.mouse.wheel(0, -100)
    moved = discs(saved(page, "#save-view"))[number]
    assert moved == pytest.approx([x + 50, y - 20, radius * math.exp(0.25)], abs=2)
    expect(page.locator("#result-name")).to_have_text("Group 1")
    page.locator("#map").click(position={"x": moved[0], "y": moved[1]})
    expect(page.locator("#result-name")).to_have_text(f"Group {number}")


def test_the_keyboard_alone_finds_a_vertex_sorts_and_chooses(four, show):
    page = show(four)
    page.keyboard.type("/F\n")
    expect(page.locator("#scope")).to_have_text("2 groups with f")
    assert listed(page) == [1, 2]
    assert page.locator("#members .chip:not(.core)").all_text_contents() == ["f"]
    page.locator("#clear").press("Enter")
    page.keyboard.press("ArrowDown")
    expect(page.locator("#result-facts")).to_have_text("5 vertices · 10 edges · a clique")
    for key in ("Shift+Tab", "ArrowRight", "Enter", "Enter"):
        page.keyboard.press(key)
    assert listed(page) == [4, 3, 2, 1]
    page.locator("#map").focus()
    for key in ("0", "+", "+", *["ArrowDown"] * 20, *["ArrowLeft"] * 20, "Enter"):
        page.keyboard.press(key)
    expect(page.locator("#result-name")).to_have_text("Group 4")


def test_labels_like_markup_stay_text_in_the_page_and_the_saved_map(grouped, show, markup):
    short = ["<b>", "&lt;", "]]>", "a\x01", "\uffff"]
    page = show(grouped(edges_of([markup, short]), *BY_SIZE))
    assert sorted(page.locator("#members bdi").all_text_contents()) == sorted(markup)
    svg = saved(page)
    assert {"<b>", "&lt;", "]]>", "a\\u0001", "\\uffff"} <= {*words(svg, "labels")}
    assert any(label.endswith("script>") for label in words(svg, "labels"))
    assert words(svg, "caption")[0].startswith("<b>&.csv: 2 groups")
    tags = {part.tag.partition("}")[2] for part in ElementTree.fromstring(svg).iter()}
    assert tags == {"svg", "title", "clipPath", "rect", "g", "line", "circle", "text"}
    page.set_viewport_size({"width": 360, "height": 700})
    page.keyboard.type("/<img")
    page.locator("#matches button").click()
    page.locator("#map").hover()
    expect(page.locator("#tip")).to_contain_text("<img src=x")
    assert (page.locator("img, b").count(), page.title()) == (0, "<b>&.csv · qcmine")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_no_two_labels_overlap_in_a_saved_map_at_any_zoom(grouped, show, browser, tmp_path):
    edges = [(f"protein-{u}", f"protein-{v}") for u, v in noise(90, 0.12)]
    page = show(grouped([*edges, *edges_of([[f"subunit-{i}" for i in range(30)]])]))
    maps = [saved(page)]
    page.keyboard.type("/subunit-1\n")
    maps.append(saved(page, "#save-view"))
    assert len({*words(maps[1], "labels")}) > 20
    viewer = browser.new_page()
    for svg in maps:
        (tmp_path / "map.svg").write_text(svg)
        viewer.goto((tmp_path / "map.svg").as_uri())
        boxes = viewer.evaluate(
            """[...document.querySelectorAll("text:not([stroke])")].map(text => {
                const { x, y, width, height } = text.getBBox();
                const isOnMap = Boolean(text.closest("#map"));
                return [x, x + width, y + 0.1 * height, y + 0.9 * height, isOnMap];
            })"""
        )
        assert len(boxes) > 30
        for a, b in itertools.combinations(boxes, 2):
            assert a[4] != b[4] or a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]
    viewer.close()


def test_the_search_goes_to_a_member_of_a_group_too_large_to_draw(grouped, show, monkeypatch):
    monkeypatch.setattr(data, "_BUDGET_BYTES", 1000)
    page = show(grouped(edges_of([range(501), range(600, 603)])))
    expect(page.locator("#left-out")).to_contain_text("the first 1 of the 2 groups")
    expect(page.locator("#pointed")).to_have_text("A group of over 500 vertices is not drawn.")
    page.keyboard.type("/499\n")
    assert "499" in words(saved(page, "#save-view"), "labels")


def test_unproved_groups_are_marked_with_their_bound(grouped, show, monkeypatch):
    monkeypatch.setattr(sizes, "BUDGET", 1)
    monkeypatch.setattr(sizes, "_BUDGET_AN_EDGE", 0)
    out = grouped(noise(15, 0.5), "--by", "size", "--top", 1)
    bound, page = Published.at(str(out)).table()["at_most"][0], show(out)
    expect(page.locator("#proof")).to_contain_text(f"Unproved: a larger one, of at most {bound},")
    expect(page.locator("#results")).to_contain_text(f"unproved, at most {bound}")
    svg = saved(page)
    assert parts(svg, "groups", "circle")[0].get("stroke-dasharray")
    assert "Unproved" in words(svg, "legend")
    assert "1 group is unproved" in " ".join(words(svg, "caption"))
    page.set_viewport_size({"width": 360, "height": 700})
    page.locator("#results").scroll_into_view_if_needed()
    expect(page.locator("#results .unproved")).to_be_in_viewport(ratio=0.99)


def test_the_heuristic_a_stop_and_what_is_left_out_are_told(grouped, show, monkeypatch):
    monkeypatch.setattr(data, "_MOST_GROUPS", 230)
    out = grouped(edges_of(range(first, first + 3) for first in range(1000, 1750, 3)))
    (out / "run.json").write_text(json.dumps(run_in(out) | {"complete": False}))
    page = show(out)
    for told in (page.locator("body").inner_text(), " ".join(words(saved(page), "caption"))):
        assert "heuristic" in told and "not complete" in told
        assert "the first 230 of the 250 groups" in told
    page.get_by_text("List more").click()
    assert listed(page) == [*range(1, 201)]
    first_of_last = (out / "groups.txt").read_text().splitlines()[229].split()[0]
    page.keyboard.type(f"/{first_of_last}\n")
    page.locator("#clear").click()
    page.get_by_text("List earlier ones").click()
    assert listed(page) == [*range(101, 231)]


def test_no_group_makes_a_sensible_page(grouped, show):
    page = show(grouped(edges_of(CLIQUES), "--min-size", 15))
    expect(page.get_by_text("No group was found")).to_be_visible()
    expect(page.locator("#map")).to_be_hidden()


def test_a_saved_view_cuts_no_text_and_keeps_the_mark_of_the_vertex(grouped, show, browser):
    page = show(grouped([(f"protein-{u}", f"protein-{v}") for u, v in noise(90, 0.12)]))
    sought = page.locator("#members bdi").first.inner_text()
    page.keyboard.type(f"/{sought}\n")
    viewer = browser.new_page()
    for key in ("-", "ArrowLeft", "-"):
        page.locator("#map").press(key)
        svg, frame = saved(page, "#save-view"), page.locator("#map").bounding_box()
        assert parts(svg, "marks", "circle")
        assert f"Rings mark {sought}" in " ".join(words(svg, "caption"))
        viewer.set_content(svg)
        boxes = viewer.locator("#map text").evaluate_all(
            "texts => texts.map(t => t.getBBox()).map(b => [b.x, b.y, b.width, b.height])"
        )
        assert boxes
        for x, y, width, height in boxes:
            assert -1 < x < frame["width"] - width + 1 and -1 < y < frame["height"] - height + 1
    viewer.close()


def test_long_labels_keep_their_ends_on_the_map(grouped, show):
    genes = [f"9606.ENSEMBL-PROTEIN-00000{number}" for number in (139618, 141510, 157764)]
    drawn = words(saved(show(grouped(edges_of([genes])))), "labels")
    assert {label[-4:] for label in drawn} == {gene[-4:] for gene in genes}
    assert all("…" in label for label in drawn)


def test_a_new_group_starts_at_its_top(four, show):
    page = show(four)
    page.locator("#links .chip").first.scroll_into_view_if_needed()
    assert page.locator("#result").evaluate("panel => panel.scrollTop") > 0
    page.locator("#links .chip").first.click()
    assert page.locator("#result").evaluate("panel => panel.scrollTop") == 0


def test_zooming_moves_no_button_in_a_narrow_window(four, show):
    page = show(four)
    for width in (360, 480, 560):
        page.set_viewport_size({"width": width, "height": 700})
        page.locator("#fit").click()
        expect(page.locator("#save-view")).to_be_disabled()
        before = page.locator("#zoom-in").bounding_box()
        page.locator("#zoom-in").click()
        expect(page.locator("#save-view")).to_be_enabled()
        assert page.locator("#zoom-in").bounding_box() == before


def annotate(out, sets, names=()):
    tables = {"--sets": [("vertex", "set"), *sets], "--names": [("vertex", "name"), *names]}
    options = []
    for option, rows in tables.items():
        if len(rows) > 1:
            (file := out.parent / f"{option[2:]}.tsv").write_text("\n".join(map("\t".join, rows)))
            options += [option, file]
    done = qcmine("annotate", out, *options)
    assert done.exit_code == 0, done.output


def fills(svg):
    return [disc.get("fill") for disc in parts(svg, "groups", "circle")]


def test_titles_and_names_are_shown_found_and_kept_as_text(four, show):
    title = "<img src=x> & co"
    sets = [*((v, title) for v in "abcde"), *((v, "__proto__") for v in "klmn")]
    annotate(four, sets, [("k", "<b>Kåre"), *((v, v.upper() * 2) for v in "abcdefghijlmnxyz")])
    page = show(four)
    expect(page.locator("#result-title")).to_have_text(title)
    expect(page.locator("#results button").first).to_contain_text(title)
    expect(page.locator("#sets")).to_contain_text("5 of the set")
    svg = saved(page)
    assert {title, "__proto__"} <= {*words(svg, "titles")} and "AA" in words(svg, "labels")
    for typed, number in (("<b>kare", 3), ("a", 1), ("__PROTO__", 3)):
        page.keyboard.type(f"/{typed}\n")
        expect(page.locator("#result-name")).to_have_text(f"Group {number}")
    assert page.locator("img, b").count() == 0


def test_the_map_is_coloured_by_a_set_an_attribute_or_a_verdict(four, show):
    annotate(four, [*((v, "red") for v in "abcdexyz"), *((v, "blue") for v in "ghij")])
    (later := four.parent / "later.txt").write_text(
        "".join(f"{u} {v}\n" for u, v in edges_of([CLIQUES[0], "kx", "ly", "mz", "nz"]))
    )
    assert qcmine("compare", four, later).exit_code == 0
    page = show(four)
    menu = page.locator("#colouring")

    def coloured(heading):
        option = menu.locator(f"optgroup[label={heading}] option").last
        menu.select_option(option.get_attribute("value"))
        svg = saved(page)
        first_seen = [fills(svg).index(fill) for fill in fills(svg)]
        return first_seen, " ".join(words(svg, "legend"))

    kinds, legend = coloured("Set")
    assert kinds == [0, 1, 1, 3] and "Members in red" in legend
    kinds, legend = coloured("Attribute")
    assert kinds == [0, 1, 2, 0] and "red blue mixed or unknown" in legend
    kinds, legend = coloured("Verdict")
    assert kinds == [0, 1, 2, 2] and "kept (1)" in legend and "lost (2)" in legend
    page.reload()
    expect(menu).to_have_value("Verdict:later.txt")
    expect(page.locator("#fates")).to_contain_text("kept6 of its 6 are there")


def test_groups_that_could_be_chance_are_faint_and_families_have_regions(grouped, show):
    pieces = edges_of([range(100, 110), range(107, 117)])
    out = grouped([*noise(60, 0.08), *pieces, *edges_of([range(200, 209)])])
    table, page = Published.at(str(out)).table(), show(out)
    doubtful = [q > 0.05 for q in table["q_value"]]
    assert any(doubtful) and not all(doubtful)
    page.locator("#colouring").select_option("Density")
    svg = saved(page)
    rims = [disc.get("stroke") for disc in parts(svg, "groups", "circle")]
    for density in {*table["density"]}:
        looks = {
            (rim, is_faint)
            for rim, is_faint, own in zip(rims, doubtful, table["density"], strict=True)
            if own == density
        }
        assert len(looks) == len({rim for rim, _ in looks}) == len({faint for _, faint in looks})
    assert "q > 0.05: could be chance" in words(svg, "legend")
    for told in (page.locator("#trust").inner_text(), " ".join(words(svg, "caption"))):
        assert f"{sum(doubtful)} faint groups" in told and "does not account for friends" in told
    several = {f"family-{f}" for f in table["family"] if table["family"].count(f) > 1}
    assert several and {region.get("id") for region in parts(svg, "families", "polygon")} == several


def test_each_title_is_in_the_saved_map_and_none_covers_a_disc_or_a_text(grouped, show, browser):
    cliques = [[f"v{i}-{j}" for j in range(4 + i % 5)] for i in range(70)]
    bridges = [(cliques[i][0], cliques[i // 3][1]) for i in range(1, 50)]
    out = grouped([*edges_of(cliques), *bridges], "--shuffles", 0)
    titles = [f"set{i}x {'of a long name ' * (i % 4)}complex" for i in range(70)]
    annotate(
        out, [(v, title) for clique, title in zip(cliques, titles, strict=True) for v in clique]
    )
    svg = saved(show(out))
    told = " ".join(words(svg, "titles") + words(svg, "key"))
    assert all(f"set{i}x" in told for i in range(70)) and len(words(svg, "key")) < 20
    viewer = browser.new_page()
    viewer.set_content(svg)
    boxes = viewer.locator("#titles text:not([stroke])").evaluate_all(
        "a => a.map(t => t.getBBox()).map(b => [b.x, b.x + b.width, b.y + 2, b.y + b.height - 2])"
    )
    viewer.close()
    for a, b in itertools.combinations(boxes, 2):
        assert a[1] <= b[0] or b[1] <= a[0] or a[3] <= b[2] or b[3] <= a[2]
    for (left, right, top, bottom), (x, y, radius) in itertools.product(boxes, discs(svg).values()):
        assert left >= 0 and right <= 1200
        assert math.hypot(max(left - x, x - right, 0), max(top - y, y - bottom, 0)) > radius
