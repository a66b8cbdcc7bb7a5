"""What the audit, statistics and exports make of records that several documents share."""

import json
import re
import shutil
from functools import cache
from pathlib import Path

import pytest

from qifkg import Store
from qifkg.audit.checks import check
from qifkg.audit.filters import filtered_by, notes_on_all
from qifkg.audit.scope import Scope, documents_around
from qifkg.errors import UnknownKeyError
from qifkg.export.export_columns import export_layout
from qifkg.export.export_formats import fetched
from qifkg.export.export_rows import ROWS, Request
from qifkg.query.plant_aliases import Aliases
from qifkg.statistics.part_yields import part_yields, supplier_yields
from qifkg.statistics.selected_values import Selection
from qifkg.statistics.summary import summarize
from tests.audit.cases import inspection, items, leaf, plan, rows_of, trace
from tests.documents import (
    MM,
    characteristics,
    document,
    link,
    listed,
    measurement,
    qpid,
    results,
    units,
    write,
)
from tests.memory_index import indexed
from tests.part_files import product

pytestmark = pytest.mark.usefixtures("core_ontology_only")

CASES = Path(__file__).parents[1] / "cases" / "thread"
REPLACED = "1 inspection left out, as replaced by a later issue"


@cache
def case(name):
    return indexed(CASES / name)


def edited(folder, name, **edits):
    """A case with texts replaced, by file."""
    shutil.copytree(CASES / name, folder, dirs_exist_ok=True)
    for file, (source, *texts) in edits.items():
        text = (CASES / name / f"{source}.qif").read_text(encoding="utf-8")
        for old, new in zip(texts[::2], texts[1::2], strict=True):
            assert old in text
            text = text.replace(old, new)
        (folder / f"{file}.qif").write_text(text, encoding="utf-8")
    return indexed(folder)


def chosen(index, **scope):
    return filtered_by(index, Scope(**scope), Aliases())


@pytest.fixture
def audited(monkeypatch):
    """The messages of some rules under a filter. The other rules are not run."""
    from qifkg.audit.rules import rules

    def messages(index, names, **scope):
        wanted = [rule for rule in rules() if rule.name in names.split()]
        monkeypatch.setattr("qifkg.audit.checks.rules", lambda: wanted)
        found = chosen(index, **scope)
        near = documents_around(index, found.inspections, found.parts) if scope else None
        return sorted(hit.message for hit in check(index, found, near, Aliases())[0])

    return messages


FAILURE = ", which has an open failure: Bore (1) failed in shaft-S1.qif"
ENGINE = "Engine E1 holds Shaft S1 (in Gearbox G1)" + FAILURE
GEARBOX = "Gearbox G1 holds Shaft S1" + FAILURE


@pytest.mark.parametrize(
    ("scope", "expected"),
    [
        ({}, [ENGINE, GEARBOX]),
        ({"serial": "e1"}, [ENGINE]),
        ({"part": "Gearbox"}, [GEARBOX]),
        ({"lot": "heat-9"}, [ENGINE, GEARBOX]),
    ],
)
def test_each_assembly_above_a_failure_is_reported(audited, scope, expected):
    assert audited(case("genealogy"), "failed-component", **scope) == expected


def test_an_assemblys_pass_does_not_clear_its_component(audited):
    [message] = audited(case("assembly-clears-child"), "failed-component")
    assert message.startswith("Gearbox G1 holds Shaft S1, which has an open failure")


def test_a_part_that_only_a_build_record_lists_can_be_audited(tmp_path, audited):
    def without_results(name):
        text = (CASES / "genealogy" / f"{name}.qif").read_text(encoding="utf-8")
        end = "</MeasurementResultsSet>"
        return name, text[text.index("<MeasurementResultsSet") : text.index(end) + len(end)], ""

    index = edited(tmp_path, "genealogy", **{"engine-E1": without_results("engine-E1")})
    assert audited(index, "failed-component", serial="E1") == [ENGINE]


@pytest.mark.slow
def test_a_part_that_is_only_possibly_in_an_assembly_is_undecided(tmp_path):
    text = (CASES / "assembly-batch" / "G1-G2.qif").read_text(encoding="utf-8")
    unassigned = re.sub(r"(?s)<ActualComponentIds.*?</ActualComponentIds>", "", text)
    failed = edited(tmp_path, "assembly-batch", S1=("S1", "PASS", "FAIL"))
    assert [row.get("undecided") for row in rows_of(failed, "failed-component")] == [None]
    (tmp_path / "G1-G2.qif").write_text(unassigned, encoding="utf-8")
    found = rows_of(indexed(tmp_path), "failed-component")
    assert sorted(row["serial"] for row in found if "leaves open" in row["undecided"]) == [
        "G1",
        "G2",
    ]


def test_a_failure_that_may_be_another_parts_is_undecided(tmp_path):
    second = '<ActualComponent id="41"><SerialNumber>S2</SerialNumber></ActualComponent>'
    batch = ("shaft-S1", "<Id>40</Id>", "<Id>40</Id><Id>41</Id>")
    batch += ("</ActualComponentSet>", second + "</ActualComponentSet>")
    batch += (
        "FAIL</InspectionStatusEnum>\n          </Status>",
        "UNKNOWN</InspectionStatusEnum></Status>",
    )
    found = rows_of(edited(tmp_path, "genealogy", **{"shaft-S1": batch}), "failed-component")
    assert [row["undecided"] for row in found] == ["the failure may be that of another part"] * 2


def test_a_removed_component_is_not_reported(tmp_path, audited):
    text = (CASES / "genealogy" / "gearbox-G1.qif").read_text(encoding="utf-8")
    own = text.partition("<QPId>")[2][:36]
    rebuilt = ("gearbox-G1", own, qpid(7), ">S1<", ">S9<", "2026-", "2027-")
    assert audited(edited(tmp_path, "genealogy", rebuilt=rebuilt), "failed-component") == []


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "scope", "words"),
    [
        ("two-suppliers", {"supplier": "V100"}, "lots A-7"),
        ("two-suppliers", {"lot": "B-3"}, "suppliers V100"),
        ("serial-spelling", {"serial": "AB-0042"}, "AB-42 (receiving2.qif) and ab-0042"),
        ("serial-spelling", {"serial": "AB-42"}, "AB-0042 (receiving.qif)"),
        ("assembly-swap", {"serial": "S1"}, "Gearbox G1 (G1-build.qif) and Gearbox G2"),
        ("assembly-swap", {"serial": "G1"}, "Gearbox G2"),
    ],
)
def test_a_conflict_shows_from_each_side(audited, name, scope, words):
    assert sum(words in each for each in audited(case(name), "identity-conflict", **scope)) == 1


def test_a_conflict_does_not_show_for_another_part(audited):
    assert audited(case("assembly-swap"), "identity-conflict", serial="S2") == []


def test_a_correction_is_reported_and_counted(audited):
    [message] = audited(case("reissue"), "reissued missing-nonconformance")
    assert "the verdict FAIL became PASS" in message
    assert len(chosen(case("reissue")).inspections) == 1
    assert notes_on_all(case("reissue")) == [REPLACED]


@pytest.mark.slow
@pytest.mark.parametrize("scope", [{"serial": "S12"}, {"serial": "S21"}, {"lot": "L1"}])
def test_a_corrected_name_leads_to_the_correction(audited, scope):
    [message] = audited(case("reissue-serial"), "reissued", **scope)
    assert "the serial number S12 became S21" in message
    [note] = chosen(case("reissue-serial"), **scope).notes
    assert note == REPLACED if scope == {"serial": "S21"} else "now 'S21'" in note


def issue(number, *values, after=None, serials=("A",), head=""):
    """Results that keep their QPId, with a measurement for each part: a status and a value."""
    earlier = leaf("EarlierVersion", leaf("QPIdReference", qpid(after))) if after else ""
    history = listed("VersionHistory", earlier) if after else ""
    taken = [
        measurement(21 + n, value, more=leaf("ActualComponentId", RECORD + n)).replace(
            "PASS", status
        )
        for n, (status, value) in enumerate(values)
    ]
    body = results(*taken, serials=serials, before=trace(time="2026-03-01", own=77))
    return document(head + history + units(MM) + characteristics() + body, number)


RECORD = 31
BAD, GOOD = ("FAIL", "10.5"), ("PASS", "10.0")


def test_a_correction_that_was_corrected_still_shows_and_is_no_clash(tmp_path, audited):
    lost = listed("ExternalQIFReferences", link(1, 99))
    files = {
        "a": issue(1, BAD, head=lost),
        "b": issue(2, GOOD, after=1),
        "c": issue(3, ("PASS", "10.01"), after=2),
    }
    index = indexed(*write(tmp_path, **files))
    assert len(audited(index, "reissued", serial="A")) == 2
    assert audited(index, "qpid-clash unresolved-link missing-nonconformance") == []


def test_only_the_replaced_part_of_a_batch_raises_no_findings(tmp_path, audited):
    files = {"a": issue(1, BAD, BAD, serials=("A", "B")), "b": issue(2, GOOD, after=1)}
    index = indexed(*write(tmp_path, **files))
    assert len(rows_of(index, "missing-nonconformance")) == 2
    assert len(audited(index, "missing-nonconformance qpid-clash")) == 1
    assert audited(index, "missing-nonconformance", serial="A") == []


def test_a_replaced_measurement_does_not_stand_for_a_due_one(tmp_path, audited):
    history = listed("VersionHistory", leaf("EarlierVersion", leaf("QPIdReference", qpid(2))))
    later = inspection(3, [13], own=77).replace("</QPId>", "</QPId>" + history, 1)
    files = {"plan": plan(), "a": inspection(2, [13, 14], own=77), "b": later}
    assert audited(indexed(*write(tmp_path, **files)), "unmeasured-characteristic") == [
        "Slot (2) is planned and was not measured"
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "upper", "due"), [("Slot", "0.1", False), ("Groove", "0.3", True)]
)
@pytest.mark.parametrize("serials", [("SN-1",), ("SN-1", "SN-2")])
def test_sharing_a_balloon_does_not_stand_for_a_due_one(tmp_path, serials, name, upper, due):
    def measured(number, listing, item):
        taken = [
            measurement(21 + n, item=item, more=leaf("ActualComponentId", RECORD + n))
            for n in range(len(serials))
        ]
        return document(units(MM) + product() + listing + results(*taken, serials=serials), number)

    other = items(upper, uuids=False).replace("Slot", name)
    files = {"a": measured(1, items(uuids=False), 13), "b": measured(2, other, 14)}
    found = rows_of(indexed(*write(tmp_path, **files)), "unmeasured-characteristic")
    assert any(row["message"].startswith("Slot (2)") for row in found) == due


def test_a_placeholder_is_no_serial_number(audited):
    [found] = part_yields(chosen(case("serial-na")).parts, Aliases())
    assert (found.parts, found.final_yield) == (3, pytest.approx(1 / 3))
    assert len(audited(case("serial-na"), "missing-serial")) == 3


def test_series_follow_characteristics_and_not_balloons():
    found = summarize(case("reballoon-plants").tables, Selection())
    assert sorted((each.name, each.parts) for each in found.pareto) == [("Bore", 1), ("Pilot", 1)]
    assert {each.name for each in found.characteristics if each.mean > 30} == {"Journal"}


@pytest.mark.slow
def test_capability_is_of_the_corrected_value():
    [series] = summarize(case("reissue-stats").tables, Selection()).characteristics
    assert series.ppk == pytest.approx(1.97, abs=0.005)


def exported(index, table, columns, **scope):
    request = Request(index, None, Aliases(), chosen(index, **scope) if scope else None)
    names = export_layout(table).names
    rows = (
        dict(zip(names, row, strict=True)) for row in fetched(index.tables, ROWS[table](request))
    )
    return [tuple(row[name] for name in columns.split()) for row in rows]


def test_a_lot_has_the_inspections_whose_files_name_none():
    rows = exported(case("receiving"), "inspections", "serial verdict lot", lot=" l1")
    assert sorted(rows) == [(f"S{n}", said, "L1") for n in (1, 2, 3) for said in ("FAIL", "PASS")]


@pytest.mark.slow
def test_a_lot_takes_only_its_own_parts_of_a_batch():
    rows = exported(case("assembly-batch"), "inspections", "serial", lot="BAD")
    assert set(rows) == {("S1",)}
    assert exported(case("assembly-batch"), "parts", "serial built_into", lot="BAD") == [
        ("S1", "G1")
    ]


@pytest.mark.parametrize(
    "scope", [{"order": "po-4712"}, {"supplier": "v 200"}, {"nonconformance": "ncr-1"}]
)
def test_filters_by_supply(scope):
    rows = exported(case("supplier"), "readings", "serial supplier order", **scope)
    assert rows == [("S2", "V200", "PO-4712")]


def test_filters_must_fit_one_part_and_name_something():
    assert chosen(case("supplier"), supplier="V100", order="PO-4712").inspections == []
    with pytest.raises(UnknownKeyError, match="order 'PO-4713'; did you mean 'PO-471"):
        chosen(case("supplier"), order="PO-4713")


def test_yield_by_supplier():
    index = case("two-suppliers")
    found = supplier_yields(index.tables, chosen(index).parts)
    assert [(y.supplier, y.final_yield, y.in_conflict) for y in found] == [
        ("V100", 0, 1),
        ("V200", 1, 1),
    ]
    assert supplier_yields(case("reissue").tables, chosen(case("reissue")).parts) == []


@pytest.mark.slow
def test_commands_and_methods_take_the_filters(tmp_path, run):
    store = Store(tmp_path / "store")
    assert store.ingest([CASES / "supplier", CASES / "reissue-serial"], validate=False).ok
    at = ("--store", tmp_path / "store")
    report = json.loads(run("audit", *at, "--order", "PO-4712", "--format", "json").out)
    assert [each["supplier"] for each in report["supplier_yields"]] == ["V200"]
    assert "Yield by supplier" in run("audit", *at).out
    assert "Yield by supplier" in store.audit(supplier="V100").html()
    assert "S12 became S21" in run("audit", *at, "--serial", "S12").out
    assert "now 'S21'" in run("stats", *at, "--serial", "S12").out
    assert REPLACED in run("stats", *at).out
    assert REPLACED in store.export("parts", tmp_path / "parts.csv").notes
    assert "1 row" in run("export", "parts", *at, "--nonconformance", "NCR-1", "-o", "p.csv").err
    assert run("stats", *at, "--lot", "L9").code == 2


@pytest.mark.slow
def test_measurements_go_to_the_one_identified_part(reference):
    [path] = (reference / "samples" / "field").glob("7_*Plate_Results.qif")
    index = indexed(path)
    assert [each.parts for each in part_yields(chosen(index).parts, Aliases())] == [20]
    [note] = notes_on_all(index)
    assert note.startswith("the measurements of 1 inspection are attributed to the one part")
