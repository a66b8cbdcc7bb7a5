"""The synthetic files of `cases/conformance`, through the public queries and the audit."""

import csv
import json
import re
from pathlib import Path

import pytest

from qifkg import Store
from tests.audit.cases import leaf, outcomes
from tests.documents import qpid, write
from tests.memory_index import indexed
from tests.query.engines import Engines, pick

pytestmark = pytest.mark.usefixtures("core_ontology_only")

CASES = Path(__file__).parents[1] / "cases/conformance"
SEGMENT = "SecondCompositeSegmentProfileMeasurement/Value"


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("conformance")
    assert Store(path).ingest(sorted(CASES.glob("*.qif")), validate=False).ok
    return path


@pytest.fixture(scope="module")
def expected():
    lines = (CASES / "expected.tsv").read_text(encoding="utf-8").splitlines()
    return {
        (r["file"], int(r["id"])): r["conformance"] for r in csv.DictReader(lines, delimiter="\t")
    }


def asker(*names):
    return Engines(indexed(*(CASES / f"{name}.qif" for name in names))).ask


def case(name, number, *changes):
    """The text of a case with another QPId, and with each (old, new) replaced."""
    text = (CASES / f"{name}.qif").read_text(encoding="utf-8")
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    return re.sub("<QPId>.*?</QPId>", leaf("QPId", qpid(number)), text, count=1)


def test_each_measurement_has_the_expected_conformance(store, expected):
    found = {(r["file"], r["id"]): r["conformance"] for r in Store(store).query("measurements")}
    assert {key: found[key] for key in expected} == expected


@pytest.mark.slow
def test_the_audit_finds_each_false_pass_and_nothing_else(run, store, expected):
    status = {(r["file"], r["id"]): r["status"] for r in Store(store).query("measurements")}
    outside = {key for key in expected if expected[key] == "outside"}
    assert sum(status[key] == "PASS" for key in outside) == 30
    findings = json.loads(run("audit", "--store", store, "--format", "json").out)["findings"]
    assert {(f["file"], int(f["id"])) for f in findings if f["rule"] == "verdict-mismatch"} == {
        key for key in outside if status[key] not in ("FAIL", "REWORK")
    }
    listed = Store(store).query("nonconformances", {"outside": "yes"})
    assert {(row["file"], row["id"]) for row in listed} == outside


def test_readings():
    ask = asker("composite-two-balloons", "decimal-places", "surface-texture-thread")
    rows = ask("readings")
    columns = "designator reading value upper_si status conformance"
    assert pick([row for row in rows if "balloons" in row["file"]], columns) == [
        ("1", "Value", "0.91", 0.001, "PASS", "inside"),
        ("2", SEGMENT, "0.83", 0.0004, "FAIL", "outside"),
    ]
    assert pick([r for r in rows if "decimal" in r["file"]], "value requirement conformance") == [
        ("10.1003", "Diameter Ø10 ±0.1 mm", "inside"),
        ("12.448", "Width 12.35 ±0.1 mm", "inside"),
        ("50.1", "Width 50.00 ±0.1 mm", "inside"),
    ]
    (thread,) = [row for row in rows if row["reading"] == "PitchDiameter"]
    assert (thread["value"], thread["conformance"]) == ("7.21", "undecided")
    assert thread["reason"]


@pytest.mark.slow
def test_a_nonconformance_shows_the_segment_or_reading_that_failed():
    ask = asker("composite-two-balloons", "two-point-size")
    columns = "id designator status reading value lower upper"
    failed = [
        (501, "2", "FAIL", SEGMENT, "0.83", None, "0.4"),
        (504, "4", "FAIL", "MaxValue", "10.33", "9.9", "10.1"),
    ]
    assert pick(ask("nonconformances"), columns) == failed
    assert pick(ask("nonconformances", outside="no"), columns) == failed
    assert pick(ask("nonconformances", outside="yes"), "id status value") == [
        (501, "FAIL", "0.83"),
        (502, "PASS", "10.31"),
        (503, "PASS", "10.32"),
        (504, "FAIL", "10.33"),
    ]


def test_a_measurement_without_a_value_does_not_look_empty():
    rows = asker("two-point-size")("part-record", serial="S1")
    assert (502, None, "outside", "MaxValue 10.31 mm (outside), MinValue 9.97 mm") in pick(
        rows, "id value conformance readings"
    )


@pytest.mark.slow
def test_the_balloon_of_a_segment_has_its_limits_and_is_measured(tmp_path):
    ask = asker("composite-two-balloons")
    assert pick(ask("characteristics"), "designator upper") == [("1", "1.0"), ("2", "0.4")]
    assert pick(ask("planned-vs-measured", serial="S1"), "designator measured failed outside") == [
        ("1", 1, 0, 0),
        ("2", 1, 1, 1),
    ]
    text = case("composite-two-balloons", 1)
    assert outcomes(tmp_path, "unmeasured-characteristic", a=text) == []
    assert outcomes(tmp_path, "passed-with-failure", a=text) == [
        "the inspection passed, but outline (1) failed"
    ]
    assert outcomes(tmp_path, "missing-nonconformance", a=text) == [
        "outline (1) failed in its second segment (2) and has no nonconformance number"
    ]


def as_design(text):
    text = re.sub(r"(?s)<(CharacteristicItems|Plan|Results)[ >].*?</\1>", "", text)
    return text.replace(
        "</CharacteristicDefinitionId>", "</CharacteristicDefinitionId><Name>hole</Name>"
    )


ORDER = [("PRIMARY", "FIRST"), ("SECONDARY", "PRIMARY"), ("FIRST", "SECONDARY")]
KEY = leaf("Criticality", leaf("LevelEnum", "KEY"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("form", "changes", "shown"),
    [
        (str, [(">0.05<", ">0.1<")], "Ø0.1 mm"),
        (as_design, [(">0.05<", ">0.1<")], "Ø0.1 mm"),
        (str, ORDER, "B | A | C"),
        (str, [("1</Designator></Char", f"1</Designator>{KEY}</Char")], "criticality KEY"),
        (str, [(">0.05<", ">0.050<")], None),
        (
            str,
            [(">0.05<", ">50<"), (">0.2<", ">200<"), (">0.001<", ">1e-6<"), (">mm<", ">um<")],
            None,
        ),
    ],
)
def test_plan_changes_sees_any_change_in_a_requirement(tmp_path, form, changes, shown):
    old, new = case("plan-change/new", 1), case("plan-change/new", 2, *changes)
    ask = Engines(indexed(*write(tmp_path, old=form(old), new=form(new)))).ask
    rows = ask("plan-changes", old=qpid(1), new=qpid(2))
    assert [(r["change"], shown in r["before"], shown in r["after"]) for r in rows] == (
        [("changed", False, True)] if shown else []
    )


def test_a_design_lists_its_nominals(tmp_path):
    ask = Engines(indexed(*write(tmp_path, a=as_design(case("plan-change/new", 1))))).ask
    assert pick(ask("characteristics"), "item aspect upper") == [("hole", "nominal", "0.2")]


@pytest.mark.parametrize(
    ("changes", "reported"),
    [
        ([(">0.05<", ">0.1<")], ["South"]),
        (ORDER, ["North", "South"]),
        ([(">0.05<", ">0.049999<")], []),
    ],
)
def test_limits_differ_in_any_requirement(tmp_path, changes, reported):
    def at(plant, number, *more):
        place = f'<PlantLocation id="19">{leaf("LocationDescription", plant)}</PlantLocation>'
        known = ("1</Designator></Char", f"1</Designator>{leaf('UUID', qpid(9))}</Char")
        placed = ("</InspectionTraceability>", place + "</InspectionTraceability>")
        return case("plan-change/new", number, known, placed, *more)

    found = outcomes(tmp_path, "limits-differ", a=at("North", 1), b=at("South", 2, *changes))
    assert [re.search(r"' at (\w+), and a different one", each)[1] for each in found] == reported
