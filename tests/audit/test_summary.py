"""The audit leads with what matters, and its filters say what they did."""

import json
from dataclasses import replace

import pytest
from lxml import html

from qifkg import Store, UnknownKeyError
from qifkg.audit import report_formats
from qifkg.audit.report_formats import text_lines
from qifkg.audit.scope import Scope
from tests.audit.cases import inspection, judged, leaf, plan, trace
from tests.documents import MM, characteristics, document, listed, results, units, write

pytestmark = pytest.mark.usefixtures("core_ontology_only")

FAILED = "Bore failed and has no nonconformance number"


def own_file(number, product, *taken, **more):
    named = leaf("Header", leaf("Name", product)) + leaf("ModelNumber", f"{product}-1")
    part = f'<Part id="70">{named}</Part>'
    design = leaf("Product", listed("PartSet", part))
    return document(units(MM) + design + characteristics() + results(*taken, **more), number)


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("summary")
    twice = [judged("FAIL", "11", qif_id=number) for number in (21, 22)]
    stamped = judged("PASS", "10", more=leaf("TimeStamp", "2020-01-01T10:00:00Z"))
    files = {
        "a": own_file(1, "Plate", *twice, serials=["A"]),
        "b": own_file(2, "Plate", judged("FAIL", "11"), serials=["B"]),
        "c": own_file(
            3, "Cover", judged("FAIL", "11"), serials=[], before=trace(time="2025-03-01")
        ),
        "d": own_file(4, "Cover", stamped, serials=["D"]),
    }
    made = Store(folder / "store")
    assert made.ingest(write(folder, **files), validate=False).ok
    return made


@pytest.fixture(scope="module")
def report(store):
    return store.audit()


def of_rule(report, rule):
    return [line.partition("] ")[2] for line in text_lines(report) if f"[{rule}]" in line]


@pytest.mark.slow
def test_the_text_opens_with_a_summary(report):
    first, second, *rest = text_lines(report)
    assert (first, second[:13]) == ("Audit of the whole store: failed", "4 inspections")
    assert ["missing-plant", "warning", "4", "4"] in [line.split() for line in rest[:14]]


def test_the_page_bears_its_day(report, monkeypatch):
    monkeypatch.setattr("qifkg.templating.today", lambda: "2031-02-03")
    assert "Written on 2031-02-03 (UTC)." in report.html()


def test_headings_say_what_was_audited():
    assert str(Scope(start="2026-03-03")) == "the records from 2026-03-03"
    assert str(Scope("plant north", until="2026")) == 'plant "plant north", until 2026'


def test_inspections_with_no_verdict_have_a_row_if_there_are_any(report):
    (plant,) = report.plants
    for others, expected in ((0, None), (2, "2")):
        counted = replace(plant, inspections=5 + others, passed=3, failed=2)
        assert dict(report_formats.plant_rows((counted,))).get("No verdict") == expected


@pytest.mark.slow
def test_the_yields_say_how_many_parts_have_no_serial_number(store, report):
    said = "Counted with no serial number: 1 of 4 parts."
    assert said in "\n".join(text_lines(report)) and said in report.html()
    assert "Counted with no" not in store.audit(part="Plate").html()


def test_like_findings_are_one_line_and_products_stay_apart(report):
    assert of_rule(report, "missing-plant") == ["no plant in 4 inspections of 4 files"]
    assert of_rule(report, "missing-nonconformance") == [
        f"{FAILED}, 3 times in 2 inspections of 2 files",
        FAILED,
    ]
    findings = json.loads(report_formats.json_text(report))["findings"]
    assert sum(each["message"] == FAILED for each in findings) == 4


def test_the_page_has_a_count_for_each_file(report):
    first, _ = html.fromstring(report.html()).xpath("//div[@id='missing-nonconformance']/details")
    in_a, in_b = (each.text_content() for each in first.iter("li"))
    assert (in_a[:6], in_b[:6]) == ("a.qif:", "b.qif:")
    assert in_a.endswith("and 1 more in this file")
    assert 'id="21"' in first.findtext("pre")


def test_what_is_not_listed_is_counted(report, monkeypatch):
    monkeypatch.setattr(report_formats, "MOST_LISTED", 1)
    more = "and 1 more of missing-nonconformance"
    assert any(more in line for line in text_lines(report))
    assert more in report.html()


@pytest.mark.slow
@pytest.mark.parametrize("name", ["Cover", "cover-1", "C*r"])
def test_a_product_is_found_though_the_results_name_no_part(store, name):
    assert {finding.file for finding in store.audit(part=name).findings} == {"c.qif", "d.qif"}


@pytest.mark.slow
def test_a_period_says_how_many_undated_inspections_it_lets_through(store):
    found = store.audit(start="2025-01-01")
    assert {finding.file for finding in found.findings} == {"a.qif", "b.qif", "c.qif"}
    said = "2 inspections included, though no time is on record"
    assert list(text_lines(found))[2] == said
    assert said in found.html()


@pytest.mark.slow
def test_one_serial_number_has_the_findings_that_the_whole_store_has(store, report):
    one = store.audit(serial="a")
    assert one.findings == tuple(each for each in report.findings if each.file == "a.qif")
    assert (
        report_formats.caveats(one)[0] == "1 inspection left out, as no serial number is on record"
    )
    with pytest.raises(UnknownKeyError, match="did you mean 'A'"):
        store.audit(serial="AA")


@pytest.mark.slow
def test_findings_get_their_lines_without_the_originals(tmp_path):
    store = Store(tmp_path / "store")
    files = {"plan": plan(), "twin": plan(upper="0.2"), "a": inspection(2, of=9, plan=7)}
    store.ingest(write(tmp_path, **files), validate=False)
    (tmp_path / "store/originals").rename(tmp_path / "away")
    found = store.audit()
    rules = {each.rule for each in found.findings if each.line}
    assert rules >= {"qpid-clash", "unresolved-link", "unresolved-citation", "missing-plant"}
    assert all(each.line for each in found.findings)
    assert "<pre>" not in found.html()
