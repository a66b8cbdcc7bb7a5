"""A real browser, used as a person would use it."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from tests.server.pages.odd import MARKUP, ODD_NAME
from tests.server.servers import until


def find(browser, selector):
    return until(lambda: browser.find_elements(By.CSS_SELECTOR, selector))[0]


def leaving(browser, act):
    """Do what opens another address, and give the heading there."""
    before = browser.current_url
    act()
    until(lambda: browser.current_url != before)
    until(lambda: browser.execute_script("return document.readyState") == "complete")
    return find(browser, "h1").text


def click(browser, selector):
    return leaving(browser, find(browser, selector).click)


def click_link(browser, text):
    return leaving(browser, browser.find_element(By.LINK_TEXT, text).click)


@pytest.fixture
def scriptless(browser):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": True})
    yield browser
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": False})


def test_from_a_search_to_a_failed_measurement_to_its_plan(scriptless, server, demo_archive):
    browser, serial = scriptless, demo_archive.trace_serial
    inspection = next(each for each in demo_archive.inspections if each.serial == serial)
    failed = next(each for each in inspection.measurements if each.status == "FAIL")
    plan = next(each for each in demo_archive.plans if each.revision == inspection.revision)
    browser.get(server.url)
    leaving(browser, lambda: find(browser, "#q").send_keys(serial.lower(), Keys.ENTER))
    assert click_link(browser, serial) == serial
    heading = click(browser, "tr.failed .number a")
    assert failed.value in heading
    assert "FAIL" in heading
    assert click_link(browser, plan.path.name) == plan.path.name
    assert plan.qpid in find(browser, "main").text


@pytest.mark.parametrize(
    ("path", "table"),
    [
        ("/", "Yield by product"),
        ("/search?q=SN", "Matches"),
        ("/recall?by=device&key=CMM-N-01", "Recalled parts"),
    ],
)
def test_a_long_name_pushes_no_column_out_of_view(browser, server, path, table):
    browser.get(server.url + path)
    script = """
        const box = document.querySelector(`[aria-label="${arguments[0]}"]`);
        box.querySelector("td:has(a)").textContent = "long_name_".repeat(20);
        return box.scrollWidth - box.clientWidth;
    """
    assert browser.execute_script(script, table) == 0


def test_a_box_of_the_thread_is_a_link(browser, server, demo_archive):
    browser.get(f"{server.url}/thread?key={demo_archive.trace_serial}")
    # Whether the middle of a box is text or background depends on the font. Both are the link.
    box = find(browser, "svg a[href^='/part'] rect")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", box)
    assert leaving(browser, ActionChains(browser).click(box).perform) == demo_archive.trace_serial


def test_text_stays_in_its_box_in_any_font(browser, server, demo_archive):
    browser.get(f"{server.url}/thread?key={demo_archive.trace_serial}")
    script = """
        document.querySelector("svg.thread").setAttribute("font-family", arguments[0]);
        return [...document.querySelectorAll("svg.thread g text")].map(text => [
            text.textContent,
            text.getBBox().x + text.getBBox().width,
            text.parentNode.querySelector("rect").width.baseVal.value,
        ]);
    """
    for font in ("sans-serif", "serif", "monospace"):
        lines = browser.execute_script(script, font)
        assert len(lines) > 10
        assert [text for text, end, width in lines if end > width] == [], font


def test_a_query_is_run_by_keyboard_alone(browser, server, demo_archive):
    def press(*keys):
        ActionChains(browser).send_keys(*keys).perform()

    def with_control(key):
        ActionChains(browser).key_down(Keys.CONTROL).send_keys(key).key_up(Keys.CONTROL).perform()

    browser.get(server.url + "/editor")
    press(Keys.TAB)
    assert browser.switch_to.active_element.text == "Skip to the content"
    press(Keys.ENTER, Keys.TAB, Keys.TAB, Keys.TAB)
    with_control("a")
    press("SELECT (COUNT(*) AS ?n) { ?d a kg:Document }")
    with_control(Keys.ENTER)
    assert find(browser, ".answer td").text == str(len(demo_archive.files))


def test_a_part_name_full_of_markup_stays_text(browser, odd):
    browser.get_log("browser")
    browser.get(odd.server.url + "/search?q=onerror")
    links = browser.find_elements(By.LINK_TEXT, MARKUP)
    addresses = [link.get_attribute("href") for link in links]
    assert len(addresses) == 3
    for address in addresses:
        browser.get(address)
        assert (find(browser, "h1").text, browser.title) == (MARKUP, f"{MARKUP} · qifkg")
        assert not browser.find_elements(By.CSS_SELECTOR, "#planted, main img")
    # Anything that the Content-Security-Policy had to stop would be logged.
    assert browser.get_log("browser") == []


def test_a_file_is_checked(scriptless, odd):
    browser = scriptless
    browser.get(odd.server.url)
    click_link(browser, "Check a file")
    find(browser, "[type=file]").send_keys(str(odd.files[ODD_NAME]))
    find(browser, "main button").click()
    assert find(browser, "h2").text == odd.files[ODD_NAME].name
    assert "line 120" in find(browser, "table").text


def test_from_a_product_to_its_failed_parts_sorted_and_filtered(scriptless, server, demo_archive):
    def serials():
        return [cell.text for cell in browser.find_elements(By.CSS_SELECTOR, "td:first-child")]

    browser = scriptless
    failed = [each for each in demo_archive.inspections if each.status == "FAIL"]
    browser.get(server.url)
    assert "Bearing housing" in click(browser, "a[href^='/product']")
    assert find(browser, "svg a[href^='/characteristic']").is_displayed()
    assert click(browser, "a[href^='/parts'][href*='failed']") == "Parts"
    click_link(browser, "Serial number")
    click(browser, "[aria-sort] a")
    assert serials() == sorted((each.serial for each in failed), reverse=True)
    Select(find(browser, "[name=plant]")).select_by_value(plant := failed[0].plant)
    click(browser, "main button")
    assert serials() == sorted((e.serial for e in failed if e.plant == plant), reverse=True)
    for name in ("Inspections", "Characteristics", "Documents"):
        click_link(browser, name)
        assert click(browser, "th a") == name
        assert find(browser, "[aria-sort=ascending]")
