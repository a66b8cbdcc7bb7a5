import pytest

from qifkg import Store
from tests.audit.cases import ids, judged, leaf, outcomes
from tests.documents import (
    INCH,
    MM,
    characteristics,
    document,
    link,
    listed,
    results,
    tolerance,
    units,
)

AGREES, MISMATCH, UNDECIDED = "agrees", "mismatch", "undecided"

ZONE = leaf("ToleranceValue", "0.2")
MMC = ZONE + leaf("MaterialCondition", "MAXIMUM")
CAPPED = MMC + leaf("MaximumToleranceValue", "0.25")
RFS = ZONE + leaf("MaterialCondition", "REGARDLESS")
COMPOSITE = RFS + leaf("SecondCompositeSegmentPositionDefinition", leaf("ToleranceValue", "0.1"))
SHIFTED = ZONE + leaf("OuterDisposition", "0.15")
BONUS = leaf("Bonus", "0.1")
BASIC = leaf("DimensionType", "BASIC_OR_TED")


def worst(outward, inward):
    return leaf("WorstPositiveDeviation", outward) + leaf("WorstNegativeDeviation", inward)


def verdict(folder, **files):
    found = outcomes(folder, "verdict-mismatch", **files)
    assert len(found) <= 1
    return AGREES if not found else UNDECIDED if found[0].startswith("undecided") else MISMATCH


@pytest.mark.parametrize(
    ("kind", "definition", "status", "value", "after", "expected"),
    [
        ("Diameter", None, "PASS", "10.1", "", AGREES),
        ("Diameter", None, "PASS", "9.9", "", AGREES),
        ("Diameter", None, "PASS", "10.100000000000001", "", AGREES),
        ("Diameter", None, "PASS", "10.1000001", "", MISMATCH),
        ("Diameter", None, "PASS", "9.8999", "", MISMATCH),
        ("Diameter", None, "FAIL", "10.1", "", MISMATCH),
        ("Diameter", None, "FAIL", "10.1001", "", AGREES),
        ("Diameter", None, "FAIL", "10", leaf("MaxValue", "10.2"), AGREES),
        ("Diameter", None, "REWORK", "11", "", AGREES),
        ("Diameter", tolerance(None, "9", "true"), "PASS", "99", "", AGREES),
        ("Diameter", tolerance(None, "9", "true"), "PASS", "8", "", MISMATCH),
        ("Diameter", tolerance("0", "0"), "PASS", "10.01", "", UNDECIDED),
        ("Diameter", BASIC + tolerance(), "PASS", "11", "", UNDECIDED),
        ("Diameter", leaf("NonTolerance", "MEASURED"), "FAIL", "10", "", UNDECIDED),
        ("Diameter", BASIC + leaf("NonTolerance", "MEASURED"), "BASIC_OR_TED", "11", "", AGREES),
        ("Position", MMC, "PASS", "0.3", BONUS, AGREES),
        ("Position", MMC, "PASS", "0.3001", BONUS, MISMATCH),
        ("Position", MMC, "FAIL", "0.25", BONUS, MISMATCH),
        ("Position", MMC, "PASS", "0.3", "", UNDECIDED),
        ("Position", MMC, "FAIL", "0.1", "", MISMATCH),
        ("Position", CAPPED, "PASS", "0.28", BONUS, MISMATCH),
        ("Position", CAPPED, "PASS", "0.28", "", MISMATCH),
        ("Position", RFS, "PASS", "0.25", BONUS, MISMATCH),
        ("Position", RFS, "FAIL", "0.1", leaf("DatumsOk", "false"), UNDECIDED),
        ("Position", COMPOSITE, "FAIL", "0.15", "", UNDECIDED),
        ("Position", MMC.replace("0.2", "0"), "PASS", "0.1", BONUS, AGREES),
        ("Flatness", leaf("ToleranceValue", "-0.2"), "PASS", "0.1", "", UNDECIDED),
        ("PointProfile", ZONE, "PASS", "-0.1", "", AGREES),
        ("PointProfile", ZONE, "PASS", "0.15", "", MISMATCH),
        ("PointProfile", SHIFTED, "PASS", "0.15", "", AGREES),
        ("PointProfile", SHIFTED, "PASS", "-0.06", "", MISMATCH),
        ("SurfaceProfile", ZONE, "PASS", "0.18", "", AGREES),
        ("SurfaceProfile", ZONE, "PASS", "0.21", "", MISMATCH),
        ("SurfaceProfile", ZONE, "FAIL", "0.15", "", UNDECIDED),
        ("SurfaceProfile", ZONE, "FAIL", "0.15", worst("0.14", "-0.01"), AGREES),
        ("SurfaceProfile", ZONE, "PASS", "0.15", worst("0.14", "-0.01"), MISMATCH),
        ("SurfaceProfile", ZONE, "FAIL", "0.1", worst("0.05", "-0.05"), MISMATCH),
        ("SurfaceProfile", SHIFTED, "PASS", "0.3", worst("0.15", "-0.05"), AGREES),
        ("SurfaceProfile", SHIFTED, "PASS", "0.3", "", UNDECIDED),
    ],
)
def test_verdict_against_limits(tmp_path, kind, definition, status, value, after, expected):
    planned = characteristics(kind, definition, None if kind == "Diameter" else "")
    body = units(MM) + planned + results(judged(status, value, after, kind=kind))
    assert verdict(tmp_path, a=document(body)) == expected


@pytest.mark.parametrize(("value", "expected"), [("0.75", AGREES), ("0.75001", MISMATCH)])
def test_inches_against_a_plan_in_millimetres(tmp_path, value, expected):
    planned = characteristics(definition=tolerance("0.05"), nominal=leaf("TargetValue", "19"))
    measured = results(judged("PASS", value, item="1", xid="13"))
    cites = listed("ExternalQIFReferences", link(1, 1))
    files = {
        "plan": document(units(MM) + planned),
        "a": document(cites + units(INCH) + measured, 2),
    }
    assert verdict(tmp_path, **files) == expected
    assert verdict(tmp_path / "alone", a=files["a"]) == UNDECIDED


@pytest.mark.parametrize(
    ("status", "word", "expected"),
    [
        ("PASS", "go", AGREES),
        ("PASS", "no go", MISMATCH),
        ("FAIL", "go", MISMATCH),
        ("PASS", "other", UNDECIDED),
    ],
)
def test_attributes(tmp_path, status, word, expected):
    kind = "UserDefinedAttribute"
    words = listed("PassValues", leaf("StringValue", "go"))
    words += listed("FailValues", leaf("StringValue", "no go"))
    body = characteristics(kind, leaf("WhatToMeasure", "Thread"), words)
    assert (
        verdict(tmp_path, a=document(body + results(judged(status, word, kind=kind)))) == expected
    )


@pytest.mark.parametrize(("sibling", "expected"), [("10.5", UNDECIDED), ("10.05", MISMATCH)])
def test_a_feature_may_carry_the_verdict_of_the_whole_characteristic(tmp_path, sibling, expected):
    first = judged("FAIL", "10", more=ids("FeatureMeasurementIds", 41))
    second = judged("FAIL" if expected == UNDECIDED else "PASS", sibling, qif_id=22)
    body = units(MM) + characteristics() + results(first, second)
    assert verdict(tmp_path, a=document(body)) == expected


def test_the_mismatches_in_the_samples_of_qif_3(reference, tmp_path):
    """A point 0.500113... off in a zone of 1 passes; three inspections hold it."""
    files = [p for p in (reference / "samples/3.0").rglob("*") if "SheetMetal_QIF_Res" in p.name]
    store = Store(tmp_path)
    store.ingest(files, validate=False)
    found = [f.message for f in store.audit().findings if f.rule == "verdict-mismatch"]
    assert len(found) == 3
    assert all("is PASS, but -0.500113560341811 mm lies outside" in each for each in found)
