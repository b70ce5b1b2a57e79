"""The page on a small screen, by pointer and by keyboard."""

import pytest
from playwright.sync_api import expect

from tests.data import needs_public
from tests.service.using import address, facts, point, press, settle, visit

# The rows that the tracks do not cover.
IN_SIGHT = """() => {
  const top = document.querySelector("#head svg").getBoundingClientRect().bottom;
  const bottom = document.getElementById("picture").getBoundingClientRect().bottom;
  return [...document.querySelectorAll("#rows .row")]
    .filter((row) => {
      const box = row.querySelector(".band").getBoundingClientRect();
      return box.top >= top && box.bottom <= bottom;
    })
    .map((row) => row.dataset.name);
}"""


def is_on_top(locator):
    return locator.evaluate(
        """(own) => {
          const box = own.getBoundingClientRect();
          const hit = document.elementFromPoint(box.x + box.width / 2, box.y + box.height / 2);
          return own.parentNode.contains(hit) && own.scrollWidth <= own.clientWidth + 1;
        }"""
    )


@needs_public
@pytest.mark.parametrize("width", [1280, 1440])
def test_opening_a_snp_keeps_the_tools_the_letters_and_the_mark(tab, service, c4, width):
    tab.set_viewport_size({"width": width, "height": 720})
    visit(tab, service, graph=c4, region="chr6:32005860-32005980", sort="32005900")
    snp = tab.locator(".variant.substitution").first
    snp.focus()
    id = snp.get_attribute("data-id")
    press(tab, "Enter")
    assert facts(tab)["Id"] == id and tab.locator(".base").count() > 60
    expect(tab.locator(".variant.open")).to_be_focused()
    assert is_on_top(tab.get_by_text("Save", exact=True)) and is_on_top(tab.locator("#place"))


@needs_public
def test_tall_rows_keep_their_names_and_none_is_skipped(tab, service, c4):
    visit(tab, service, graph=c4, gene="C4A", by="Superpopulation", tall=1)
    picture, seen = tab.locator("#picture"), set(tab.evaluate(IN_SIGHT))
    picture.focus()
    picture.evaluate(
        "own => own.addEventListener('scrollend', () => { own.dataset.at = own.scrollTop })"
    )
    while picture.evaluate("own => own.scrollTop + own.clientHeight < own.scrollHeight - 1"):
        before = picture.get_attribute("data-at") or ""
        tab.keyboard.press("PageDown")
        tab.wait_for_selector(f"#picture[data-at]:not([data-at='{before}'])")
        if not before:
            assert is_on_top(tab.locator(".label", has_text="AFR"))
        seen |= set(tab.evaluate(IN_SIGHT))
        assert is_on_top(tab.locator(".reference .band"))
    assert len(seen) == 89


def test_the_thumb_and_the_keys(tab_with_failures, service, small):
    tab = tab_with_failures
    visit(tab, service, graph=small, region="chr6:1-40")
    bar, thumb = (tab.locator(part).bounding_box() for part in ("#contig", "#contig-view"))
    x, y = thumb["x"] + 5, thumb["y"] + 3
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + bar["width"] * 50 / 133, y, steps=3)
    tab.mouse.up()
    settle(tab)
    assert address(tab)["region"] == "ref#0#chr6:51-90"

    tab.mouse.click(*point(tab, "B#1", 82))
    settle(tab)
    assert facts(tab)["Id"] == "ref#0#chr6-82-SNP-1"
    press(tab, "n")
    expect(tab.get_by_role("alert")).to_contain_text("no next variant in this view")
    tab.get_by_label("Close the message").click()
    expect(tab.get_by_role("alert")).to_be_hidden()

    tab.get_by_label("Group by").focus()
    tab.keyboard.press("/")
    expect(tab.get_by_label("Search")).to_be_focused()
