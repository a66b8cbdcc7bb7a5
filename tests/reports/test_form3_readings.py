"""Form 3 for the files in `tests/cases/conformance`, whose right values are model-labelled."""

import csv

import pytest

from tests import documents
from tests.audit import cases
from tests.inspections.test_features_and_groups import with_group
from tests.reports.conftest import CASES

pytestmark = pytest.mark.usefixtures("core_ontology_only")


@pytest.fixture
def case(fair, store_of):
    return lambda name, serial="S1": fair(store_of(f"conformance/{name}.qif"), serial)


def results(lines):
    return [(line.result, line.limits, line.verdict) for line in lines]


def test_measured_maxima_and_minima_are_shown_and_judged(case):
    report = case("two-point-size")
    assert results(report.under(2)) == [
        ("max: 10.31 mm", "9.9 to 10.1 mm", "PASS; OUTSIDE\nCONTRADICTION"),
        ("min: 9.97 mm", "9.9 to 10.1 mm", "PASS; inside"),
    ]
    values = [line.result for line in report.under(3)]
    assert values == ["10.05 mm", "max: 10.32 mm", "min: 9.78 mm"]
    assert (report.answer, report.code) == ("Yes", 1)
    assert report.err.count("contradiction: two-point-size.qif: id ") == 2


def test_each_segment_has_its_own_tolerance_and_status(case):
    lines = case("composite-segment").under(1)
    assert results(lines) == [
        ("0.91 mm", "≤ 1.0 mm", "PASS; inside"),
        ("second segment: 0.83 mm", "≤ 0.4 mm", "FAIL; OUTSIDE\nCONTRADICTION"),
    ]
    assert lines[0].requirement.endswith("| 1.0 mm / ⌓ Surface profile | 0.4 mm")


def two_balloons(*, item=True, measured=True):
    lines = (CASES / "conformance/composite-two-balloons.qif").read_text("utf-8").splitlines()
    text = "\n".join(line for line in lines if item or 'Item id="301"' not in line)
    tag = "SecondCompositeSegmentProfileMeasurement>"
    return text if measured else text.partition(f"<{tag}")[0] + text.partition(f"</{tag}")[2]


@pytest.mark.parametrize("item", [True, False])
def test_a_segment_with_a_balloon_stands_under_it(fair, store_of, item):
    report = fair(store_of(a=two_balloons(item=item)), "S1")
    upper, lower = report.lines
    assert (upper.number, upper.result) == ("1", "0.91 mm")
    assert (lower.number, lower.result) == ("2", "second segment: 0.83 mm")
    assert lower.requirement.splitlines()[-1] == "⌓ Surface profile | 0.4 mm"
    assert "not measured" not in report.grounds


@pytest.mark.parametrize("item", [True, False])
def test_a_segment_with_a_balloon_and_no_reading_is_not_measured(fair, store_of, item):
    report = fair(store_of(a=two_balloons(item=item, measured=False)), "S1")
    assert [line.verdict for line in report.under(2)] == ["NOT MEASURED"]
    assert report.answer == "Undecided"


def test_decimal_places_leave_no_alarm_and_no_noise(case):
    report = case("decimal-places")
    assert results(report.under(3)) == [("50.1 mm", "49.90 to 50.10 mm", "PASS; inside")]
    assert (report.answer, report.code) == ("No", 0)


def test_zones_per_unit_bonus_and_fits(case):
    report = case("fit-and-per-unit")
    assert results(report.under(2)) == [
        ("per unit: 0.2 mm", "≤ 0.05 mm", "PASS; OUTSIDE\nCONTRADICTION"),
        ("overall: 0.09 mm", "≤ 0.3 mm", "PASS; inside"),
    ]
    assert report.under(4)[0].limits == "≤ 0.18 mm (bonus 0.08 included)"
    (fit,) = report.under(1)
    assert "H7" in fit.requirement
    assert fit.verdict == "PASS; UNDECIDED"
    assert "the limits of a fit are not in the file" in fit.comments


def test_roughness_has_a_limit_and_a_thread_is_undecided(case):
    roughness, thread = case("surface-texture-thread").lines
    assert (roughness.result, roughness.limits) == ("roughness average: 0.0031 mm", "≤ 0.0016 mm")
    assert "M8x1.25-6H" in thread.requirement
    assert (thread.result, thread.verdict) == ("pitch diameter: 7.21 mm", "PASS; UNDECIDED")


def test_a_user_defined_unit_is_held_against_its_own_limits(case):
    assert results(case("environment").under(3)) == [
        ("71 pct", "35 to 55 pct", "PASS; OUTSIDE\nCONTRADICTION")
    ]


def test_datums_are_in_order_of_precedence(case):
    first, second = case("datums").lines
    assert "Ø0.2 mm | A-B | C" in first.requirement
    assert "(M) (P) 15 mm | C | B(M)" in second.requirement


def test_every_type_has_its_conformance(case):
    report = case("types", "TYPES")
    with (CASES / "conformance/expected.tsv").open(encoding="utf-8") as file:
        rows = [row for row in csv.DictReader(file, delimiter="\t") if row["file"] == "types.qif"]
    assert len(rows) > 30
    for row in rows:
        own = [line for line in report.lines if f"id {row['id']}" in line.comments]
        marks = " ".join(line.verdict for line in own)
        worst = next(w for w in ("OUTSIDE", "UNDECIDED", "inside", "untoleranced") if w in marks)
        assert worst.lower() == row["conformance"], row
    assert "id 428" in report.err
    assert "id 429" not in report.err


@pytest.mark.slow
@pytest.mark.parametrize(
    ("status", "answer"), [("FAIL", "Yes"), ("INDETERMINATE", "Undecided"), ("PASS", "No")]
)
def test_the_status_of_a_group_counts(fair, store_of, status, answer):
    report = fair(store_of(a=with_group(status)))
    assert (report.answer, "group Holes" in report.grounds) == (answer, answer != "No")


def on_holes(number, *holes):
    """An inspection of some of the two holes of one item."""
    listed, leaf = documents.listed, cases.leaf
    items = [
        f'<CircleFeatureItem id="7{n}">{leaf("FeatureName", f"H{n}")}</CircleFeatureItem>'
        for n in (1, 2)
    ]
    taken = [
        f'<CircleFeatureMeasurement id="8{n}">{leaf("FeatureItemId", 70 + n)}'
        "</CircleFeatureMeasurement>"
        for n in holes
    ]
    body = documents.units(documents.MM) + leaf("Features", listed("FeatureItems", *items))
    body += documents.characteristics() + documents.results(cases.judged("PASS", "10"))
    for place, more in {
        "<CharacteristicNominalId>": cases.ids("FeatureItemIds", 71, 72),
        "<MeasuredCharacteristics>": listed("MeasuredFeatures", *taken),
        "<Value>": cases.ids("FeatureMeasurementIds", *(f"8{n}" for n in holes)),
    }.items():
        body = body.replace(place, more + place)
    return documents.document(body, number)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("inspections", "missing"), [([[1]], 1), ([[1], [1]], 1), ([[1], [2]], 0), ([[1, 2]], 0)]
)
def test_a_feature_that_no_inspection_measures(fair, store_of, inspections, missing):
    files = {f"r{n}": on_holes(n, *holes) for n, holes in enumerate(inspections, 1)}
    report = fair(store_of(**files))
    assert [line.verdict for line in report.lines].count("NOT MEASURED") == missing
    assert report.answer == ("Undecided" if missing else "No")
