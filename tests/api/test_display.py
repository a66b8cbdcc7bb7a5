"""What a prompt and a notebook show of each result."""

import base64
import copy
import inspect
import json
import pickle
from dataclasses import replace

import pytest
from lxml import etree, html

import qifkg
from tests.api.conftest import NASTY

LONG = NASTY * 500
MANY = (LONG,) * 500


@pytest.fixture(scope="module")
def large(demo_store, odd, tmp_path_factory):
    """A large one of each result class, by its name."""
    demo, finding = qifkg.Store(demo_store), qifkg.Finding("r", "error", LONG, 1, "1", LONG)
    stats, refused = demo.stats(), (qifkg.InputError(LONG, LONG),) * 500
    series = replace(stats.least_capable[0], name=LONG, plant="\x00\ud800" + LONG, unit=LONG)
    forms = odd.fair(42, tmp_path_factory.mktemp("forms") / "forms.xlsx")
    columns = {f"{NASTY}{n}": "text" for n in range(100)}
    found = [
        replace(demo.audit(), findings=(finding,) * 500),
        series.chart(),
        qifkg.ExportReport(False, 10**6, MANY),
        qifkg.ExportedTable(10**6, MANY),
        finding,
        qifkg.FindingList([finding] * 500),
        replace(forms, contradictions=MANY),
        qifkg.ImportReport((), refused, MANY, MANY),
        qifkg.IngestReport((), refused, MANY),
        demo.objects("SN-00004"),
        odd.recall(device=LONG),
        qifkg.Rows([dict.fromkeys(columns, NASTY)] * 500, columns, MANY),
        series,
        replace(stats, characteristics=(series,) * 500, notes=MANY),
        demo.status(),
        replace(demo.trace("plan-A.qif"), key=LONG),
        qifkg.VerifyReport(MANY, 10**6, MANY),
    ]
    return {type(each).__name__: each for each in found}


RESULTS = [
    name
    for name in qifkg.__all__
    if inspect.isclass(found := getattr(qifkg, name))
    and not issubclass(found, Exception | qifkg.Store)
]


@pytest.mark.slow
@pytest.mark.parametrize("name", RESULTS)
def test_a_result_shows_briefly_and_safely(large, name):
    result = large[name]
    assert "0x" not in repr(result) and len(repr(result).encode()) < 300
    if name == "Chart":
        assert not etree.fromstring(result._repr_svg_()).xpath("//*[local-name()='script']")
        return
    shown = result._repr_html_()
    assert len(shown.encode()) < 200_000
    page = html.fromstring(shown)
    assert not page.xpath("//script | //style | //link | //*[@id]")
    for address in page.xpath("//img/@src"):
        picture = etree.fromstring(base64.b64decode(address.partition(",")[2]))
        assert not picture.xpath("//*[local-name()='script']")
    expected = {"Status": "measurements", "Objects": "kg.CharacteristicMeasurement"}
    assert expected.get(name, NASTY) in page.text_content()


@pytest.mark.slow
def test_a_table_says_what_it_leaves_out(large):
    shown = large["Rows"]._repr_html_()
    assert all(s in shown for s in ("20 of 500 rows", "30 of 100 columns", "and 480 more"))


@pytest.mark.slow
def test_a_trace_is_a_picture_unless_it_is_too_large(large, monkeypatch):
    assert "<img" in large["Trace"]._repr_html_()
    monkeypatch.setattr("qifkg.api.trace_result._MOST_NODES", 100)
    assert "Too large to draw" in large["Trace"]._repr_html_()


def test_rows_are_still_a_list_of_dicts(odd):
    rows = odd.query("readings")
    assert isinstance(rows, list) and all(type(row) is dict for row in rows)
    assert str(rows) == str(list(rows)) and json.loads(json.dumps(rows)) == rows
    for same in (copy.deepcopy(rows), pickle.loads(pickle.dumps(rows))):
        assert (same, same.columns) == (rows, rows.columns)
    assert repr(odd.query("ASK {}")) == "[{'answer': True}]"


@pytest.mark.slow
def test_each_chart_is_a_file_of_its_own(large, odd, tmp_path):
    def texts(chart):
        chart.save(tmp_path / "chart.svg")
        found = etree.parse(tmp_path / "chart.svg").iter("{http://www.w3.org/2000/svg}text")
        return " ".join(each.text for each in found)

    series = large["StatsReport"].characteristics[0]
    control, histogram = texts(series.chart("control")), texts(series.chart("histogram"))
    assert "UCL" in control and "Histogram" not in control
    assert "Histogram" in histogram and "UCL" not in histogram
    assert "Cumulative" in texts(odd.stats().pareto_chart())
    assert "Nothing failed" in texts(odd.stats(serial="007").pareto_chart())
    assert "no index from 1 part" in texts(odd.stats(serial="007").characteristics[0].chart())
    with pytest.raises(qifkg.QifkgError, match=r"ends in \.svg"):
        series.chart().save(tmp_path / "chart.png")
    with pytest.raises(qifkg.QueryError, match="the parameter kind"):
        series.chart("pie")
