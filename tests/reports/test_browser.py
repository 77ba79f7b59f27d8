"""The HTML report in headless Chromium."""

import io
import re
import shutil

import pypdf
import pytest
from samples import AWKWARD, AWKWARD_LABEL, AWKWARD_NAMES, COOLING, SCRIPT, pairs_model

import ftbdd

CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
SETS = "#sets table[data-filter]"
WIDE = "\n".join(
    ["t = " + " | ".join(f"g{i}" for i in range(30))]
    + [f"g{i} = " + " | ".join(f"e{i * 20 + j}" for j in range(20)) for i in range(30)]
    + [f"e{i} = {(i + 1) * 1e-6}" for i in range(600)]
)


@pytest.fixture(scope="module")
def browser():
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=CHROMIUM)
        yield launched
        launched.close()


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report or a file, and fails the test on any error or any further request."""
    pages, events = [], []

    def open_(shown, **options):
        path = shown
        if isinstance(shown, ftbdd.Report):
            shown.write(path := tmp_path / "report.html")
        pages.append(page := browser.new_page(offline=True, **options))
        for kind in ("pageerror", "console", "dialog"):
            page.on(kind, lambda event: events.append(event))
        page.on("request", lambda each: each.is_navigation_request() or events.append(each))
        page.goto(path.as_uri())
        return page

    yield open_
    for page in pages:
        page.close()
    assert not events


def column(page, table, number):
    return page.locator(f"{table} tbody td:nth-child({number})").all_text_contents()


def test_sorting_filtering_and_paging(opened):
    page = opened(ftbdd.loads(WIDE).analyse())
    assert column(page, SETS, 2) == [f"e{i}" for i in range(599, 574, -1)]
    page.click("#sets button:text('Next')")
    assert page.text_content("#sets output") == "Rows 26 to 50 of 600"
    for _ in range(2):
        page.click(f"{SETS} th:has-text('Probability') button")
    assert column(page, SETS, 2) == [f"e{i}" for i in range(25)]
    page.fill("#sets input", "e1")
    assert column(page, SETS, 2) == ["e1"]
    page.fill("#sets input", "E59")
    assert column(page, SETS, 2) == ["e59", *(f"e59{i}" for i in range(10))]
    page.fill("#sets input", "")
    page.select_option("#sets select", label="All rows")
    assert len(column(page, SETS, 1)) == 600


def test_filtering_by_several_events_and_by_label(opened):
    page = opened(ftbdd.load(COOLING).analyse())
    page.fill("#sets input", "pump_a valve_b")
    assert len(column(page, SETS, 1)) == 1
    page.fill("#sets input", "reads low")
    assert column(page, SETS, 1) == ["7", "8", "9"]


def test_infinity_sorts_above_all(opened):
    page = opened(ftbdd.loads("t = z & (a | b)\nz = 0.5\na = 0.1\nb = 0.2").analyse())
    page.click("#importance th:has-text('RRW') button")
    page.click("#importance th:has-text('RRW') button")
    assert column(page, "#importance", 1) == ["a", "b", "z"]


def test_moving_between_sheets_and_printing_them(opened):
    page = opened(ftbdd.loads(WIDE).analyse())
    visible = page.locator(".sheet:visible")
    link = page.locator("#sheet-1 a").first
    target = link.get_attribute("href")
    link.click()
    page.wait_for_selector(f"{target} svg")
    assert f"#{visible.get_attribute('id')}" == target
    page.fill("#tree input[type=search]", "G29")
    assert visible.locator(".found").get_attribute("data-gate") == "g29"

    def printed():
        return len(re.findall(rb"/Type /Page\b", page.pdf()))

    some = printed()
    page.check("#tree input[type=checkbox]")
    assert printed() > some
    page.emulate_media(media="print")
    assert page.locator(".sheet svg:visible").count() == page.locator(".sheet").count() > 20
    assert not page.locator("nav, button:text('Next')").filter(visible=True).count()


def test_names_stay_text_in_details_that_unfold(opened):
    tops = [f"`{SCRIPT}</noscript>{i}` = `<b>top` | `=1+1`" for i in range(6)]
    page = opened(ftbdd.loads("\n".join([AWKWARD, *tops])).analyse())
    assert not page.locator("details:visible").count()
    page.click("a[href='#top-6']")
    page.wait_for_selector("#top-6 .pager")
    assert set(AWKWARD_NAMES) <= set(page.locator("#top-6 .name").all_text_contents())
    assert AWKWARD_LABEL in page.text_content("#top-6")
    page.click("#top-6 a:has-text('sheet')")
    page.wait_for_selector("#sheet-6 svg")
    assert not page.locator("body script, img").count()


def test_without_scripts_everything_shows(opened):
    page = opened(ftbdd.loads(WIDE).analyse(), java_script_enabled=False)
    assert page.locator(f"{SETS} tbody tr:visible").count() == 600
    assert page.locator(".sheet svg:visible").count() == page.locator(".sheet").count() > 20


def test_a_narrow_screen_needs_no_sideways_scrolling(opened):
    page = opened(ftbdd.load(COOLING).analyse(), viewport={"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 400


def test_the_index_of_a_batch_leads_to_the_reports(opened, saved, tmp_path):
    ftbdd.run_batch([saved(AWKWARD, "50% é #1&.ft"), saved(f"t = `{SCRIPT}`")], tmp_path / "out")
    page = opened(tmp_path / "out/index.html")
    assert column(page, "table", 2) == ["error", "ok"]
    assert SCRIPT in page.text_content("tbody")
    page.click("a:has-text('#1&.ft')")
    assert page.text_content("h1") == "<b>top"


def test_a_print_has_the_rows_that_the_screen_pages_through(opened):
    page = opened(ftbdd.loads(pairs_model(7)).analyse())
    text = " ".join(each.extract_text() for each in pypdf.PdfReader(io.BytesIO(page.pdf())).pages)
    assert "Rows 1 to 128 of 128" in text
    assert text.count("Cumulative") > 3
    assert page.locator("#sets table[data-filter] tbody tr").count() == 25
