"""The conformance of a whole measurement, what it leaves open, and what contradicts its status."""

from dataclasses import replace

import pytest

from qifkg.rdf.terms import kg
from qifkg.vocabulary.schema_types import qif2, qif3
from tests.inspections.characteristics import Case, outcome, outcomes, reported, size, zone

BORE, SURFACE = size(), zone("SurfaceProfile")
ROUGH = Case("SurfaceTexture", {"RoughnessAverage": "3"})
LARGEST = BORE.but(**{"DimensionModifiers/SignificanceModifier": "SX"})
IDLE = "the only extreme reported is not the one that is limited"
WIDTHS = {"Second": "0.15", "Third": "0.1", "Fourth": "0.05"}
BALLOONS = {"Second": "7b", "Third": "7c", "Fourth": "7d"}


def frame(*ordinals):
    segments = {
        f"{each}CompositeSegmentPositionDefinition": {
            "ToleranceValue": WIDTHS[each],
            "CharacteristicDesignator/Designator": BALLOONS[each],
        }
        for each in ordinals
    }
    return zone("Position", **segments)


def segment(ordinal, value, status="PASS"):
    return {f"{ordinal}CompositeSegmentPositionMeasurement": reported(status, Value=value)}


def statuses(vocabulary):
    found = vocabulary().type("CharacteristicStatusEnumType").facet("enumeration")
    return [(vocabulary, status) for status in found]


@pytest.mark.parametrize(("vocabulary", "status"), statuses(qif3) + statuses(qif2))
def test_each_status_against_a_value_inside_and_outside(vocabulary, status):
    good, bad = outcomes([BORE.measured(n, status) for n in ("10.1", "10.2")], vocabulary())
    assert (good.conformance, bad.conformance) == ("inside", "outside")
    limits = "the limits 9.9 to 10.1 mm"
    wrongly_failed = f"FAIL, but 10.1 mm lies within {limits}" if status == "FAIL" else None
    not_failed = f"{status}, but 10.2 mm lies outside {limits}"
    assert good.contradiction == wrongly_failed
    assert bad.contradiction == (None if status in ("FAIL", "REWORK") else not_failed)


@pytest.mark.parametrize(
    ("case", "conformance", "reason"),
    [
        (BORE.measured("x", MaxValue="11"), "outside", None),
        (BORE.measured("10", MaxValue="x"), "undecided", "a value that is not a number"),
        (BORE.measured(), "undecided", "no value is reported"),
        (frame("Second").measured("0"), "undecided", "the second segment is not reported"),
        (frame("Second").measured("1"), "outside", None),
        (
            frame("Second").measured(**segment("Second", "0")),
            "undecided",
            "the upper segment is not reported",
        ),
        (
            frame("Second").measured("0", **segment("Second", None)),
            "undecided",
            "no value is reported",
        ),
        (
            frame().measured("0", **segment("Second", "0")),
            "undecided",
            "a segment that the definition does not have",
        ),
        (
            frame(*WIDTHS).measured("0", **segment("Second", "0"), **segment("Third", "0")),
            "undecided",
            "the fourth segment is not reported",
        ),
        (size(lower=None).measured(MinValue="10"), "undecided", IDLE),
        (size(upper=None).measured(MaxValue="10"), "undecided", IDLE),
        (size(lower=None).measured(MinValue="11"), "outside", None),
        (LARGEST.measured(MinValue="10"), "undecided", IDLE),
        (LARGEST.measured(MaxValue="10"), "inside", None),
        (BORE.measured(MaxValue="10", MinValue="10.1"), "undecided", "MinValue is above MaxValue"),
        (
            SURFACE.measured(WorstPositiveDeviation="0.01", WorstNegativeDeviation="0.05"),
            "undecided",
            "WorstNegativeDeviation is above WorstPositiveDeviation",
        ),
        (size("AngleFrom", "0").measured(MaxValue="0.1", MinValue="359.9"), "inside", None),
        (Case("Length", {"NonTolerance": "SET"}).measured(), "untoleranced", "no tolerance"),
    ],
)
def test_conformance_of_the_whole(case, conformance, reason):
    found = outcome(case)
    assert (found.conformance, found.reason) == (conformance, reason)


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (BORE.measured(MaxValue="10"), "one of the measured maximum and minimum"),
        (zone("Flatness").measured(MinValue="0"), "one of the measured maximum and minimum"),
        (SURFACE.measured(WorstNegativeDeviation="0"), "one of the two worst deviations"),
        (SURFACE.measured("0.19", WorstPositiveDeviation="0"), "one of the two worst deviations"),
        (BORE.but(EnvelopeRequirement="true").measured("10"), "envelope"),
        (zone("Flatness", NotConvex="true").measured("0"), "convex"),
        (size("Radius").but(ControlledRadius="true").measured("10"), "controlled radius"),
        (
            ROUGH.but({"OtherSurfaceParameter": "Rz 9"}).measured(RoughnessAverageValue="1"),
            "further roughness parameter",
        ),
        (zone("Position").measured("0.1", "FAIL", DatumsOk="false"), "a datum feature failed"),
        (BORE.but(EnvelopeRequirement="true").measured("10", "FAIL"), "envelope"),
        (SURFACE.measured("0.15", "FAIL"), "a profile without its worst deviations"),
    ],
)
def test_what_inside_leaves_open(case, words):
    found = outcome(case)
    assert (found.conformance, found.contradiction) == ("inside", None)
    assert [words in each for each in found.unchecked] == [True]


@pytest.mark.parametrize(
    "case",
    [
        BORE.measured("10"),
        BORE.measured(MaxValue="10.1", MinValue="10"),
        BORE.but(EnvelopeRequirement="false").measured("10"),
        zone("Flatness").measured(MaxValue="0.1"),
        SURFACE.measured("0.1", WorstPositiveDeviation="0.05", WorstNegativeDeviation="-0.05"),
        zone("Position", MaterialCondition="MAXIMUM").measured("0.25", Bonus="0.1"),
        frame("Second").measured("0.2", **segment("Second", "0.15")),
        Case("UserDefinedAttribute", {}, {"PassValues/StringValue": "go"}).measured("go"),
    ],
)
def test_what_leaves_nothing_open_cannot_have_failed(case):
    failed = replace(case, measurement=case.measurement | reported("FAIL"))
    passed, failed = outcomes([case, failed])
    assert passed.result == ("inside", None, [], None)
    assert failed.contradiction.startswith("FAIL, but ")


@pytest.mark.parametrize(("status", "counted"), [("PASS", True), ("BASIC_OR_TED", False)])
def test_a_pass_without_a_tolerance_is_not_checked(status, counted):
    found = outcome(BORE.but(DimensionType="BASIC_OR_TED").measured("11", status))
    assert (bool(found.unchecked), found.contradiction) == (counted, None)


@pytest.mark.slow
@pytest.mark.parametrize("ordinal", WIDTHS)
@pytest.mark.parametrize(
    ("status", "own_status", "value", "said"),
    [
        ("PASS", "PASS", "0.01", None),
        ("FAIL", "FAIL", "0.19", None),
        ("REWORK", "REWORK", "0.19", None),
        ("PASS", "PASS", "0.19", "PASS, but 0.19 mm lies outside the upper limit {} mm of the {}"),
        ("PASS", "REWORK", "0.01", "PASS, but its {1} is REWORK"),
        ("PASS", "FAIL", None, "PASS, but its {1} is FAIL"),
        (
            "FAIL",
            "PASS",
            "0.19",
            "PASS in its {1}, but 0.19 mm lies outside the upper limit {0} mm of the {1}",
        ),
        (
            "FAIL",
            "FAIL",
            "0.01",
            "FAIL in its {1}, but 0.01 mm lies within the upper limit {0} mm of the {1}",
        ),
    ],
)
def test_the_status_of_a_segment(ordinal, status, own_status, value, said):
    found = outcome(frame(ordinal).measured("0", status, **segment(ordinal, value, own_status)))
    assert found.contradiction == (
        said and said.format(WIDTHS[ordinal], f"{ordinal.lower()} segment")
    )


def ballooned(plan, balloon):
    return replace(plan, item={"CharacteristicDesignator/Designator": balloon})


@pytest.mark.parametrize("ordinal", WIDTHS)
def test_an_item_with_the_balloon_of_a_segment_stands_for_it(ordinal):
    upper = frame(*WIDTHS).but({"@id": "frame"}).measured("0")
    item = {"CharacteristicNominalId": "frame", **ballooned(upper, BALLOONS[ordinal]).item}
    cases = [Case("Position", item=item).measured(WIDTHS[ordinal] + end) for end in ("", "1")]
    _, on, over = outcomes([upper, *cases])
    assert (on.result, over.conformance) == (("inside", None, [], None), "outside")


def test_with_no_item_for_the_upper_segment_it_stands_for_the_whole_frame():
    plan = ballooned(frame("Second"), "7b")
    found = outcomes([plan.measured(value) for value in ("0.15", "0.2", "0.21")])
    assert [(each.conformance, each.reason) for each in found] == [
        ("undecided", "the second segment is not reported"),
        ("undecided", "a value that may be either segment's"),
        ("outside", None),
    ]


def test_a_segment_that_has_an_item_is_not_missed_in_the_upper_one():
    upper = ballooned(frame("Second").but({"@id": "frame"}), "7a").measured("0.2")
    lower = replace(BORE, kind="Position", definition={}, nominal={})
    lower = replace(lower, item={"CharacteristicNominalId": "frame", **ballooned(lower, "7b").item})
    first, second = outcomes([upper, lower.measured("0.2")])
    assert (first.conformance, second.conformance) == ("inside", "outside")


def test_the_item_of_a_segment_may_report_the_whole_frame():
    case = ballooned(frame("Second"), "7b").measured("0.2", **segment("Second", "0.15"))
    assert outcome(case).conformance == "inside"


def test_a_balloon_of_the_whole_frame_does_not_single_out_a_segment():
    plan = frame("Second").but({"CharacteristicDesignator/Designator": "7b"})
    found = outcome(ballooned(plan, "7b").measured("0.2"))
    assert found.reason == "the second segment is not reported"


def test_a_failed_segment_is_a_failure_of_its_own():
    found = outcome(frame("Second").measured("0", **segment("Second", "0.19", "FAIL")))
    (failure,) = found.document.children(found.measurement, kg("failure"))
    assert failure.text(kg("path")) == "SecondCompositeSegmentPositionMeasurement/Value"


@pytest.mark.parametrize(("sibling", "excused"), [("10.5", True), ("10.05", False)])
def test_a_feature_may_carry_the_status_of_the_whole_characteristic(sibling, excused):
    first = BORE.measured("10", "FAIL", **{"FeatureMeasurementIds/Id": "left measured"})
    found, _ = outcomes([first, BORE.measured(sibling, "FAIL")])
    assert (bool(found.unchecked), bool(found.contradiction)) == (excused, not excused)
    assert found.measurement.text(kg("featureName")) == "left"
