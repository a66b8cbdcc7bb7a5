"""The pages of a part and of a characteristic."""

from collections import defaultdict
from decimal import Decimal

import pytest

from qifkg.query.model_records import Limits, ReadingRecord
from qifkg.server.pages.gauge import gauge
from tests.server.pages.odd import MANY
from tests.server.pages.visits import found, visit


def test_a_part_shows_each_measurement_where_its_verdict_puts_it(server, demo_archive):
    by_plant = {each.plant: each for each in sorted(demo_archive.inspections, key=_failed)}
    for inspection in by_plant.values():
        rows = found(server, inspection.serial).rows("Measurements")
        shown = {row[0].split()[0]: row for row in rows}
        assert len(rows) == len(inspection.measurements)
        for each in inspection.measurements:
            _, verdict, value, against, _ = shown[each.designator]
            assert each.status in verdict
            assert value.startswith(each.value)
            if each.unit and each.status in ("PASS", "FAIL"):
                assert against.startswith("inside") == (each.status == "PASS")


def _failed(inspection):
    return inspection.status == "FAIL"


def test_a_bonus_counts_up_to_the_maximum_tolerance(odd):
    rows = found(odd.server, "at-mmc").rows("Measurements")
    assert [[row[3].partition(" Contradiction: PASS, but")[0], row[4]] for row in rows] == [
        ["inside, by the bonus", "at most 0.3 mm with a bonus of 0.1 mm"],
        ["0.01 mm over", "at most 0.3 mm with a bonus of 0.1 mm"],
        ["0.05 mm over", "at most 0.35 mm with a bonus of 0.15 mm"],
    ]


def reading(value, lower, upper, conformance, unit=None, limit_unit=None):
    limits = Limits(limit_unit, lower, upper)
    return ReadingRecord("Value", value, unit, None, None, limits, None, "PASS", conformance, None)


@pytest.mark.parametrize(
    ("given", "words", "shape"),
    [
        (("1", "1", "2", "inside"), "inside", "inside"),
        (("0.9", "1", "2", "outside"), "0.1 under", "outside"),
        (("1e9", "1", "2", "outside"), "1e+09 over", "right"),
        (("-5", "1", "2", "outside"), "6 under", "left"),
        (("0", None, "0", "inside"), "inside", "inside"),
        (("3", "1", None, "inside"), "inside", "inside"),
        (("1.2", None, "1", "undecided"), "undecided", "undecided"),
    ],
)
def test_where_a_value_is_drawn(given, words, shape):
    drawn = gauge(reading(*given))
    assert (drawn.words, drawn.shape) == (words, shape)
    assert (drawn.zone[0] <= drawn.marker <= drawn.zone[1]) == (shape == "inside")


def test_values_in_a_unit_of_the_users_own_are_drawn_only_in_that_unit():
    assert gauge(reading("46", "40", "45", "outside", "HRC", "HRC")).words == "1 HRC over"
    assert gauge(reading("46", "40", "45", "undecided", "HV", "HRC")) is None


def test_what_passed_outside_its_limits_counts_with_the_failures(odd):
    page = found(odd.server, "at-mmc")
    assert "2 of 3 failed or out of tolerance" in page.text
    rows = page.follow("Show only failed or out of tolerance").rows("Measurements")
    assert [row[1:3] for row in rows] == [["✓ PASS outside", f"{n} mm"] for n in (0.31, 0.4)]
    listed = visit(odd.server, "/inspections", failed="yes").rows("Inspections")
    assert ["at-mmc", "✓ PASS 2 failed or out of tolerance"] in [row[:2] for row in listed]
    charts = page.follow("Hole").root.find_class("values")
    points = [point for chart in charts for point in chart.xpath("g[@class='points']/a")]
    assert [bool(point.find_class("failed")) for point in points] == [False, True, True]


def test_a_long_list_is_paged_and_loses_nothing(odd):
    first = found(odd.server, "many")
    assert f"1 to 100 of {MANY} measurements" in first.text
    pages = [first, first.follow("Next"), first.follow("Last")]
    values = [row[2] for page in pages for row in page.rows("Measurements")]
    assert values == [f"10.{n:03} mm" for n in range(MANY)]
    beyond = visit(odd.server, first.href("Next").replace("page=2", "page=9"))
    assert beyond.rows("Measurements") == pages[2].rows("Measurements")


def test_a_serial_number_alone_joins_no_records(odd):
    hits = visit(odd.server, "/search", q="reused").root.xpath("//tbody//a/@href")
    pages = [visit(odd.server, href) for href in hits]
    assert [len(page.rows("Others with this serial number")) for page in pages] == [1, 1]
    notes = sorted(row[0] for page in pages for row in page.rows("Measurements"))
    assert notes == [
        "Bore Diameter Ø10 ±0.1 mm on one of several parts; the file does not say which",
        "Diameter its characteristic is not in the store",
    ]


def test_a_run_chart_is_by_plant_in_one_unit_with_the_limits_of_each_revision(server, demo_archive):
    bore = demo_archive.characteristics[0]
    page = visit(server, "/search", q=bore.name).follow(f"{bore.designator} · {bore.name}")
    taken = [
        (inspection, each)
        for inspection in demo_archive.inspections
        for each in inspection.measurements
        if each.designator == bore.designator
    ]
    assert {each.unit for _, each in taken} == {"mm", "inch"}
    expected = defaultdict(list)
    for inspection, each in taken:
        limits = bore.limits[inspection.revision]
        about = f"Limits {float(limits.lower):g} to {float(limits.upper):g}, in mm"
        point = (f"{inspection.serial}:", pytest.approx(_in_mm(each), rel=1e-6), "mm")
        expected[inspection.plant, about].append(point)
    charted = {}
    for section in page.root.find_class("series"):
        plant = section.findtext("h3/small").rpartition(", ")[2]
        titles = section.find_class("values")[0].xpath("g/a/title/text()")
        points = [(p[0], float(p[1]), p[2][:2]) for p in map(str.split, titles)]
        charted[plant, section.findtext("p").partition(". ")[0]] = points
    assert charted == expected
    (plants,) = page.root.find_class("plants")
    assert len(plants.xpath("g/path[@data-role='mean']")) == len(expected)


def _in_mm(measurement):
    return float(Decimal(measurement.value) * Decimal("25.4" if measurement.unit == "inch" else 1))


def test_a_copied_inspection_is_charted_once(odd):
    page = found(odd.server, "Copied bore")
    assert len(page.rows("Measurements")) == 1
    assert "Left out: 1 measurement in copies" in page.text
