"""An invalid file raises nothing, and what cannot be read in it is never inside."""

import re
from dataclasses import replace

import pytest

from qifkg.rdf.terms import kg
from tests.inspections.characteristics import (
    Case,
    File,
    mapped,
    outcome,
    reported,
    size,
    tolerance,
    unit,
    zone,
)

BORE, SURFACE = size(), zone("SurfaceProfile")
MMC = zone("Position", MaterialCondition="MAXIMUM")
SECOND = "SecondCompositeSegmentPosition"
FRAME = MMC.but(**{f"{SECOND}Definition/ToleranceValue": "0.1"})
LOWER = {f"{SECOND}Measurement": reported(Value="0")}
LONG = "9" * 5000
NO_NUMBERS = ["ten", "", "10,05", "10 10", "NaN", "INF", "-INF", "1e99999", "١٠", LONG]


@pytest.mark.slow
@pytest.mark.parametrize("text", NO_NUMBERS, ids=lambda text: text[:8])
def test_text_for_a_number(text):
    cases = [
        BORE.measured(text),
        BORE.measured("10", MinValue=text),
        size(target=text).measured("10"),
        size(lower=text).measured("10"),
        zone("Flatness", text).measured("0"),
        zone("Flatness", **{"ToleranceZonePerUnitArea/ToleranceValuePerUnit": text}).measured("0"),
        MMC.but(MaximumToleranceValue=text).measured("0.3", Bonus="0.1"),
        MMC.but(ToPointToleranceValue=text).measured("0"),
        SURFACE.but(OuterDisposition=text).measured(WorstPositiveDeviation="0"),
        SURFACE.but({"TargetValue": text}).measured(WorstPositiveDeviation="0"),
        size("FlatTaper").but({"Distance": text}).measured("10", Distance="5"),
        Case("SurfaceTexture", {"RoughnessAverage": text}).measured(RoughnessAverageValue="0"),
        FRAME.measured("0", **{f"{SECOND}Measurement": reported(Value=text)}),
    ]
    assert [each.conformance for each in File(cases).outcomes()] == ["undecided"] * len(cases)


@pytest.mark.parametrize(
    "case",
    [
        BORE.measured(["10", "10.05"]),
        BORE.measured(["10", "10"]),
        BORE.measured("10", Maxvalue="11"),
        BORE.measured({"#": "10", "@unit": "inch"}),
        BORE.measured({"#": "10", "Max": "11"}),
        BORE.but(Tolerance={**tolerance(None, "0.1"), "Minvalue": "-0.1"}).measured("5"),
        BORE.but(Tolerance=tolerance("-0.1", ["0.1", "0.2"])).measured("10"),
        BORE.but(Tolerance=[tolerance("-0.1", "0.1"), tolerance("1", "2")]).measured("10"),
        BORE.but(Tolerance={"MaxValue": None, "DefinedAsLimit": "true"}).measured("10"),
        BORE.but({"TargetValue": ["10", "11"]}).measured("10"),
        BORE.but({"TargetValue": {"#": "10", "@unit": "inch"}}).measured("10"),
        BORE.but({"Ovality": "0.01"}).measured("10"),
        size(as_limit="maybe").measured("10"),
        BORE.but(Tolerance={**tolerance("-1", "11"), "DefinedAsLimit": None}).measured("10"),
        MMC.but(MaxToleranceValue="0.2").measured("0.3", Bonus="0.1"),
        MMC.but(MaximumToleranceValue=["0.2", "0.21"]).measured("0.3", Bonus="0.1"),
        MMC.but(
            **{f"{SECOND}Definition": [{"ToleranceValue": n} for n in ("0.01", "0.1")]}
        ).measured("0", **LOWER),
        FRAME.measured("0", **{f"{SECOND}Measurement": reported(Value="0", Maxvalue="1")}),
        SURFACE.but(OffsetZone="False").measured(
            WorstPositiveDeviation="0.5", WorstNegativeDeviation="0.4"
        ),
        SURFACE.measured(
            PointDeviations={"PointDeviation": [{"Deviation": n} for n in ("0", None)]}
        ),
    ],
)
def test_an_element_that_is_unknown_repeated_or_missing(case):
    found = outcome(case)
    assert found.conformance == "undecided"
    assert found.reason


@pytest.mark.parametrize("case", [BORE.measured(["10", "11"]), BORE.measured("11", Note="?")])
def test_a_fault_hides_no_reading_that_is_outside(case):
    assert outcome(case).conformance == "outside"


@pytest.mark.parametrize(
    "case",
    [
        BORE.measured("10", **{"Status/Note": "fine"}),
        BORE.measured({"#": "10", "@xmlns:acme": "urn:acme", "@acme:probe": "3"}),
        BORE.but(**{"CharacteristicDesignator/Colour": "red"}).measured("10"),
    ],
)
def test_a_fault_in_what_bears_on_no_result_changes_none(case):
    assert outcome(case).conformance == "inside"


@pytest.mark.parametrize(
    "case",
    [
        *(
            replace(BORE.measured("10"), kinds={a: "Radius"})
            for a in ("Definition", "Nominal", "Measurement")
        ),
        replace(BORE.measured("10"), kinds={"Measurement": "Angle"}),
        replace(BORE.measured("10"), kinds={"Measurement": "UserDefinedAttribute"}),
        replace(size(lower="0", upper="0").measured("10"), kinds={"Definition": "Radius"}),
        BORE.measured("10", CharacteristicItemId="left"),
        BORE.but({"CharacteristicDefinitionId": "hole"}).measured("10"),
        BORE.but(Tolerance={"DefinitionId": "A"}).measured("10"),
        BORE.but(Tolerance={"DefinitionId/AngularTolerance/MaxValue": "9"}).measured("10"),
        replace(
            FRAME.but(**{f"{SECOND}Definition/CharacteristicDesignator/Designator": "b"}).measured(
                "0"
            ),
            item={"CharacteristicDesignator/Designator": "b"},
            kinds={"Nominal": "Symmetry", "Measurement": "Symmetry"},
        ),
    ],
)
def test_aspects_of_different_kinds(case):
    assert outcome(case).conformance == "undecided"


@pytest.mark.slow
@pytest.mark.parametrize(
    "value", ["1e999", "-1e999", "9" * 900, "1e-999"], ids=lambda text: text[:6]
)
@pytest.mark.parametrize("attribute", ["decimalPlaces", "significantFigures"])
@pytest.mark.parametrize("count", ["0", "3", "-1", "many", LONG], ids=lambda text: text[:4])
def test_huge_and_tiny_numbers(value, attribute, count):
    number = {"#": value, f"@{attribute}": count}
    cases = [size(kind).measured(number) for kind in ("Diameter", "AngleBetween")]
    cases.append(size(target=number).measured("10"))
    assert {each.conformance for each in File(cases).outcomes()} <= {"outside", "undecided"}


@pytest.mark.parametrize("factor", ["0", "-1", "none"])
def test_a_unit_without_a_usable_factor(factor):
    units = {
        "PrimaryUnits/LinearUnit": unit("mm", "0.001"),
        "OtherUnits/LinearUnit": unit("x", factor),
    }
    case = BORE.measured({"#": "10", "@linearUnit": "x"})
    assert outcome(case, units=units).conformance == "undecided"


def test_a_zero_denominator_is_shown_as_it_is():
    fraction = {"SideParameters/Size": {"Numerator": "1", "Denominator": "0"}}
    found = outcome(Case("WeldEdge", {}, fraction).measured(**fraction))
    assert "1/0" in found.callout
    assert found.readings == {"SideParameters/Size": "undecided"}


@pytest.mark.slow
def test_no_element_is_needed_or_trusted_to_hold_what_it_should():
    """Each element of a rich characteristic in turn is left out, doubled and given wrong text."""
    members = [
        {"SimpleDatum/DatumDefinitionId": x, "SequenceNumber": n} for n, x in enumerate("AB", 1)
    ]
    plan = FRAME.but(
        {"FeatureZoneIds": {}},
        SizeCharacteristicDefinitionId=BORE.definition,
        DatumReferenceFrameId={"Datums/Datum/CompoundDatum/Datum": members},
    )
    thread = Case("Thread", {"ThreadSpecificationId/SingleLeadSpecification": {}})
    text = File([plan.measured("0.3", Bonus="0.1", **LOWER), thread]).text
    spoilt = {
        f"{place}-{way}": text[: leaf.start()] + other + text[leaf.end() :]
        for place, leaf in enumerate(re.finditer(r"<(\w+)>([^<]*)</\1>", text))
        if not leaf[1].startswith(("QPId", "Unit", "Feature", "Name", "Standard"))
        for way, other in enumerate(["", leaf[0] * 2, f"<{leaf[1]}>{LONG}</{leaf[1]}>"])
    }
    documents = mapped(**spoilt)
    assert len(documents) > 100
    for document in documents:
        (measurement,) = (
            n for n in document.nodes.values() if n.is_a(kg("CharacteristicMeasurement"))
        )
        assert measurement.text(kg("conformance")) in ("inside", "outside", "undecided")
