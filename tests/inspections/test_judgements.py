"""The rules of docs/conformance.md for holding a reading against its limits."""

from dataclasses import replace

import pytest

from qifkg.rdf.terms import kg
from qifkg.vocabulary.schema_types import qif2
from tests import documents
from tests.inspections.characteristics import (
    UNITS,
    Case,
    mapped,
    outcome,
    outcomes,
    reported,
    size,
    tolerance,
    unit,
    zone,
)

IN, OUT, OPEN, FREE = "inside", "outside", "undecided", "untoleranced"
BORE = size()


def judged(plan, expected, element="Value", vocabulary=None, **others):
    """What becomes of each value that is a key of `expected`."""
    cases = [plan.measured(**{element: value}, **others) for value in expected]
    found = outcomes(cases, vocabulary)
    return {value: each.conformance for value, each in zip(expected, found, strict=True)}


def number(text, **attributes):
    return {"#": text, **{f"@{name}": value for name, value in attributes.items()}}


def default(**limits):
    return {"DefinitionId/LinearTolerance": limits, "DefinedAsLimit": "false"}


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (BORE, {"10.100000000000001": IN, "10.1000001": OUT, "9.8999": OUT, "+1.005E1": IN}),
        (size(lower="9", upper=None, as_limit="true"), {"99": IN, "8": OUT}),
        (size(lower=None), {"0": IN, "-5": OPEN, "10.2": OUT}),
        (size("LinearCoordinate", lower=None), {"-5": IN}),
        (size(lower="0.1", upper="0.2"), {"10": OUT, "10.15": IN}),
        (size(lower="0", upper="0.2"), {"10": IN, "9.99": OUT}),
        (size(target=None, lower="9", upper="11", as_limit="1"), {"10": IN, "12": OUT}),
        (size(lower="5", upper="1" + "0" * 30, as_limit="true"), {"4": OUT, "6": IN}),
        (size(target=None), {"0": OPEN, "10": OPEN}),
        (size(lower="0.1", upper="-0.1"), {"10": OPEN}),
        (size(lower="0", upper="0"), {"10.01": FREE}),
        (BORE.but(DimensionType="BASIC_OR_TED"), {"11": FREE}),
        (BORE.but(DimensionType="REFERENCE_OR_AUXILIARY"), {"11": FREE}),
        (Case("Diameter", {"NonTolerance": "MEASURED"}), {"10": FREE}),
        (Case("Diameter", {"LimitsAndFitsSpecification": {}}, BORE.nominal), {"10": OPEN}),
        (BORE.but(Tolerance=default(MaxValue="0.3", MinValue="0")), {"10.3": IN, "9.9": OUT}),
        (BORE.but({"TargetValue": number("10.04", decimalPlaces=1)}), {"9.9": IN, "10.12": OUT}),
        (size(upper=number("0.14", decimalPlaces=1)), {"10.1": IN, "10.12": OUT}),
        (size(upper=number("0.01", linearUnit="inch")), {"10.254": IN, "10.255": OUT}),
        (size(upper=number("1", linearUnit="furlong")), {"10": OPEN}),
        (zone("Flatness", "-0.2"), {"0.1": OPEN}),
        (zone("Flatness"), {"-0.1": OPEN}),
        (zone("Position", ToPointToleranceValue="0.4"), {"0.2": IN, "0.3": OPEN, "0.41": OUT}),
        (zone("Position", ToPointToleranceValue="0.1"), {"0.1": IN, "0.2": OPEN, "0.21": OUT}),
    ],
)
def test_limits(plan, expected):
    assert judged(plan, expected) == expected


@pytest.mark.parametrize(
    ("plan", "value", "expected"),
    [
        (BORE, number("10.14", decimalPlaces=1), IN),
        (BORE, number("10.15", decimalPlaces=1), OUT),
        (size(target="-10"), number("-10.15", decimalPlaces=1), OUT),
        (BORE, number("10.05", significantFigures=2), OPEN),
        (BORE, number("10.05", significantFigures=3), IN),
        (BORE, number("10.15", significantFigures=3), OPEN),
        (BORE, number("10.25", significantFigures=3), OUT),
        (size(target="-10"), number("-10.05", significantFigures=2), OPEN),
        (BORE, number("10.1", combinedUncertainty="0.5"), IN),
        (BORE, number("10.11", combinedUncertainty="0.5", meanError="0.1"), OUT),
        (size(target="19", upper="0.05"), number("0.75", linearUnit="inch"), IN),
        (size(target="19", upper="0.05"), number("0.75001", linearUnit="inch"), OUT),
        (BORE, number("10", linearUnit="furlong"), OPEN),
        (size("UserDefinedTemperature", "293.15"), number("20.1", temperatureUnit="celsius"), IN),
        (size("UserDefinedTemperature", "293.15"), number("20.2", temperatureUnit="celsius"), OUT),
    ],
)
def test_attributes_of_a_value(plan, value, expected):
    assert outcome(plan.measured(value)).conformance == expected


@pytest.mark.parametrize(
    ("limits", "value", "expected"),
    [
        (tolerance("-1", "1"), number("11", unitName="one"), IN),
        (tolerance("-1", "1"), number("10", unitName="two"), OPEN),
        (tolerance("-1", number("1", unitName="two")), "10", OPEN),
        (tolerance(None, "0", "true"), "3", OUT),
        (tolerance("0", "0", "true"), "3", OPEN),
    ],
)
def test_a_user_defined_unit_is_compared_only_with_itself(limits, value, expected):
    plan = Case("UserDefinedUnit", {}, {"TargetValue": "10", **limits})
    assert outcome(plan.measured(value)).conformance == expected


@pytest.mark.parametrize(
    ("figure", "above", "below"),
    [
        ("SX", OUT, OPEN),
        ("SN", OPEN, OUT),
        *((figure, OPEN, OPEN) for figure in ("SA", "SM", "SD", "AVERAGE")),
        ("MAXIMUM", OUT, OPEN),
        ("MINIMUM", OPEN, OUT),
        ("UNDEFINED", OUT, OUT),
    ],
)
def test_an_extreme_where_another_figure_is_toleranced(figure, above, below):
    plan = size("DistanceBetween").but({"MeasurementDirective/MeasurementDirectiveEnum": figure})
    if len(figure) == 2:
        plan = BORE.but(**{"DimensionModifiers/SignificanceModifier": figure})
    found = outcome(plan.measured("10.2", MaxValue="10.2", MinValue="9.8"))
    value = OUT if above == below else OPEN
    assert found.readings == {"Value": value, "MaxValue": above, "MinValue": below}
    assert outcome(plan.measured("10.2")).conformance == OUT


@pytest.mark.parametrize("figure", ["SR", "SQ"])
@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (("10", "0", "0.02"), {"0.02": IN, "0.03": OUT, "10.01": OPEN, "-0.01": OPEN}),
        (("10", None, "0.02", "true"), {"0.02": IN, "0.03": OUT, "10.01": OPEN}),
        ((None, None, "0.02"), {"0.02": IN, "0.03": OUT}),
        (("0.01", None, "0.02", "true"), {"0.02": IN, "0.021": OUT}),
        (("0.01", "0", "0.02"), {"0.025": OPEN}),
        (("10", "-0.1", "0.1"), {"0.01": OPEN, "10": OPEN}),
        (("10", "9.9", "10.1", "true"), {"0.01": OPEN, "10": OPEN}),
    ],
)
def test_a_spread_is_held_against_the_tolerance_itself(figure, limits, expected):
    plan = size("Diameter", *limits).but(**{"DimensionModifiers/SignificanceModifier": figure})
    assert judged(plan, expected) == expected


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["AngularCoordinate", "AngleFrom", "AngleBetween"])
@pytest.mark.parametrize(
    ("limits", "expected"),
    [
        (("0", "-0.5", "0.5"), {"359.8": IN, "359.5": IN, "359.4": OUT, "-360": IN, "180": OUT}),
        (("360", "-0.2", "0.5"), {"0.5": IN, "0.6": OUT, "359.8": IN}),
        (("180", "-0.5", "0.5"), {"-179.8": IN, "-179": OUT}),
        ((None, "359.8", "0.5", "true"), {"0.2": IN, "359.9": IN, "0.6": OUT, "180": OUT}),
        ((None, "31", "29", "true"), {"30": OPEN}),
        ((None, None, "5", "true"), {"5": IN, "90": OUT, "-170": OPEN, "359": OPEN}),
        ((None, "30", None, "true"), {"10": OUT, "180": IN, "-10": OPEN, "-350": OUT}),
        (("720", "-1", "1"), {"360": OUT}),
    ],
)
def test_a_direction_is_the_same_after_a_full_turn(kind, limits, expected):
    assert judged(size(kind, *limits), expected) == expected


@pytest.mark.parametrize("kind", ["Angle", "UserDefinedAngular"])
def test_another_angle_may_not_be(kind):
    expected = {"0.2": IN, "359.8": OPEN, "359": OUT}
    assert judged(size(kind, "0", "-0.5", "0.5"), expected) == expected


@pytest.mark.parametrize(
    ("units", "expected"),
    [
        (UNITS, OUT),
        ({"PrimaryUnits/AngularUnit": unit("radian", "1")}, IN),
        ({"PrimaryUnits/PMIAngularUnit": unit("rad", "1")}, IN),
        ({"PrimaryUnits/AngularUnit/UnitName": "degree"}, OPEN),
        ({"PrimaryUnits/LinearUnit": unit("mm", "0.001")}, OPEN),
        (None, OPEN),
    ],
)
def test_only_declared_radians_turn_at_two_pi(units, expected):
    case = size("AngleBetween", "0", "-0.5", "0.5").measured("6.3")
    assert outcome(case, units=units).conformance == expected


@pytest.mark.parametrize("kind", ["ConicalTaper", "FlatTaper"])
@pytest.mark.parametrize(
    ("distance", "expected"),
    [
        ("100", {"10.1": IN, "10.2": OUT}),
        ("50", {"10": OPEN, "5": OPEN, "7": OUT}),
        ("100.1", {"10": IN, "10.105": OPEN}),
        (number("100", linearUnit="inch"), {"10": OPEN}),
        ("0", {"10": OPEN}),
        ("far", {"10": OPEN}),
    ],
)
def test_a_taper_conforms_both_as_written_and_scaled(kind, distance, expected):
    assert judged(size(kind).but({"Distance": "100"}), expected, Distance=distance) == expected


MMC = zone("Position", MaterialCondition="MAXIMUM")
CAPPED = MMC.but(MaximumToleranceValue="0.25")
SIZED = MMC.but(SizeCharacteristicDefinitionId=BORE.definition)
BONUS = {"Bonus": "0.1"}
ON_LEFT = replace(MMC, item={"FeatureItemIds/Id": "left"})
ON_BOTH = replace(MMC, item={"FeatureItemIds/Id": ["left", "right"]})


def zone_data(*measured, **bonuses):
    zones = [{"FeatureItemId": hole, "Bonus": bonus} for hole, bonus in bonuses.items()]
    named = {"FeatureMeasurementIds/Id": [f"{hole} measured" for hole in measured]}
    return {"ZoneDataSet/ZoneData": zones, **(named if measured else {})}


@pytest.mark.parametrize("condition", ["MAXIMUM", "LEAST", "MAXIMUM_RPR", "LEAST_RPR"])
@pytest.mark.parametrize(
    "kind",
    ["Position", "Angularity", "Parallelism", "Perpendicularity", "Flatness", "Straightness"],
)
def test_a_bonus_is_added(kind, condition):
    expected = {"0.3": IN, "0.3001": OUT}
    assert judged(zone(kind, MaterialCondition=condition), expected, **BONUS) == expected


@pytest.mark.parametrize(
    ("plan", "others", "expected"),
    [
        (MMC.but(MaterialCondition="REGARDLESS"), BONUS, {"0.25": OUT}),
        (MMC.but(MaterialCondition="NONE"), BONUS, {"0.25": OUT}),
        (MMC.but(ToleranceValue="0"), BONUS, {"0.1": IN, "0.11": OUT}),
        (MMC, {"Bonus": "0"}, {"0.2": IN, "0.21": OUT}),
        (MMC, {"Bonus": number("0.01", linearUnit="inch")}, {"0.454": IN, "0.455": OUT}),
        (MMC, {"Bonus": "-0.05"}, {"0.15": IN, "0.2": OPEN, "0.21": OUT}),
        (MMC, {"Bonus": "some"}, {"0.2": IN, "0.21": OPEN}),
        (MMC, {}, {"0.2": IN, "0.3": OPEN, "9": OPEN}),
        (CAPPED, BONUS, {"0.25": IN, "0.28": OUT}),
        (CAPPED, {}, {"0.2": IN, "0.25": OPEN, "0.28": OUT}),
        (MMC.but(MaximumToleranceValue="0"), BONUS, {"0.1": OPEN, "0.4": OUT}),
        (SIZED, {}, {"0.4": OPEN, "0.41": OUT}),
        (SIZED.but(MaximumToleranceValue="0.3"), {}, {"0.3": OPEN, "0.31": OUT}),
        (MMC, zone_data(left="0.1"), {"0.3": IN, "0.31": OUT}),
        (MMC, zone_data(left="0.1", right="0.2"), {"0.3": IN, "0.35": OPEN, "0.41": OUT}),
        (MMC, zone_data("left", left="0.1", right="0.2"), {"0.3": IN, "0.35": OUT}),
        (MMC, zone_data("right", left="0.1", right="0.2"), {"0.4": IN, "0.41": OUT}),
        (MMC, zone_data("right", left="0.1"), {"0.2": IN, "0.25": OPEN}),
        (MMC, zone_data("left", "right", left="0.1"), {"0.2": IN, "0.25": OPEN}),
        (ON_LEFT, zone_data(right="0.1"), {"0.2": IN, "0.25": OPEN}),
        (ON_LEFT, zone_data(left="0.01", right="0.1"), {"0.21": IN, "0.25": OUT}),
        (ON_BOTH, zone_data(right="0.1"), {"0.2": IN, "0.25": OPEN}),
        (ON_BOTH, zone_data("right", right="0.1"), {"0.3": IN}),
        (ON_LEFT, zone_data(left="0.01") | BONUS, {"0.21": IN, "0.25": OPEN, "0.31": OUT}),
        (ON_LEFT, zone_data(right="0.01") | BONUS, {"0.3": IN, "0.31": OUT}),
        (ON_BOTH, zone_data(left="0.1", right="0.2") | BONUS, {"0.35": OPEN, "0.41": OUT}),
        (SIZED, {"Bonus": "0.8"}, {"0.4": IN, "0.41": OPEN, "1": OPEN, "1.01": OUT}),
        (SIZED, {"Bonus": "0.2"}, {"0.4": IN, "0.41": OUT}),
    ],
)
def test_bonus(plan, others, expected):
    assert judged(plan, expected, **others) == expected


@pytest.mark.parametrize("ordinal", ["Second", "Third", "Fourth"])
@pytest.mark.parametrize(
    ("plan", "condition", "own", "expected"),
    [
        (MMC, "MAXIMUM", {}, {"0.2": IN, "0.21": OUT}),
        (MMC, "REGARDLESS", {}, {"0.1": IN, "0.11": OUT}),
        (MMC, "LEAST", {}, {"0.1": IN, "0.11": OPEN}),
        (MMC, "MAXIMUM", zone_data(left="0.02"), {"0.12": IN, "0.13": OUT}),
        (CAPPED, "MAXIMUM", {}, {"0.2": IN, "0.21": OPEN}),
    ],
)
def test_the_bonus_of_a_segment(ordinal, plan, condition, own, expected):
    name = f"{ordinal}CompositeSegmentPosition"
    plan = plan.but(
        **{name + "Definition": {"ToleranceValue": "0.1", "MaterialCondition": condition}}
    )
    segments = [{name + "Measurement": reported(Value=value, **own)} for value in expected]
    found = outcomes([plan.measured("0", **BONUS, **each) for each in segments])
    assert [each.conformance for each in found] == list(expected.values())


@pytest.mark.parametrize(
    ("kind", "others", "expected"),
    [
        ("Perpendicularity", {"ReferenceLength": "10"}, {"0.04": IN, "0.05": OPEN, "0.21": OUT}),
        ("Perpendicularity", {"ReferenceLength": "60"}, {"0.2": IN, "0.21": OUT}),
        ("Perpendicularity", {"ReferenceLength": number("2", linearUnit="inch")}, {"0.2": IN}),
        (
            "Position",
            {"ZoneDataSet/ZoneData": {"FeatureItemId": "left", "ReferenceLength": "25"}},
            {"0.1": IN, "0.11": OPEN},
        ),
    ],
)
def test_a_value_over_less_than_the_projected_length(kind, others, expected):
    assert judged(zone(kind, ProjectedToleranceZoneValue="50"), expected, **others) == expected


ALONE = Case("Flatness", {"ToleranceZonePerUnitArea/ToleranceValuePerUnit": "0.05"})
BOTH = ALONE.but(ToleranceValue="0.2")


@pytest.mark.parametrize(
    ("plan", "element", "others", "expected"),
    [
        (BOTH, "Value", {}, {"0.05": IN, "0.1": OPEN, "0.21": OUT}),
        (BOTH, "Value", {"MaxFlatness": "0.2"}, {"0.05": IN, "0.1": OUT}),
        (BOTH, "MaxFlatness", {}, {"0.05": IN, "0.1": OPEN, "0.21": OUT}),
        (ALONE, "Value", {"MaxFlatness": "9"}, {"0.05": IN, "0.06": OUT}),
        (ALONE, "MaxFlatness", {}, {"0.05": IN, "0.06": OPEN}),
        (
            BOTH.but(MaterialCondition="MAXIMUM"),
            "Value",
            {"MaxFlatness": "0.3", **BONUS},
            {"0.05": IN, "0.1": OPEN, "0.16": OUT},
        ),
        (BOTH.but(**dict.fromkeys(ALONE.definition, "-1")), "Value", {}, {"0": OPEN}),
    ],
)
def test_zones_per_unit(plan, element, others, expected):
    assert judged(plan, expected, element, **others) == expected


POINT, SURFACE = zone("PointProfile"), zone("SurfaceProfile")
SHIFTED = SURFACE.but(OuterDisposition="0.15")
WIDENING = zone("SurfaceProfileNonUniform", ToPointToleranceValue="0.4")


@pytest.mark.parametrize(
    ("plan", "expected"),
    [
        (POINT.but(OuterDisposition="0.15"), {"0.15": IN, "0.16": OUT, "-0.05": IN, "-0.06": OUT}),
        (POINT.but(OuterDisposition="0"), {"0": IN, "0.01": OUT, "-0.2": IN}),
        (POINT.but(OuterDisposition="0.3"), {"0": OUT, "0.1": IN}),
        (POINT.but(UnequallyDisposedZone="-0.05"), {"0.05": IN, "0.06": OUT, "-0.15": IN}),
        (POINT.but({"TargetValue": "0.15"}), {"0.07": IN, "0": OPEN, "0.2": OPEN, "0.3": OUT}),
        (POINT.but(OffsetZone="true"), {"0.1": IN, "5": OPEN}),
        (POINT.but(OffsetZone="0"), {"5": OUT}),
        (POINT.but(VariableAngle="true"), {"0.1": IN, "5": OPEN}),
        (POINT.but(OrientationOnly="true"), {"0.1": IN, "5": OPEN}),
        (SURFACE, {"0.18": IN, "0.21": OUT, "-0.1": IN, "-0.11": OUT}),
        (SHIFTED, {"0.2": IN, "0.3": OPEN, "0.31": OUT}),
        (WIDENING, {"0.2": IN, "0.3": OPEN, "0.41": OUT}),
    ],
)
def test_the_value_of_a_profile(plan, expected):
    assert judged(plan, expected) == expected


@pytest.mark.parametrize(
    ("plan", "value", "highest", "lowest", "expected"),
    [
        (SURFACE, "0.15", "0.14", "-0.01", OUT),
        (SURFACE, "0.1", "0.05", "-0.05", IN),
        (SURFACE, None, "-0.11", "-0.12", OUT),
        (SHIFTED, "0.3", "0.15", "-0.05", IN),
        (SHIFTED, "0.31", "0.15", "-0.05", OUT),
        (SHIFTED, "0.12", "0.06", "-0.06", OUT),
        (SURFACE.but(OffsetZone="true"), None, "0.5", "0.3", IN),
        (SURFACE.but(OffsetZone="true"), None, "0.5", "0.29", OUT),
        (SURFACE.but(VariableAngle="true"), None, "0.5", "0.3", OPEN),
        (WIDENING, None, "0.1", "-0.1", IN),
        (WIDENING, None, "0.15", "0", OPEN),
        (WIDENING, None, "0", "-0.21", OUT),
        (WIDENING.but(ToPointOuterDisposition="0.4"), None, "0.1", "0", IN),
        (WIDENING.but(ToPointOuterDisposition="0.4"), None, "0.1", "-0.05", OPEN),
        (WIDENING.but(ToPointUnequallyDisposedZone="0.2"), None, "0.41", "0", OUT),
    ],
)
def test_worst_deviations(plan, value, highest, lowest, expected):
    case = plan.measured(value, WorstPositiveDeviation=highest, WorstNegativeDeviation=lowest)
    assert outcome(case).conformance == expected


def test_a_negative_extreme_makes_both_signed():
    found = outcome(SURFACE.measured(MaxValue="0.15", MinValue="-0.01"))
    assert found.readings == {"MaxValue": OUT, "MinValue": IN}


WORST = {"WorstPositiveDeviation": "0.1", "WorstNegativeDeviation": "-0.05"}


@pytest.mark.parametrize(
    ("plan", "others", "expected"),
    [
        (SURFACE, {}, {"0.2": IN, "0.21": OUT}),
        (SURFACE, {"MinValue": "0.01"}, {"0.1": IN, "0.15": OPEN, "0.21": OUT}),
        (SURFACE, {"MinValue": "0.01", **WORST}, {"0.2": IN, "0.21": OUT}),
        (SURFACE.but(OffsetZone="true"), {"MinValue": "0.1"}, {"0.2": IN, "0.21": OUT}),
        (SHIFTED, {"MinValue": "0.01"}, {"0.15": IN, "0.16": OPEN, "0.31": OUT}),
        (SURFACE.but(OuterDisposition="0"), {"MinValue": "0"}, {"0": IN, "0.1": OPEN}),
    ],
)
def test_other_extremes_may_be_widths_or_deviations(plan, others, expected):
    assert judged(plan, expected, "MaxValue", **others) == expected


@pytest.mark.parametrize(("last", "expected"), [("0.5", IN), ("0.51", OUT)])
def test_points_in_a_zone_that_may_be_offset(last, expected):
    points = {"PointDeviation": [{"Deviation": each} for each in ("0.3", "0.4", last)]}
    case = SURFACE.but(OffsetZone="true").measured(PointDeviations=points)
    assert outcome(case).conformance == expected


@pytest.mark.parametrize(
    ("passing", "failing", "expected"),
    [
        (["go", "just go"], ["no go"], {" just  go ": IN, "no go": OUT, "GO": OPEN, "": OPEN}),
        (["go"], None, {"go": IN, "no go": OPEN}),
        (None, ["no go"], {"go": OPEN, "no go": OUT}),
        (["go"], ["go"], {"go": OPEN}),
        (None, None, {"go": OPEN}),
    ],
)
def test_attributes(passing, failing, expected):
    lists = {"PassValues": passing, "FailValues": failing}
    nominal = {f"{name}/StringValue": words for name, words in lists.items() if words}
    assert judged(Case("UserDefinedAttribute", {}, nominal), expected) == expected


@pytest.mark.parametrize(
    ("case", "reason"),
    [
        (BORE.measured("10", CharacteristicItemId="nothing"), "item is not in the store"),
        (
            replace(BORE.measured("10"), item={"CharacteristicNominalId": "nothing"}),
            "nominal is not in the store",
        ),
        (
            BORE.but({"CharacteristicDefinitionId": "nothing"}).measured("10"),
            "definition is not in the store",
        ),
        (
            BORE.but(Tolerance={"DefinitionId": "nothing"}).measured("10"),
            "default tolerance is not in the store",
        ),
    ],
)
def test_what_is_absent_is_named(case, reason):
    found = outcome(case)
    assert found.conformance == OPEN
    assert found.reason.endswith(reason)


@pytest.mark.parametrize(("value", "expected"), [("0.75", IN), ("0.75001", OUT)])
def test_inches_against_a_plan_in_millimetres(value, expected):
    d = documents
    planned = d.characteristics(
        definition=d.tolerance("0.05"), nominal="<TargetValue>19</TargetValue>"
    )
    measured = d.results(d.measurement(value=value, item="1", xid="13"))
    results = d.document(
        d.listed("ExternalQIFReferences", d.link(1, 1)) + d.units(d.INCH) + measured, 2
    )

    def conformance(**plan):
        nodes = mapped(a=results, **plan)[0].nodes.values()
        return [found for node in nodes if (found := node.text(kg("conformance")))]

    assert conformance(plan=d.document(d.units(d.MM) + planned)) == [expected]
    assert conformance() == [OPEN]


def test_what_qif_2_says_otherwise():
    assert judged(BORE.but(DimensionType="BASIC"), ["11"], vocabulary=qif2()) == {"11": FREE}
    zones = [{"FeatureItemId": "left", "Bonus": "0.1"}, {"FeatureItemId": "right", "Bonus": "0.3"}]
    others = {"ZoneData": zones, "FeatureActualIds/Id": "left measured"}
    expected = {"0.3": IN, "0.31": OUT}
    assert judged(MMC, expected, vocabulary=qif2(), **others) == expected
