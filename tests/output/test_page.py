import os
import re
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.select import Select
from support import AIRLINE, DATA, as_csv, catalogue, seasonal

from winterscli.output import page_data

CHROMIUM, DRIVER = (
    shutil.which("chromium") or shutil.which("chromium-browser"),
    shutil.which("chromedriver"),
)
HOSTILE = "</script><img src=x onerror=document.title=1><!--"


@pytest.fixture
def shop(file):
    series = {f"item {n}": (seasonal(36, n) * n).round() for n in range(1, 151)}
    # A mistyped number has no cure, whose run would write over the page.
    series |= {HOSTILE: [7] * 36, "wild": [*seasonal(35), 5000], "broken": [1, "2x2", 3]}
    return file(catalogue(series))


@pytest.fixture(scope="module")
def browser():
    if not (CHROMIUM and DRIVER):
        pytest.skip("needs Chromium and its driver")
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    flags = ["headless", "disable-background-networking", "disable-component-update"]
    for flag in flags + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


@pytest.fixture
def show(cli, browser, tmp_path):
    """Open a command's page, and return a function that finds its elements."""

    def run(*arguments, code=0, width=1100, scripts=True):
        cli(*arguments, "-o", tmp_path / "page.html", code=code)
        size = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
        browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
        browser.get((tmp_path / "page.html").as_uri())
        return lambda selector: browser.find_elements("css selector", selector)

    yield run
    assert browser.get_log("browser") == []


def names(find, count=3):
    return [button.text for button in find("#catalogue td button")[:count]]


def test_the_page_needs_no_network_and_keeps_ids_as_text(cli, shop, tmp_path):
    cli("forecast", shop, "-o", tmp_path / "page.html", code=4)
    page = (tmp_path / "page.html").read_text()
    assert "<img src" not in page and page.count("</script>") == 2
    assert re.findall(r"https?:[^\"]*", page) == ["http://www.w3.org/2000/svg"]


def test_past_its_limit_it_keeps_the_most_important_and_says_so(cli, shop, tmp_path, monkeypatch):
    monkeypatch.setattr(page_data, "MOST_SERIES", 4)
    cli("forecast", shop, "-o", tmp_path / "page.html", code=4)
    page = (tmp_path / "page.html").read_text()
    assert "Of 153 series, this page lists 4" in page
    assert re.findall(r'{"id":"(.*?)"', page)[:2] == ["broken", "wild"]


def test_searching_sorting_and_opening_a_series(show, shop, browser):
    find = show("forecast", shop, code=4)
    assert names(find, 2) == ["broken", "wild"]
    find("#more")[0].click()
    assert len(find("#catalogue tbody svg")) == 153
    heading = next(cell for cell in find("#catalogue th") if cell.text == "Plan")
    heading.click()
    heading.click()
    assert names(find, 1) == [HOSTILE]
    find("#search")[0].send_keys("ITEM 14")
    assert names(find, 2) == ["item 14", "item 114"]
    find("#catalogue tbody tr")[0].click()
    assert find("#name")[0].text.startswith("item 14: 36 monthly periods")
    ActionChains(browser).move_to_element(find("dialog svg")[0]).perform()
    assert re.fullmatch(r"20\d\d-\d\d\s*actual [\d,]+", find("dialog figcaption")[0].text)


def test_it_works_from_the_keyboard(show, shop, browser):
    find = show("forecast", shop, code=4)
    above, below = find("#drawing svg, [data-at] button"), find("select, #catalogue th button")
    keys = (Keys.TAB * (len(above) + 1), "script", Keys.TAB * (len(below) + 1), Keys.ENTER)
    ActionChains(browser).send_keys(*keys, Keys.TAB, Keys.END).perform()
    assert find("#name")[0].text.startswith(HOSTILE)
    assert re.match(r"2023-12.*forecast 7$", find("dialog figcaption")[0].text, re.DOTALL)
    ActionChains(browser).send_keys(Keys.ESCAPE).perform()
    assert browser.switch_to.active_element.text == HOSTILE
    assert browser.title == "Forecast: sales.csv"


@pytest.mark.parametrize(
    "command",
    [
        "forecast",
        "track",
        "fit",
        "decompose",
        "diagnose -m ses",
        "grid",
        "inspect",
        "compare -m ses",
        "order --lead-time 1",
    ],
)
def test_every_command_fits_a_phone(show, browser, file, command):
    path = file(catalogue({name: seasonal(36) for name in ("a long name " * 6, "b")}))
    find = show(*command.split(), path, width=360)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    find("#catalogue td button")[1].click()
    assert find("#name")[0].text.startswith("b: 36 monthly")
    assert browser.execute_script("return document.querySelector('dialog').scrollWidth") <= 360


def test_without_scripts_the_summary_and_a_single_chart_show(show, shop):
    find = show("forecast", shop, code=4, scripts=False)
    assert len(find(".static tbody tr")) == 25 and "last year" in find(".verdict")[0].text
    assert show("forecast", AIRLINE, scripts=False)("#drawing img")[0].is_displayed()


def test_one_series_has_its_verdict_and_a_live_chart(show):
    find = show("track", DATA / "drifting_plan.csv", "--forecast-col", "plan")
    assert find(".alarm")[0].text.startswith("Biased: since 2024")
    assert "Tracking signal" in find("#drawing svg")[0].text


def test_printing_lists_every_match(show, shop, browser):
    find = show("forecast", shop, code=4)
    browser.print_page()
    assert len(find("#catalogue tbody tr")) == 153


def test_names_are_shown_searched_and_sorted_as_text(show, file, browser):
    items = {"A1": "Théière", "B2": HOSTILE, "C3": "Desk fan " * 30 + "white", "D4": ""}
    sales = file(catalogue({key: seasonal(36) * (9 - at) for at, key in enumerate(items)}))
    path = file(as_csv([("sku", "name"), *items.items()]), "items.csv")
    find = show("forecast", sales, "--items", path, width=360)
    assert [cell.text for cell in find("#catalogue td:nth-child(2)")] == list(items.values())
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    find("#catalogue th")[1].click()
    assert names(find, 4) == ["B2", "C3", "A1", "D4"]
    find("#search")[0].send_keys("theiere")
    assert names(find) == ["A1"]
    find("#catalogue td button")[0].click()
    assert find("#name")[0].text.startswith("A1 (Théière): 36 monthly")
    assert browser.title == "Forecast: sales.csv" and not find("img")


def test_a_replay_opens_with_its_curves_and_an_item_with_its_periods(show, file, browser):
    path = file(catalogue({"cola": [100] * 20, "lemon": [40] * 19 + [100]}))
    find = show("replay", path, "-m", "naive", "--lead-time", 1, "--periods", 4, width=360)
    assert browser.execute_script("return document.documentElement.scrollWidth") <= 360
    assert "Mean stock, in units" in find("#drawing svg")[0].text
    ActionChains(browser).send_keys(Keys.TAB, Keys.HOME).perform()
    assert "asked for: service 95" in find("figcaption")[0].text
    ActionChains(browser).send_keys(Keys.TAB).perform()  # the read-out closes, and rows move up
    assert names(find) == ["lemon", "cola"]
    find("#catalogue td button")[0].click()
    ActionChains(browser).send_keys(Keys.TAB, Keys.END).perform()
    readout = find("dialog figcaption")[0].text
    assert re.fullmatch(r"2021-08\s*short 60\s*demand 100\s*stock left -60", readout)


def choose(find, title, value):
    Select(find(f"select[name={title}]")[0]).select_by_visible_text(value)


def test_a_forecast_opens_with_the_review_and_filters_its_list(show, store):
    find = show("forecast", *store.arguments, "--total")
    assert find(".verdict")[0].text == store.headline
    headings = ["The largest changes on last year", "What needs a decision", "The items"]
    assert [heading.text for heading in find("main h2")[1:4]] == headings
    assert sorted(names(find, 9)) == ["*", "007", "bag", "new"]
    assert find("#retired span")[0].text == "Not shown: 2 retired items."
    choose(find, "Kind", "Home")
    assert sorted(names(find, 9)) == ["007", "new"]
    assert "is worth 5,520, against 4,700 last year (+17.4%)" in find("#sums")[0].text
    find("#retired button")[0].click()
    assert names(find, 9)[-1] == "old" and not find("#retired")[0].is_displayed()
    choose(find, "Lifecycle", "new")
    assert names(find, 9) == ["new"]


def test_a_retired_item_can_be_searched_for(show, store):
    find = show("forecast", *store.arguments)
    find("#search")[0].send_keys("lantern")
    assert names(find) == ["gone"]


def test_an_item_shows_its_explanation_and_its_overrides_as_text(show, store, file, browser):
    overrides = as_csv([("id", "period", "add", "reason"), ("007", "2022-02", 5000, HOSTILE)])
    items = store.items.read_text().replace("Home", HOSTILE).replace("kind", "<i>supplier")
    store.items.write_text(items)
    find = show("forecast", *store.arguments, "--overrides", file(overrides, "o.csv"), width=360)
    assert HOSTILE in [option.text for option in find("option")]
    find("[data-at] button")[0].click()
    assert find("#name")[0].text.startswith("sku 007 (Mug)")
    text = find("#detail")[0].text
    assert "The largest cause is the overrides, with +5,000." in text and "statistical" in text
    assert f"007 2022-02 +5,000 {HOSTILE}" in text and "2022-02 5,110 110 5,000 100" in text
    assert browser.title == "Forecast: sales.csv" and not find("img, label i")


def test_past_the_charts_an_item_is_still_listed(show, store, monkeypatch):
    monkeypatch.setattr(page_data, "MOST_DETAILS", 2)
    find = show("forecast", *store.arguments)
    find("#search")[0].send_keys("bag")
    find("#catalogue td button")[0].click()
    assert find("#name")[0].text == "bag (Bag)" and "--only" in find("#detail")[0].text
