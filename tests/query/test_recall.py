"""Recalls of the cases in `tests/cases/recall`, and what a recall says beside its parts."""

from functools import cache
from pathlib import Path

import pytest

from tests.audit.cases import device, ids, leaf, rows_of
from tests.documents import document, link, listed, qpid
from tests.inspections.involvement.scenes import Scene, node, one_part, part, results, times

CASES = Path(__file__).parents[1] / "cases"
MARCH = ("2026-03-01", "2026-03-31")
USED = ids("MeasurementDeviceIds", 9)


@cache
def case(name):
    return Scene(CASES / name)


def split(name, *question):
    """The serial numbers that are certain, and those that are possible, without their prefix."""
    doubts = case(f"recall/{name}").doubts(*question)
    return [
        " ".join(sorted(serial[2:] for serial, doubt in doubts.items() if bool(doubt) == wanted))
        for wanted in (False, True)
    ]


def test_every_way_to_name_a_device():
    assert split("device", "device", "Z-100") == [
        "CONTROL EXTDEV FEATURE ITEM LOWER PIECE POINTSET PROBE SPACE",
        "COMPONENT EXTITEM ONLYDEVICE UNLINKED",
    ]


def test_a_part_that_no_results_name_has_its_own_status():
    lines = case("recall/device").recall("device", "Z-100").parts
    (unlinked,) = (line.part for line in lines if line.part.serial == "D-UNLINKED")
    assert (unlinked.latest_disposition, unlinked.inspections) == ("PASS", ())


def test_a_probe_is_not_its_machine():
    assert split("device", "device", "P-7") == ["PROBE", ""]
    closing = case("recall/device").recall("device", "P-7").caveats.closing
    assert closing == "12 parts leave a sensor unnamed, and so cannot be ruled out"


@pytest.mark.parametrize("question", [("machine", "MILL-7"), ("operator", "op - 3")])
def test_every_way_to_name_a_step(question):
    assert split("machine", *question) == ["ASSOCIATED CONTROL MEAS PREV", "COMPONENT"]


@pytest.mark.parametrize("name", ["bracket.prg", r"D:\old\BRACKET.prg"])
def test_every_way_to_name_a_program(name):
    assert split("program", "program", name) == ["CONTROL PATH PIECE SET", "COMPONENT PRE"]


def test_every_way_to_name_an_inspector():
    assert split("operator", "operator", "OP-1") == ["B-OP1-BY-SET CONTROL D-OP1 SET", "A-OP2"]


@pytest.mark.parametrize(
    "question", [("device", "Z-100"), ("operator", "OP-1"), ("machine", "MILL-7")]
)
def test_every_way_to_give_a_time(question):
    assert split("time", *question, *MARCH) == [
        "HALF JST-MAR1 LAST MAR SPAN STAMP START-ON-PIECE START-ON-SET",
        "",
    ]


def test_a_calibration_is_held_against_each_part_of_a_results():
    index = case("recall/time/piece-starts.qif").index
    assert [row["message"] for row in rows_of(index, "calibration-expired")] == [
        "on T-MAR, no calibration of CMM-1 (Z-100) covers 2026-03-02 10:00; "
        "the last expired on 2026-01-01"
    ]


def test_each_part_of_a_batch_has_its_own_disposition():
    lines = case("parts/batch.qif").recall("device", "Z-100").parts
    assert sorted(line.part.latest_disposition for line in lines) == ["FAIL"] + ["PASS"] * 9


def test_the_parts_that_cannot_be_ruled_out(tmp_path):
    elsewhere = listed("MeasurementDeviceIds", '<Id xId="9">1</Id>')
    scene = Scene.of(
        tmp_path,
        listed=one_part(device(), measured=USED),
        listed_again=one_part(number=2),
        another=one_part(device(serial="CMM-2"), measured=USED, number=3, serial="B"),
        silent=one_part(number=4, serial="C", on_part=leaf("LotNumber", "L")),
        silent_again=one_part(number=5, serial="C"),
        earlier=one_part(number=6, serial="D", on_results=times("2020-01-01")),
        cut_off=one_part(
            listed("ExternalQIFReferences", link(1, 99)), measured=elsewhere, number=7, serial="E"
        ),
    )

    def left(*question):
        return "".join(each.serial for each in scene.recall(*question).caveats.not_ruled_out)

    assert left("device", "CMM-1") == "CDE"
    assert left("device", "CMM-1", "2026-01-01") == "CE"
    assert left("lot", "M") == "ABDE"


def test_copies_of_an_inspection_with_no_serial_number_are_one_part(tmp_path):
    own = leaf("ThisResultsInstanceQPId", qpid(77))
    files = {f"f{n}": one_part(device(), inside=own, number=n, serial=None) for n in (1, 2)}
    scene = Scene.of(tmp_path, **files)
    assert len(scene.recall("device", "CMM-1").parts) == 1
    assert len(scene.recall("machine", "M").caveats.not_ruled_out) == 1


def test_a_name_that_nothing_has_is_warned_of():
    found = case("recall/machine").recall("machine", "MIL-7")
    assert (
        found.caveats.warning
        == "nothing in the store has the machine 'MIL-7'; did you mean 'MILL-7'?"
    )
    assert case("recall/machine").recall("machine", "MILL-7", "2099-01-01").caveats.warning is None


def test_assemblies_are_followed_from_file_to_file(tmp_path):
    def built(number, outer, inner, lot=""):
        def product(tag, qif_id, name):
            return listed(f"{tag}Set", node(tag, qif_id, leaf("ModelNumber", name)))

        kind = "Part" if lot else "Assembly"
        design = product(kind, 2, inner) + product("Assembly", 3, outer)
        design = design.replace('</AssemblySet><AssemblySet n="1">', "")
        uses = [(4, kind, 2), (5, "Assembly", 3)]
        design += listed(
            "ComponentSet", *(node("Component", n, leaf(k, leaf("Id", i))) for n, k, i in uses)
        )
        paths = [
            node("AsmPath", 6, ids("ComponentIds", 5, 4)),
            node("AsmPath", 7, ids("ComponentIds", 5)),
        ]
        members = [
            part(31, f"{inner}-1", lot, leaf("AsmPathId", 6)),
            part(32, f"{outer}-1", "", leaf("AsmPathId", 7)),
        ]
        return document(
            leaf("Product", design + listed("AsmPaths", *paths)) + results([], members), number
        )

    scene = Scene.of(
        tmp_path, a=built(1, "pump", "shaft", leaf("LotNumber", "L")), b=built(2, "rig", "pump")
    )
    (line,) = scene.recall("lot", "L").parts
    assert [each.part.serial for each in line.assemblies] == ["pump-1", "rig-1"]
