from pathlib import Path
from urllib.parse import urlencode

from tests.server.servers import serving
from tests.statistics.runs import store_of

CASES = Path(__file__).parents[2] / "cases/statistics"


def test_charts_lead_to_parts_and_take_a_subgroup_size(browser, tmp_path):
    from selenium.webdriver.support.wait import WebDriverWait

    def shown(selector):
        return WebDriverWait(browser, 60).until(lambda _: browser.find_elements(css, selector))

    css, store = "css selector", store_of(tmp_path, CASES / "ordinary-cmm")
    report = store.stats(characteristic="Bore")
    with serving(tmp_path / "store", tmp_path, "--workers", 1) as server:
        browser.get_log("browser")
        address = urlencode({"iri": report.characteristics[0].item})
        browser.get(f"{server.url}/characteristic?{address}")
        assert "North" in shown(".plants")[0].text and "South" in shown(".plants")[0].text
        assert shown(".figure")[0].value_of_css_property("display") == "grid"
        assert len(shown("#series-1 .values .points a")) == 6
        shown("[name=subgroup]")[0].send_keys("2\n")
        assert "X-bar" in shown("[aria-label^=X-bar]")[0].text
        shown("#series-1 .values .points a")[1].click()
        WebDriverWait(browser, 60).until(lambda _: "/part?" in browser.current_url)
        assert "North-2" in shown("h1")[0].text
        assert browser.get_log("browser") == []
    (tmp_path / "stats.html").write_text(report.html(), encoding="utf-8")
    browser.get((tmp_path / "stats.html").as_uri())
    shown(".values .points a")[3].click()
    assert "North-3 of Bracket" in shown(".part:target")[0].text
