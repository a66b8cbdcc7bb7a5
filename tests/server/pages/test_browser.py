"""A real browser, used as a person would use it."""

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

from tests.server.pages.odd import MARKUP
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
