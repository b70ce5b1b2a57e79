"""What a user does on the page."""

import re
import shlex
from urllib.parse import parse_qsl, urlencode, urlsplit

from playwright.sync_api import expect


def visit(tab, service, **view):
    tab.goto(f"{service.address}&{urlencode(view, doseq=True)}")
    settle(tab)


def settle(tab):
    expect(tab.locator("body")).to_have_attribute("aria-busy", "false")


def address(tab):
    return dict(parse_qsl(urlsplit(tab.url).query))


def search(tab, text):
    before = tab.url
    tab.keyboard.press("/")
    tab.keyboard.type(text)
    tab.keyboard.press("Enter")
    expect(tab).not_to_have_url(before)
    settle(tab)


def rows(tab):
    return tab.locator(".row").evaluate_all("rows => rows.map(row => row.dataset.name)")


def point(tab, haplotype, position):
    """Where a base of a row is on the screen."""
    found = re.search(r":([\d,]+)-([\d,]+)", tab.locator("#place").inner_text())
    first, last = (int(number.replace(",", "")) for number in found.groups())
    box = tab.locator(".row .band").nth(rows(tab).index(haplotype)).bounding_box()
    share = (position - first + 0.5) / (last - first + 1)
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def carriers(tab, breakdown, label):
    choice = tab.locator(f".breakdown[data-title^='{breakdown}'] .choice", has_text=label)
    choice.locator("summary").click()
    return set(choice.locator(".carriers").inner_text().split(", "))


def save(tab, label):
    """The file, and the arguments of the command that is shown beside it."""
    if not tab.locator("#files").is_visible():
        tab.get_by_text("Save", exact=True).click()
    link = tab.locator("#files").get_by_role("link", name=label, exact=True)
    command = link.locator("xpath=following-sibling::code[1]").inner_text()
    with tab.expect_download() as download:
        link.click()
    return download.value.path().read_bytes(), shlex.split(command)[1:]


def facts(tab):
    """Of the open variant or repeat."""
    terms = (tab.locator(f"#variant .facts {tag}").all_text_contents() for tag in ("dt", "dd"))
    return dict(zip(*terms, strict=True))


def notes(tab):
    return tab.locator("#notes .notice span").all_text_contents()


def table(tab, selector="#variants"):
    return tab.locator(f"{selector} tbody tr:visible").evaluate_all(
        "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    )


def click(tab, locator):
    locator.click()
    settle(tab)


def press(tab, *keys):
    for key in keys:
        tab.keyboard.press(key)
        settle(tab)
