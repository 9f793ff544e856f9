"""The report of the blocks of a two-mode graph, in a real browser."""

import itertools
import random

import numpy as np
from playwright.sync_api import expect

from qcmine.annotation.stored import Annotations
from qcmine.report.blocks import data as evidence
from qcmine.report.groups.data import data_of
from qcmine.results.published import Published

NOON = 1_700_049_600  # on 15 November 2023
RING = [(f"bot{a}", f"spam{i}") for a in range(8) for i in range(5) if (a, i) != (0, 0)]


def background(count=600, kinds=300):
    draw = random.Random(1).randrange
    return [(f"user{draw(kinds)}", f"news{draw(kinds)}") for _ in range(count)]


def timed_log():
    """Each link is pushed within 35 s, an hour after the last. But bot1 comes late to spam4."""
    late = {("bot1", "spam4"): 9000}
    ring = [(a, i, NOON + 3600 * int(i[4]) + late.get((a, i), 5 * int(a[3]))) for a, i in RING]
    others = [(a, i, NOON + 97 * n) for n, (a, i) in enumerate(background())]
    return [*ring, *others, ("user1", "spam2", NOON + 7200 - 90)]


def colours_of(page, canvas):
    return page.locator(canvas).evaluate(
        """canvas => {
            const { width, height } = canvas;
            const { data } = canvas.getContext("2d").getImageData(0, 0, width, height);
            const counts = {};
            for (const colour of new Uint32Array(data.buffer)) counts[colour] = -~counts[colour];
            const hex = colour => Number(colour).toString(16).match(/../g)?.reverse().join("");
            return Object.fromEntries(Object.entries(counts).map(([c, n]) => [hex(c), n]));
        }"""
    )


def test_a_block_is_told_in_the_words_of_its_columns(grouped, show):
    edges = [*RING, *background(), ("bot3", "news1"), ("bot3", "news2"), ("bot3", "news3")]
    page = show(grouped(edges, header=("account", "link")))
    expect(page.locator("#result-facts")).to_have_text("8 accounts and 5 links")
    expect(page.locator("#findings")).to_contain_text("98% density39 of the 40 possible touches")
    expect(page.locator("#innocence")).to_contain_text("accounts that act alike, not that they are")
    assert "bot363% of 8" in page.locator("#members .chip").all_text_contents()
    expect(page.locator("#timing")).to_be_hidden()
    page.locator("#members .chip", has_text="bot0").hover()
    expect(page.locator("#pointed")).to_contain_text("has 4 of the block\u2019s 5 links")
    shades = colours_of(page, "#matrix")
    assert round(shades["17697aff"] / shades["e1e3e1ff"]) in range(36, 43)  # 39 cells to 1


def test_with_a_window_only_the_touches_within_it_count_and_all_are_drawn(grouped, show):
    out = grouped(timed_log(), "--window", "60s", header=("account", "link", "time"))
    block = data_of(Published.at(str(out)), Annotations())["groups"][0]
    assert block["inside"] == [4, 4, 5, 5, 5, 5, 5, 5, 7, 8, 8, 8, 7]
    whole, close = (
        [np.sum(tallies, axis=0)[1:].tolist() for tallies in block["times"][view]]
        for view in ("whole", "close")
    )
    assert whole == [[7, 0], [8, 0], [8, 1], [8, 0], [8, 0]]
    assert close == [[7, 0], [8, 0], [8, 1], [8, 0], [7, 0]]
    assert block["times"]["close"][2][:2] == [[10, 0, 1], [40, 1, 0]]
    page = show(out)
    expect(page.locator("#findings")).to_contain_text(
        "38 of the 40 possible touches were made within"
    )
    assert colours_of(page, "#matrix")["9cc4ccff"] > 1000  # the late touch
    page.locator("#times").hover(position={"x": 200, "y": 38 + 2.5 * 18})
    expect(page.locator("#pointed")).to_contain_text("spam2\u2069 has 8 of the block")
    expect(page.locator("#pointed")).to_contain_text("from 2023-11-15 14:00:00 UTC")


def test_a_large_matrix_fits_and_can_be_enlarged_to_its_last_cell(grouped, show, monkeypatch):
    out = grouped(
        [*itertools.product(range(1000, 1060), range(5000, 5012)), *background(4000, 2000)]
    )
    page = show(out)
    page.set_viewport_size({"width": 300, "height": 900})
    page.reload()
    sheet = page.locator(".sheet").first
    assert sheet.evaluate(
        "s => [s.scrollWidth - s.clientWidth, s.scrollHeight - s.clientHeight]"
    ) == [0, 0]
    page.get_by_text("Enlarge, with names").click()
    sheet.evaluate("s => new Promise(end => { s.scrollTo(1e5, 1e5); requestAnimationFrame(end) })")
    box = page.locator("#matrix").bounding_box()
    page.locator("#matrix").hover(position={"x": box["width"] - 55, "y": box["height"] - 55})
    for last in ("1059", "5011"):
        expect(page.locator("#pointed")).to_contain_text(last)
    monkeypatch.setattr(evidence, "_MOST_CELLS", 100)
    page = show(out)
    expect(page.locator("#pointed")).to_contain_text("too large for its matrix to be drawn")
    expect(page.locator("#members .chip").first).to_have_text("1000100% of 12")


def test_the_same_label_on_each_side_is_two_vertices_and_names_stay_text(grouped, show):
    edges = [*itertools.product("123456", "1234"), *background()]
    page = show(grouped(edges, "--two-mode", header=("<b>who", "<img src=x>")))
    expect(page.locator("#result-facts")).to_have_text("6 <b>whos and 4 <img src=x>")
    page.keyboard.type("/1")
    page.locator("#matches button", has_text="<img src=x>").first.click()
    page.reload()
    expect(page.locator("#right-members [aria-current]")).to_contain_text("1")
    assert page.locator("#members [aria-current], b, img").count() == 0
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
