"""The queries about suppliers, open failures and later revisions."""

import shutil
from functools import cache
from pathlib import Path

import pytest

from qifkg.query.library import library_query
from qifkg.query.parameters import bound_text
from qifkg.rdf.rdflib_graphs import python_value
from tests.documents import (
    MM,
    characteristics,
    document,
    listed,
    measurement,
    qpid,
    results,
    units,
    write,
)
from tests.linking.reports import Size, shaft
from tests.memory_index import indexed
from tests.query.engines import Engines, pick

CASES = Path(__file__).parents[1] / "cases" / "thread"


@cache
def asking(case):
    return Engines(indexed(CASES / case)).ask


def edited(folder, case, **edits):
    """A case with texts replaced, by file."""
    shutil.copytree(CASES / case, folder, dirs_exist_ok=True)
    for name, (source, *texts) in edits.items():
        text = (CASES / case / f"{source}.qif").read_text(encoding="utf-8")
        for old, new in zip(texts[::2], texts[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (folder / f"{name}.qif").write_text(text, encoding="utf-8")
    return quickly(indexed(folder))


def quickly(index):
    """Only Oxigraph answers, as that is far quicker."""

    def ask(name):
        query = library_query(name)
        rows = index.query(bound_text(query, {}))
        return [dict(zip(query.columns, map(python_value, row), strict=True)) for row in rows]

    return ask


@pytest.mark.slow
def test_yield_by_supplier_lot_and_order():
    ask = asking("supplier")
    assert pick(ask("supplier-yield"), "supplier parts final_yield") == [
        ("V100", 1, 1),
        ("V200", 1, 0),
    ]
    assert pick(ask("lot-yield"), "lot parts first_pass_yield") == [("L1", 2, 0.5)]
    assert pick(ask("order-yield"), "order final_yield") == [("PO-4711", 1), ("PO-4712", 0)]


def test_a_supplier_does_not_answer_for_anothers_failure(tmp_path):
    rows = edited(tmp_path, "two-suppliers")("supplier-yield")
    assert pick(rows, "supplier final_yield in_conflict") == [("V100", 0, 1), ("V200", 1, 1)]


@pytest.mark.parametrize(
    ("code", "expected"), [("v 100", [("V100", 2)]), ("N/A", [(None, 1), ("V100", 1)])]
)
def test_spellings_of_a_code_and_parts_with_none(tmp_path, code, expected):
    ask = edited(tmp_path, "supplier", S2=("S2", "V200", code))
    assert pick(ask("supplier-yield"), "supplier parts") == expected


@pytest.mark.slow
def test_an_open_failure_names_the_assemblies_above_it():
    ask = asking("genealogy")
    columns = "serial lot nonconformance certainty item value file assemblies"
    assert pick(ask("open-nonconformances", ncr="ncr-1"), columns) == [
        ("S1", "HEAT-9", "NCR-1", "certain", "Bore", "20.2", "shaft-S1.qif", "E1, G1")
    ]
    assert ask("open-nonconformances", ncr="NCR-2") == []


def test_an_open_failure_says_why_a_pass_did_not_clear_it(tmp_path):
    [row] = edited(tmp_path, "opened-limits")("open-nonconformances")
    assert "does not meet the limits that failed" in row["not_cleared"]
    assert row["assemblies"] is None


@pytest.mark.slow
def test_nonconformances_say_whose_they_are_and_whether_they_are_open(tmp_path):
    columns = "serial lot supplier order open"
    assert pick(asking("supplier")("nonconformances"), columns) == [
        ("S2", "L1", "V200", "PO-4712", "yes")
    ]
    again = ("S1", "S1", "S2", "V100", "V200", "2026-03-01", "2026-03-09", ">C<", ">D<")
    ask = edited(tmp_path, "supplier", again=again)
    assert pick(ask("nonconformances"), "serial open") == [("S2", "no")]
    assert ask("open-nonconformances") == []


@pytest.mark.slow
def test_change_impact_in_both_engines():
    ask = asking("chain")
    assert pick(ask("change-impact"), "serial impact designator value later_file") == [
        ("A1", "rejected", "2", "20.08", "planB.qif"),
        ("A2", "rejected", "2", "20.07", "planB.qif"),
    ]


BORE = "a58739dc-9e4e-5087-981f-c0edf6e76f38"
HISTORY = "e4f85ea7-44b2-5be8-9125-db437c1b5317"
NO_HISTORY = ("planB", HISTORY, HISTORY[:-1] + "0")
NO_TIME = ("<TimeCreated>2026-01-01T00:00:00Z</TimeCreated>", "")
AGAIN = ("A1", "22669f50", "22669f51", "8f8503fe", "8f8503ff", "2025-06-01", "2025-12-01")
BOTH = [("A1", "rejected"), ("A2", "rejected")]
UNDECIDED = [("A1", "undecided"), ("A2", "undecided")]
IN_INCHES = ("<UnitName>mm<", "<UnitName>inch<", ">0.001<", ">0.0254<", ">35<", ">1.378<")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("edits", "expected"),
    [
        ({}, BOTH),
        ({"planB": NO_HISTORY}, BOTH),
        ({"planB": (*NO_HISTORY, *NO_TIME)}, BOTH),
        ({"planB": (*NO_HISTORY, *NO_TIME, "<Version>B</Version>", "")}, UNDECIDED),
        ({"planB": (*NO_HISTORY, "2026-01-01", "2020-01-01")}, []),
        ({"planB": ("planB", BORE, BORE[:-1] + "0")}, UNDECIDED),
        ({"A1": ("A1", "20.08", "20.05")}, BOTH[1:]),
        ({"A1": ("A1", "PASS", "FAIL")}, BOTH[1:]),
        ({"A1": ("A1", "<Value>20.08</Value>", "")}, [UNDECIDED[0], BOTH[1]]),
        ({"A1": ("A1", "20.08", "0.7905", *IN_INCHES)}, BOTH),
        ({"A1": ("A1", "20.08", "0.7875", *IN_INCHES)}, BOTH[1:]),
        ({"again": (*AGAIN, "20.08", "20.01")}, BOTH[1:]),
    ],
)
def test_change_impact(tmp_path, edits, expected):
    assert pick(edited(tmp_path, "chain", **edits)("change-impact"), "serial impact") == expected


def test_change_impact_reaches_results_that_have_only_a_balloon(tmp_path):
    accepted = (
        shaft(1, Size(20.08, tolerance=0.1), serial="B9"),
        shaft(2, Size(35, "Journal", 35, balloon="2"), serial="B9"),
    )
    write(tmp_path, **dict(zip("ab", accepted, strict=True)))
    found = [row for row in edited(tmp_path, "chain")("change-impact") if row["serial"] == "B9"]
    assert pick(found, "impact item value") == [("rejected", "Bore", "20.08")]


def test_change_impact_of_a_design_that_has_only_nominals(tmp_path):
    text = (CASES / "chain" / "planB.qif").read_text(encoding="utf-8")
    listing = text[text.index("<CharacteristicItems") : text.index("</Characteristics>")]
    steps = text[text.index("<Plan>") : text.index("</QIFDocument>")]
    marked = f"<CharacteristicDesignator><UUID>{BORE}</UUID></CharacteristicDesignator>"
    target = "<TargetValue>20<"
    design = ("planB", listing, "", steps, "", target, marked + target)
    assert pick(edited(tmp_path, "chain", planB=design)("change-impact"), "serial impact") == BOTH


def zone(kind, width, condition=None):
    definition = f"<ToleranceValue>{width}</ToleranceValue>"
    definition += f"<MaterialCondition>{condition}</MaterialCondition>" if condition else ""
    marked = f"<CharacteristicDesignator><UUID>{BORE}</UUID></CharacteristicDesignator>"
    return units(MM) + characteristics(kind, definition, "").replace("</Name>", "</Name>" + marked)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "condition", "readings", "expected"),
    [
        ("Position", "MAXIMUM", "<Value>0.15</Value><Bonus>0.06</Bonus>", []),
        ("Position", "MAXIMUM", "<Value>0.15</Value><Bonus>0.04</Bonus>", [("rejected", "Value")]),
        ("Position", "MAXIMUM", "<Value>0.15</Value>", [("undecided", "Value")]),
        ("Position", "REGARDLESS", "<Value>0.15</Value>", [("rejected", "Value")]),
        (
            "Flatness",
            None,
            "<Value>0.05</Value><MaxValue>0.15</MaxValue>",
            [("rejected", "MaxValue")],
        ),
        ("PointProfile", None, "<Value>-0.07</Value>", [("rejected", "Value")]),
        ("PointProfile", None, "<Value>-0.04</Value>", []),
    ],
)
def test_change_impact_takes_every_reading_and_its_bonus(
    tmp_path, kind, condition, readings, expected
):
    earlier = f"<EarlierVersion><QPIdReference>{qpid(1)}</QPIdReference></EarlierVersion>"
    made = document(
        zone(kind, "0.2", condition) + results(measurement(value=readings, kind=kind)), 1
    )
    later = document(listed("VersionHistory", earlier) + zone(kind, "0.1", condition), 2)
    ask = quickly(indexed(*write(tmp_path, made=made, later=later)))
    assert pick(ask("change-impact"), "impact reading") == expected
