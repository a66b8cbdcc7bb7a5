"""What a later issue replaces, and what is said of that."""

from dataclasses import replace

import pytest

from qifkg.trace.thread import trace
from tests.audit.cases import rows_of
from tests.documents import listed, qpid
from tests.linking.reports import (
    BAD,
    GOOD,
    Size,
    build,
    file_of,
    inspection,
    record,
    shaft,
    shaft_design,
)
from tests.part_files import leaves
from tests.query.engines import Engines, pick

HOLE = Size(6, "Cross hole", 6, balloon="2")
WITHDRAWN = "the verdict FAIL became PASS; Bore (1) was 20.08 mm FAIL and is 20.01 mm PASS"


def again(number, *sizes, **more):
    return shaft(number, *sizes, **{"day": 1, "earlier": [1]} | more)


@pytest.mark.parametrize(
    ("later", "fates", "counted", "said"),
    [
        ([again(2, GOOD)], ["S1 PASS PASS"], 1, [WITHDRAWN]),
        ([again(2, BAD)], ["S1 FAIL FAIL"], 1, []),
        ([again(2, GOOD, day=2, own=77)], ["S1 PASS PASS"], 1, [WITHDRAWN]),
        ([again(2, HOLE, own=77)], ["S1 PASS PASS"], 1, ["which was 20.08 mm FAIL, is left out"]),
        ([again(2, replace(BAD, tolerance=0.1))], ["S1 PASS PASS"], 1, ["is held to"]),
        ([again(2, GOOD, day=2)], ["S1 FAIL PASS"], 2, []),
        ([again(2, HOLE)], ["S1 FAIL FAIL"], 2, []),
        ([again(2, GOOD, HOLE)], ["S1 FAIL FAIL"], 2, ["other characteristics; both count"]),
        ([again(2, GOOD, earlier=[])], ["S1 FAIL FAIL"], 2, []),
        ([again(2, BAD, serial="S2")], ["S2 FAIL FAIL"], 1, ["serial number S1 became S2"]),
        ([again(2, GOOD, serial="S2")], ["S1 FAIL FAIL", "S2 PASS PASS"], 2, ["both differ"]),
        ([again(2, GOOD, serial="S2", own=77)], ["S2 PASS PASS"], 1, ["S1 became S2"]),
        (
            [again(2, GOOD, serial="S2", own=77, day=2)],
            ["S1 FAIL FAIL", "S2 PASS PASS"],
            2,
            ["both"],
        ),
        ([again(2, GOOD), again(3, BAD, earlier=[2])], ["S1 FAIL FAIL"], 1, ["f1.qif", "f2.qif"]),
        ([again(2, BAD, serial="S2"), again(3, BAD, earlier=[2])], ["S1 FAIL FAIL"], 1, ["S2"] * 2),
        ([again(2, GOOD), again(3, BAD)], ["S1 FAIL FAIL"], 2, ["both correct one", WITHDRAWN]),
        ([again(2, GOOD), shaft(3, BAD, day=1, own=77)], ["S1 PASS PASS"], 1, [WITHDRAWN]),
    ],
    ids=[
        "value",
        "unchanged",
        "same QPId",
        "failure dropped",
        "limits opened",
        "rework",
        "next operation",
        "one more characteristic",
        "no history",
        "serial number",
        "next part",
        "serial number and value",
        "next part from a template",
        "third issue",
        "correction undone",
        "rival issues",
        "copy of the first",
    ],
)
def test_what_is_stated_again_is_replaced(linked, later, fates, counted, said):
    found = linked(shaft(1, BAD, own=77), *later)
    assert found.fates == fates
    assert len(found.column("results", "inspections")) == counted
    messages = found.column("message", "corrections")
    assert len(messages) == len(said)
    assert all(words in message for words, message in zip(said, messages, strict=True))


@pytest.mark.parametrize(("created", "latest"), [(3, "PASS"), (None, "FAIL")])
def test_issues_that_keep_their_qpid_are_ordered_by_their_times(linked, created, latest):
    second = again(2, GOOD, created=created).replace(qpid(2), qpid(1))
    assert linked(again(1, BAD, created=2), second).parts[0].latest_disposition == latest


def test_a_qpid_that_many_files_share_replaces_only_the_part_that_is_stated_again(linked):
    files = [shaft(1, BAD, serial=serial) for serial in ("S1", "S2")]
    assert linked(*files, again(2, GOOD)).fates == ["S1 PASS PASS", "S2 FAIL FAIL"]


def test_the_rest_of_a_batch_stands(linked):
    taken = inspection(30, [40, 41], [BAD, BAD], on=[40, 41], own=77)
    records = [record(40, "S1", "FAIL"), record(41, "S2", "FAIL")]
    found = linked(file_of(1, shaft_design(), [BAD], [taken], records), again(2, GOOD, own=77))
    assert found.fates == ["S1 PASS PASS", "S2 FAIL FAIL"]
    assert found.column("value", "counted_measurements") == ["20.01", "20.08"]


@pytest.mark.parametrize(
    ("shafts", "expected"),
    [(("S9", "S2"), ["S2", "S9"]), (("S9",), ["S2", "S9"]), ((), ["S1", "S2"])],
)
def test_a_corrected_build_record_replaces_its_components_place_by_place(linked, shafts, expected):
    found = linked(build(1, "G1", "S1", "S2"), build(2, "G1", *shafts, day=1, earlier=[1]))
    assert found.placements == [f"{serial} certain G1" for serial in expected]
    assert [part.serial for part in found.parts] == ["G1", *expected]
    said = ["it replaces what f1.qif says: for Shaft S9, the serial number S1 became S9"]
    assert found.column("message", "corrections") == said * bool(shafts)


def test_a_copy_of_the_first_issue_keeps_no_wrong_lot_alive(linked):
    first, copy = (shaft(n, GOOD, lot="WRONG", day=1, own=77) for n in (1, 3))
    (part,) = linked(first, again(2, GOOD, lot="L1"), copy).parts
    assert (part.lots, part.conflicts) == (("L1",), ())


def test_a_corrected_operator_is_reported(linked):
    def by(name, text):
        operator = f"<InspectionOperator><Name>{name}</Name></InspectionOperator>"
        return text.replace("</InspectionStart>", "</InspectionStart>" + operator)

    (message,) = linked(by("op1", shaft(1, GOOD)), by("op2", again(2, GOOD))).column(
        "message", "corrections"
    )
    assert message.endswith("the operator op1 became op2")


@pytest.mark.parametrize(("is_real", "files"), [(False, ["f1", "f2", "f3"]), (True, ["f4"])])
def test_a_mistaken_serial_number_yields_to_the_part_that_has_it(linked, is_real, files):
    mistaken = shaft(1, GOOD), again(2, GOOD, serial="S2"), shaft(3, GOOD, serial="S2")
    found = linked(*mistaken, *[shaft(4, BAD)] * is_real)
    asked = Engines(found.index).ask("part-record", serial="S1")
    assert pick(asked, "file") == [f"{name}.qif" for name in files]


@pytest.mark.parametrize(("names_it", "count"), [(True, 2), (False, 0)])
def test_a_corrected_calibration_no_longer_covers_an_inspection(linked, names_it, count):
    def calibrated(text, until):
        dates = leaves(CalibrationDate="2026-01-01T00:00:00Z", ExpirationDate=f"{until}T00:00:00Z")
        body = leaves(Name="CMM", SerialNumber="Z-1") + listed(
            "Calibrations", leaves(Calibration=dates)
        )
        devices = listed(
            "MeasurementDevices", f'<MeasurementDevice id="20">{body}</MeasurementDevice>'
        )
        used = listed("MeasurementDeviceIds", leaves(Id=20))
        text = text.replace("<Product>", leaves(MeasurementResources=devices) + "<Product>")
        return text.replace("<Value>", used + "<Value>")

    second = again(2, GOOD, serial="S2", day=2, earlier=[1] * names_it)
    found = linked(calibrated(shaft(1, GOOD), "2026-12-01"), calibrated(second, "2026-02-01"))
    expired = [row for row in rows_of(found.index, "calibration-expired") if "undecided" not in row]
    assert len(expired) == count


def test_a_copy_of_a_corrected_batch_goes_as_a_whole(linked):
    def batch(number, lot, **more):
        taken = inspection(30, [40, 41], [BAD, GOOD], on=[40, 41], own=77)
        records = [record(40, None, "FAIL"), record(41, None, lot=lot)]
        return file_of(number, shaft_design(), [BAD], [taken], records, **more)

    found = linked(batch(1, "WRONG"), batch(2, "L1", earlier=[1]), batch(3, "WRONG"))
    assert sorted(found.fates) == ["None FAIL FAIL", "None PASS PASS"]


def test_a_lots_thread_lets_go_of_a_part_that_was_corrected_out_of_it(linked):
    mistaken = shaft(1, GOOD, lot="L1"), again(2, GOOD, lot="L2"), shaft(3, BAD)
    found = linked(*mistaken, shaft(4, GOOD, serial="S2", lot="L1"))
    assert trace(found.index, "lot:L1").files == ["f1.qif", "f2.qif", "f4.qif"]
