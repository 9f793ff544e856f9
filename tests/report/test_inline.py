"""The report in a notebook's frame, in a real browser."""

import networkx as nx
from playwright.sync_api import expect

import qcmine


def test_two_reports_that_load_while_hidden_are_whole_and_apart_once_shown(browser):
    found = qcmine.groups(nx.karate_club_graph(), workers=1, shuffles=0)
    page, trouble = browser.new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.set_content(f"<div hidden>{2 * found.report()._repr_html_()}</div>")
    page.locator("div").evaluate("cell => cell.hidden = false")
    first, second = (page.frame_locator("iframe").nth(place) for place in range(2))
    expect(first.locator("#result-name")).to_have_text("Group 1")
    expect(first.locator("#save-view")).to_be_disabled()  # as the whole map is in view
    first.locator("#query").fill("#2")
    first.locator("#query").press("Enter")
    expect(first.locator("#result-name")).to_have_text("Group 2")
    page.locator("iframe").last.scroll_into_view_if_needed()
    expect(second.locator("#result-name")).to_have_text("Group 1")
    page.close()
    assert not trouble
