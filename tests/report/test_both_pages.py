"""What the report of `mine` and the report of groups must both do, in a real browser."""

import html
import itertools
import re

import pytest
from harness import qcmine
from playwright.sync_api import expect

LONG = "ENSG" + "0" * 70
CLIQUES = [
    ["José", "Søren", "YPL249C-A", "two words", f"{LONG}139618", "both"],
    ["both", "7", "q", "r", "s"],
    ["w", "x", "y", "z"],
]
EDGES = [
    *(pair for clique in CLIQUES for pair in itertools.combinations(clique, 2)),
    ("YPL249C", "w"),
    ("3", "x"),
]


@pytest.fixture(params=["mine", "groups"])
def made(request, grouped):
    """Makes a folder of each kind, with the same sets in the same order."""

    def make(edges=EDGES, gamma=1, size=3):
        by_size = ("--by", "size", "--overlap", 0.2) if request.param == "groups" else ()
        return grouped(edges, "--gamma", gamma, "--min-size", size, *by_size, command=request.param)

    return make


def expect_chosen(page, number):
    expect(page.locator("#result-name")).to_have_text(re.compile(rf"^\w+ {number}$"))


def pasted(page):
    page.locator("body").evaluate("body => body.append(document.createElement('textarea'))")
    page.locator("textarea").last.press("ControlOrMeta+v")
    return page.locator("textarea").last.input_value()


def test_the_members_can_be_copied_and_selected(made, show):
    page = show(made())
    page.locator("#member-lists").get_by_text("Copy").click()
    assert sorted(pasted(page).split("\n")) == sorted(CLIQUES[0])
    page.locator("#query").fill("#3")
    page.keyboard.press("Enter")
    first, last = (page.locator("#members bdi").nth(i).bounding_box() for i in (0, 3))
    page.mouse.move(first["x"] + 1, first["y"] + 8)
    page.mouse.down()
    page.mouse.move(last["x"] + last["width"] - 1, last["y"] + 8, steps=3)
    page.mouse.up()
    assert page.evaluate("String(getSelection())").split() == CLIQUES[2]


def test_all_missing_neighbours_are_told(made, show):
    others = [f"a-rather-long-label-{i}" for i in range(20)]
    edges = [*itertools.combinations(others, 2), *(("loose", other) for other in others[9:])]
    page = show(made(edges, 0.5, 21))
    page.locator("#members .chip", has_text="loose").hover()
    told = page.locator("#pointed")
    assert all(f"{other}\u2069" in told.inner_text() for other in others[:9])
    assert told.evaluate("p => p.scrollHeight <= p.clientHeight && p.scrollWidth <= p.clientWidth")
    expect(told).to_be_in_viewport(ratio=0.99)
    assert sorted(page.locator(".missed bdi").all_inner_texts()) == others[:9]


@pytest.mark.parametrize("label", ["YPL249C", "3"])
def test_enter_on_a_vertex_that_is_in_no_set_says_so_and_goes_nowhere(made, show, label):
    page = show(made())
    page.keyboard.type(f"/#2\n/{label}\n")
    expect(page.locator("#match-note")).to_contain_text(f"{label}\u2069” is in no ")
    expect(page.locator("#matches button").first).to_be_visible()
    expect_chosen(page, 2)


def test_the_search_ignores_accents_and_shows_the_ends_of_long_labels(made, show):
    page = show(made())
    for typed, label in (("jose", "José"), ("SOREN", "Søren")):
        page.keyboard.type(f"/{typed}\n")
        expect(page.locator("#scope")).to_contain_text(label)
    page.keyboard.type("/ensg")
    for shown in page.locator("bdi", has_text="139618").all():
        assert shown.evaluate("text => text.scrollWidth <= text.clientWidth")
    page.locator("#matches button").click()
    expect(page.locator("#scope")).to_contain_text("139618")


@pytest.mark.parametrize("size", [(1366, 650), (400, 700)])
def test_a_search_shows_its_sets_and_their_members_without_scrolling(made, show, size):
    page = show(made())
    page.set_viewport_size({"width": size[0], "height": size[1]})
    page.keyboard.type("/both\n")
    sets = page.locator("#holding button, #explorer #results button")
    expect(sets).to_have_count(2)
    expect(sets.last).to_be_in_viewport(ratio=0.99)
    expect(page.locator("#members .chip").first).to_be_in_viewport(ratio=0.99)


def test_a_reload_keeps_the_choice_and_emptying_the_search_shows_all(made, show):
    page = show(made())
    page.keyboard.type("/both\n")
    page.locator("#results button").last.click()
    page.reload()
    expect_chosen(page, 2)
    expect(page.locator("#results button")).to_have_count(2)
    page.keyboard.type("/q")
    page.keyboard.press("Backspace")
    expect(page.locator("#results button")).to_have_count(3)
    expect_chosen(page, 2)
    page.evaluate("location.hash = 'group=3&result=3'")
    expect_chosen(page, 3)
    page.evaluate("location.hash = 'group=length&result=99&vertex=%'")
    expect_chosen(page, 1)


@pytest.mark.parametrize("sandbox", ["", 'sandbox="allow-scripts"'])
def test_the_page_works_in_a_frame_of_a_notebook(made, show, sandbox):
    page = show(out := made())
    source = html.escape((out / "report.html").read_text())
    (out / "report.html").write_text(
        f'<meta charset="utf-8"><iframe {sandbox} width=1100 height=700 srcdoc="{source}"></iframe>'
    )
    page.reload()
    address, frame = page.url, page.frames[1]
    frame.locator("#query").fill("#3")
    frame.locator("#query").press("Enter")
    expect_chosen(frame, 3)
    assert frame.evaluate("location.href").endswith("=3") and page.url == address
    frame.locator("#member-lists").get_by_text("Copy").click()
    assert pasted(page).split() == CLIQUES[2]


def test_names_are_shown_and_both_names_and_labels_are_found_and_copied(made, show):
    out = made()
    (names := out.parent / "names.tsv").write_text(
        "label\tname\n" + "".join(f"{v}\t<b>{v}2\n" for v in "qrswxyz7")
    )
    assert qcmine("annotate", out, "--names", names).exit_code == 0
    page = show(out)
    for typed, number in (("q", 2), ("<b>w2", 3)):
        page.keyboard.type(f"/{typed}\n")
        expect_chosen(page, number)
    named = [f"<b>{label}2" for label in CLIQUES[2]]
    assert page.locator("#members bdi").all_inner_texts() == named
    for control, lines in (("Copy names", named), ("Copy labels", CLIQUES[2])):
        page.locator("#member-lists").get_by_text(control).click()
        assert pasted(page).split() == lines
