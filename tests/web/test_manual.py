"""The manual within the app."""

import html
import re
from urllib.parse import urljoin

import taktline
from taktline.web import manual
from tests.web.browsing import barriers, click, expect

PAGES = [address for address in manual.files() if address.endswith(".md") and address != "contents.md"]


def test_every_link_picture_and_anchor_is_served(client):
    pages = {f"/manual/{address}": client.get(f"/manual/{address}").text for address in PAGES}
    links = {
        urljoin(address, html.unescape(link))
        for address, text in pages.items()
        for link in re.findall(r'<\w[^<>]* (?:href|src)="(?!https:)([^"]+)"', text)
    }
    assert links >= {"/manual/tutorials/lid-line.xlsx", "/manual/images/balance.png", *pages}
    for link in links:
        address, _, anchor = link.partition("#")
        if address not in pages:
            assert client.get(address).status_code == 200, link
        assert not anchor or f'id="{anchor}"' in pages[address], link


def test_every_page_is_in_the_contents():
    assert [address for address in PAGES if f'"/manual/{address}"' not in manual.contents("")] == []


def test_the_reference_has_each_public_name_and_no_other(client):
    text = client.get("/manual/python.md").text
    assert sorted(re.findall(r"<h3[^>]*>(\w+)", text)) == taktline.__all__
    assert "The time that each station has for a unit" in text
    assert "Result.save(self, path, *, part=None)" in text


def test_only_the_manuals_files_are_served(client):
    for address in ("nothing.md", "images", "%2e%2e/pyproject.toml"):
        assert client.get(f"/manual/{address}").status_code == 404


def test_it_needs_the_token(client_with):
    assert client_with(token="a-token-for-this-test").get("/manual/").status_code == 401


def test_a_search_stays_text(client):
    text = client.get("/manual/search", params={"q": '"><img src=x>'}).text
    assert "Nothing found" in text
    assert "<img src=x" not in text


def test_from_the_app_to_a_sample_and_a_search(page):
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Manual").click()
    page.goto(opened.value.url)
    page.get_by_role("link", name="Rebalance a line for a new takt").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="pump-assembly.xlsx").click()
    assert started.value.suggested_filename == "pump-assembly.xlsx"
    assert barriers(page) == []
    page.get_by_label("Search the manual").fill("PIN order")
    click(page, "Search")
    page.get_by_role("link", name="Pin an order").click()
    expect(page.get_by_role("heading", name="Pin an order")).to_be_in_viewport()
