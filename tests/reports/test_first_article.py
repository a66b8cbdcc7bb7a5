import zipfile

import pytest
from lxml import etree

from qifkg import Store
from tests.audit.cases import inspection, judged, plan
from tests.documents import MM, characteristics, document, results, units, write


def sheets(path):
    """The rows of each sheet, read from the workbook's XML. No cell may be anything but text."""
    with zipfile.ZipFile(path) as book:
        shared = etree.fromstring(book.read("xl/sharedStrings.xml"))
        texts = ["".join(each.itertext()) for each in shared]
        for number in (1, 2, 3):
            sheet = etree.fromstring(book.read(f"xl/worksheets/sheet{number}.xml"))
            assert sheet.find(".//{*}f") is None
            assert all(cell.get("t") == "s" for cell in sheet.iter("{*}c") if len(cell))
            yield [
                [texts[int(cell[0].text)] if len(cell) else "" for cell in row]
                for row in sheet.iter("{*}row")
            ]


@pytest.fixture
def fair(run, tmp_path):
    def make(store, serial, *more):
        done = run("fair", serial, "-o", "fair.xlsx", "--store", store, *more)
        assert done.code == 0, done.err
        first, third, missing = sheets(tmp_path / "fair.xlsx")
        return first, third[6:], missing[2:]

    return make


def store_of(folder, **files):
    Store(folder / "store").ingest(write(folder / "files", **files), validate=False)
    return folder / "store"


def test_the_forms_of_a_part_across_design_plan_and_results(fair, demo_store, demo_archive):
    part = demo_archive.inspections[2]
    first, lines, missing = fair(demo_store, part.serial)
    fields = {row[0]: row[1] for row in first[1:]}
    assert fields["1. Part number"] == demo_archive.part_number
    assert fields["4. FAIR identifier"] == "IR-00003"
    assert (fields["6. Drawing number"], fields["7. Drawing revision level"]) == ("DWG-BH-200", "C")
    assert fields["9. Manufacturing process reference"].count("JOB-W-0001") == len(part.machines)
    assert (fields["13. Detail or assembly"], fields["14. Full or partial FAI"]) == (
        "Detail",
        "Full",
    )
    assert fields["19. Documented nonconformance"] == "No"
    assert [(line[0], line[4], line[5], line[6]) for line in lines] == [
        (m.designator, m.value, m.unit or "", m.status) for m in part.measurements
    ]
    assert lines[0][1:4] == [
        "sheet 1, zone B3",
        "KEY",
        "Bore diameter: Diameter target 47, min 47, max 47.039 mm",
    ]
    assert part.device in lines[0][7]
    assert [row[1].split(".")[0] for row in missing] == ["8", "20", "21", "22", "23"]


def test_an_assembly_lists_its_parts_with_their_reports(fair, demo_store, demo_archive):
    housing = demo_archive.as_built.parts[0]
    first, lines, _ = fair(demo_store, demo_archive.as_built.parents[housing])
    assert ["BH-200", "Bearing housing", "", f"IR-{housing[3:]}", housing] in first
    assert lines == []


def test_what_is_lacking_is_listed(fair, tmp_path):
    failed = inspection(2, value="11.000", own=77).replace(
        "<CharacteristicStatusEnum>PASS", "<CharacteristicStatusEnum>FAIL"
    )
    copy = failed.replace("00000002-", "00000003-")
    first, lines, missing = fair(store_of(tmp_path, plan=plan(), a=failed, b=copy), "SN-1")
    assert ["19. Documented nonconformance", "Yes"] in first
    assert [(line[0], line[4], line[9]) for line in lines] == [
        ("1", "11.000", "a.qif, id 21"),
        ("2", "", "not measured"),
    ]
    assert ["Form 1", "1. Part number", "required", ""] in missing
    assert [row[1:] for row in missing if row[0] == "Form 3"] == [
        ["11. Nonconformance number", "required", "1"],
        ["9. Results", "required", "2"],
    ]


def test_a_serial_number_alone_is_no_identity(fair, run, tmp_path):
    files = {"plan": plan(), "a": inspection(2), "b": inspection(3, [14])}
    store = store_of(tmp_path, other=document(characteristics() + results(), 4), **files)
    done = run("fair", "SN-1", "-o", "fair.xlsx", "--store", store)
    assert done.code == 2
    assert "a.qif, b.qif" in done.err
    assert "other.qif" in done.err
    assert not (tmp_path / "fair.xlsx").exists()
    assert [line[9] for line in fair(store, "SN-1", "--part", "a.qif")[1]] == [
        "a.qif, id 21",
        "b.qif, id 21",
    ]
    assert "did you mean SN-1" in run("fair", "SN-2", "-o", "x.xlsx", "--store", store).err


@pytest.mark.parametrize("text", ["=1+1", "{=SUM(A1)}", "http://example.org", "<r><t>x</t></r>"])
def test_users_text_stays_text(fair, tmp_path, text):
    kind = "UserDefinedAttribute"
    taken = judged("PASS", text.replace("<", "&lt;"), kind=kind)
    whole = document(units(MM) + characteristics(kind, "", "") + results(taken))
    assert fair(store_of(tmp_path, a=whole), "SN-1")[1][0][4] == text
