"""`readings.toml` and `callouts.toml` against the schemas: nothing is forgotten or idle."""

from dataclasses import replace

import pytest

from qifkg.vocabulary.qif2_blend import blend
from qifkg.vocabulary.schema_types import Form, qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.inspections.characteristics import (
    Case,
    kinds,
    outcomes,
    reported,
    size,
    tolerance,
    zone,
)

READINGS, CALLOUTS = table("readings"), table("callouts")
MEASUREMENT, REQUIREMENT = READINGS["measurement"], READINGS["requirement"]
SEGMENTS = tuple(READINGS["segments"])
NO_BEARING = [name for names in REQUIREMENT["no_bearing"].values() for name in names]
LIMITS_ELSEWHERE = {name for name in REQUIREMENT["limits_elsewhere"] if not name.endswith("Type")}
TEMPLATES = ("modifiers", "notes", "datum_modifiers", "thread", "zone_shapes")


def roots(*aspects):
    """The types of 3.0, and the same with what only QIF 2 has."""
    names = [type_.name for aspect in aspects for type_ in kinds(qif3(), aspect).values()]
    return [vocabulary.type(name) for vocabulary in (qif3(), blend()) for name in names]


def elements(types, closed=()):
    """The names of the elements of some types, however deep, but not of those inside `closed`."""
    found, seen, waiting = set(), set(types), list(types)
    while waiting:
        type_ = waiting.pop()
        for slot in type_.slots.values():
            # The members of a list take its name.
            if type_.form is not Form.LIST:
                found.add(slot.name)
            if slot.name not in closed and slot.type not in seen:
                seen.add(slot.type)
                waiting.append(slot.type)
    return found


def but_segments(names):
    return {name for name in names if not name.startswith(SEGMENTS)}


def test_the_number_of_types():
    counts = [len(kinds(qif3(), aspect)) for aspect in ("Measurement", "Definition", "Nominal")]
    assert counts == [74, 73, 74]


@pytest.mark.parametrize("aspect", ["Measurement", "Definition", "Nominal"])
def test_qif_2_has_no_kind_of_its_own(aspect):
    assert set() < kinds(qif2(), aspect).keys() <= kinds(qif3(), aspect).keys()


def test_every_element_of_a_measurement_is_listed_once_and_no_other():
    # All inside a weld's side is a reading; `test_every_type` tries each.
    welds = [name for name, role in MEASUREMENT["readings"].items() if role == "weld"]
    found = elements(roots("Measurement"), [*MEASUREMENT["no_bearing"], *welds])
    listed = [name for section in MEASUREMENT.values() for name in section]
    assert sorted(listed) == sorted(but_segments(found))


def test_every_element_of_a_definition_or_nominal_is_listed_once_and_no_other():
    left_out = CALLOUTS["left_out"].keys() - REQUIREMENT["used"].keys()
    closed = [*NO_BEARING, *CALLOUTS["left_out"], *LIMITS_ELSEWHERE]
    found = elements(roots("Definition", "Nominal"), closed)
    listed = [*REQUIREMENT["used"], *REQUIREMENT["per_unit"], *REQUIREMENT["unread"]]
    listed += [*NO_BEARING, *left_out, *LIMITS_ELSEWHERE]
    assert sorted(listed) == sorted(but_segments(found))


def test_every_segment_is_in_definitions_and_measurements():
    for aspect in ("Definition", "Measurement"):
        found = elements(roots(aspect))
        assert all(any(name.startswith(start) for name in found) for start in SEGMENTS)


def test_every_template_is_for_an_element():
    referred = ["DatumReferenceFrameType", "ThreadSpecificationType"]
    found = elements([*roots("Definition", "Nominal"), *map(qif3().type, referred)])
    assert {name for section in TEMPLATES for name in CALLOUTS[section]} - found == set()


def test_every_kind_type_and_value_in_the_tables_exists():
    named = {kind for section in ("titles", "symbols", "prefixes") for kind in CALLOUTS[section]}
    assert named - kinds(qif3(), "Definition").keys() == set()
    types = {*REQUIREMENT["signed"], *REQUIREMENT["wrapping"], *REQUIREMENT["limits_elsewhere"]}
    assert types - LIMITS_ELSEWHERE - qif3().complex_types.keys() == set()

    def values(*names):
        return {value for name in names for value in qif3().type(name).facet("enumeration") or ()}

    for name, words in CALLOUTS["values"].items():
        assert words.keys() == values(name)
    assert CALLOUTS["words"].keys() <= values(*qif3().simple_types)
    assert set(REQUIREMENT["with_bonus"]) == values("MaterialModifierEnumType") - {
        "REGARDLESS",
        "NONE",
    }
    figures = values("SignificantDimensionEnumType", "MeasurementDirectiveEnumType")
    assert REQUIREMENT["exempt"].keys() == figures - {"UNDEFINED"}
    named = {kind for listed in READINGS["kinds"].values() for kind in listed}
    assert named <= kinds(qif3(), "Definition").keys()
    assert set(READINGS["status"]["failed"]) < values("CharacteristicStatusEnumType")


BORE = size().measured("10")
WIDE = size().measured("10", MaxValue="10.2")
FAR = size("DistanceBetween").measured("10", MaxValue="10.2")
TAPER = size("FlatTaper").but({"Distance": "10"}).measured("10", Distance="10")
COUNT = Case("UserDefinedUnit", {}, {"TargetValue": "10", **tolerance("1", "11", "true")})
MMC = zone("Position", MaterialCondition="MAXIMUM")
ZONES = [{"FeatureItemId": "left", "Bonus": "0.1"}, {"FeatureItemId": "right", "Bonus": "0"}]
PROFILE = zone("SurfaceProfile").measured(WorstPositiveDeviation="0.15", WorstNegativeDeviation="0")
TAPERED = replace(PROFILE, kind="SurfaceProfileNonUniform").but(ToPointToleranceValue="0.2")
ROUGH = Case("SurfaceTexture", {"RoughnessAverage": "3"}).measured(RoughnessAverageValue="2")
GAUGE = Case("UserDefinedAttribute").measured("go")
SECOND = "SecondCompositeSegmentPositionDefinition"
LOWER = {"ToleranceValue": "0.1", "CharacteristicDesignator/Designator": "7b"}
COMPOSITE = zone("Position", **{SECOND: LOWER}).measured("0.15")
PROJECTED = zone("Perpendicularity", ProjectedToleranceZoneValue="50")
SHORT = {"ZoneDataSet/ZoneData": {"FeatureItemId": "left", "ReferenceLength": "10"}}
SEGMENTED = COMPOSITE.measured(
    "0", SecondCompositeSegmentPositionMeasurement=reported(Value="0.1", **SHORT)
)
DEFAULT = {"DefinitionId/LinearTolerance/MaxValue": "9", "DefinedAsLimit": "true"}


def changed(case, nominal=(), **definition):
    return case, case.but(nominal, **definition)


def measured_otherwise(case, **elements):
    return case, replace(case, measurement=case.measurement | elements)


def per_unit(name):
    kind = "Cylindricity"
    return changed(zone(kind).measured("0.1"), **{f"{name}/ToleranceValuePerUnit": "0.05"})


def on_hole(hole, zones):
    return MMC.measured("0.25", **{"FeatureMeasurementIds/Id": hole, "ZoneDataSet/ZoneData": zones})


#: For each element that is listed as used, two cases that differ in nothing else.
OF_MEASUREMENTS = {
    "Status": (BORE, BORE.measured("10", "FAIL")),
    "CharacteristicStatusEnum": (BORE, BORE.measured("10", "FAIL")),
    "OtherCharacteristicStatus": tuple(
        replace(BORE, measurement={"Status/OtherCharacteristicStatus": word, "Value": "11"})
        for word in ("waived", "held")
    ),
    "CharacteristicItemId": measured_otherwise(BORE, CharacteristicItemId="nothing"),
    "FeatureMeasurementIds": (on_hole("left measured", ZONES), on_hole("right measured", ZONES)),
    "FeatureItemId": tuple(
        on_hole("left measured", {"FeatureItemId": hole, "Bonus": "0.1"})
        for hole in ("left", "right")
    ),
    "Bonus": measured_otherwise(MMC.measured("0.25"), Bonus="0.1"),
    "ZoneDataSet": measured_otherwise(MMC.measured("0.25"), ZoneDataSet={"ZoneData": ZONES[0]}),
    "ReferenceLength": measured_otherwise(PROJECTED.measured("0.1"), ReferenceLength="10"),
    "DatumsOk": measured_otherwise(MMC.measured("0.1", "FAIL"), DatumsOk="false"),
    "Distance": measured_otherwise(TAPER, Distance="20"),
    "Deviation": tuple(
        PROFILE.measured(**{"PointDeviations/PointDeviation/Deviation": n}) for n in ("0", "1")
    ),
}
OF_REQUIREMENTS = {
    "CharacteristicDefinitionId": changed(BORE, {"CharacteristicDefinitionId": "nothing"}),
    "CharacteristicDesignator": (
        COMPOSITE,
        replace(COMPOSITE, item={"CharacteristicDesignator/Designator": "7b"}),
    ),
    "TargetValue": changed(BORE, {"TargetValue": "11"}),
    "Tolerance": changed(BORE, Tolerance=tolerance("0.1", "0.2")),
    "DefinitionId": changed(BORE, Tolerance=DEFAULT),
    "MaxValue": changed(COUNT.measured("10"), {"MaxValue": "9"}),
    "MinValue": changed(COUNT.measured("10"), {"MinValue": "10.5"}),
    "DefinedAsLimit": changed(COUNT.measured("10"), {"DefinedAsLimit": "false"}),
    "NonTolerance": changed(Case("Length", {"Tolerance": None}).measured("1"), NonTolerance="SET"),
    "DimensionType": changed(BORE, DimensionType="BASIC_OR_TED"),
    "DimensionModifiers": changed(WIDE, DimensionModifiers={"SignificanceModifier": "SA"}),
    "SignificanceModifier": changed(WIDE, DimensionModifiers={"SignificanceModifier": "SN"}),
    "MeasurementDirective": changed(
        FAR, {"MeasurementDirective/MeasurementDirectiveEnum": "AVERAGE"}
    ),
    "MeasurementDirectiveEnum": changed(
        FAR, {"MeasurementDirective/MeasurementDirectiveEnum": "MINIMUM"}
    ),
    "Distance": changed(TAPER, {"Distance": "20"}),
    "ToleranceValue": changed(PROFILE, ToleranceValue="0.3"),
    "ToleranceValuePerUnit": per_unit("ToleranceZonePerUnitLength"),
    "ToPointToleranceValue": changed(TAPERED, ToPointToleranceValue="0.3"),
    "OuterDisposition": changed(PROFILE, OuterDisposition="0.15"),
    "UnequallyDisposedZone": changed(PROFILE, UnequallyDisposedZone="0.05"),
    "ToPointOuterDisposition": changed(TAPERED, ToPointOuterDisposition="0.15"),
    "ToPointUnequallyDisposedZone": changed(TAPERED, ToPointUnequallyDisposedZone="0.05"),
    **{
        n: changed(PROFILE, **{n: "true"})
        for n in ("OffsetZone", "VariableAngle", "OrientationOnly")
    },
    "MaterialCondition": changed(MMC.measured("0.25"), MaterialCondition="REGARDLESS"),
    "MaximumToleranceValue": changed(MMC.measured("0.25"), MaximumToleranceValue="0.22"),
    "SizeCharacteristicDefinitionId": changed(
        MMC.measured("0.5"), SizeCharacteristicDefinitionId=size().definition
    ),
    "ProjectedToleranceZoneValue": changed(
        PROJECTED.measured("0.1", ReferenceLength="10"), ProjectedToleranceZoneValue="10"
    ),
    "ProjectedToleranceZone": changed(
        SEGMENTED, **{SECOND: LOWER | {"ProjectedToleranceZone": "50"}}
    ),
    "RoughnessAverage": changed(ROUGH, RoughnessAverage="1"),
    "PassValues": changed(GAUGE, {"PassValues/StringValue": "go"}),
    "FailValues": changed(GAUGE, {"FailValues/StringValue": "go"}),
    **{name: per_unit(name) for name in REQUIREMENT["per_unit"]},
    "LimitsAndFitsSpecification": changed(
        Case("Diameter", {"Tolerance": None}).measured("1"), LimitsAndFitsSpecification={}
    ),
    "ThreadSpecificationId": changed(
        Case("Thread", {"ThreadSpecificationId": None}).measured(PitchDiameter="1"),
        ThreadSpecificationId={"TextThreadSpecification": {}},
    ),
    "EnvelopeRequirement": changed(BORE, EnvelopeRequirement="true"),
    "NotConvex": changed(zone("Flatness").measured("0.1"), NotConvex="true"),
    "ControlledRadius": changed(size("Radius").measured("10"), ControlledRadius="true"),
    "SecondaryRoughnessParameter": changed(ROUGH, {"SecondaryRoughnessParameter": "9"}),
    "OtherSurfaceParameter": changed(ROUGH, {"OtherSurfaceParameter": "Rz 9"}),
}


def test_every_element_that_is_listed_as_used_has_a_pair_of_cases():
    assert OF_MEASUREMENTS.keys() == MEASUREMENT["used"].keys()
    used = {*REQUIREMENT["used"], *REQUIREMENT["per_unit"], *REQUIREMENT["unread"]}
    assert OF_REQUIREMENTS.keys() == used | LIMITS_ELSEWHERE


@pytest.mark.parametrize("pairs", [OF_MEASUREMENTS, OF_REQUIREMENTS], ids=["measured", "required"])
def test_every_element_that_is_listed_as_used_changes_a_result(pairs):
    found = iter(outcomes([case for pair in pairs.values() for case in pair]))
    for name, one, other in zip(pairs, found, found, strict=True):
        assert one.result != other.result, name
        assert "cannot be read" not in repr([one.result, other.result]), name
