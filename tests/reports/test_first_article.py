import re

import pytest

from tests.audit.cases import ids, inspection, judged, leaf, plan, trace
from tests.documents import MM, characteristics, document, listed, results, units

pytestmark = pytest.mark.usefixtures("core_ontology_only")

PART = "<Status><InspectionStatusEnum>{}"
INSPECTION = "<InspectionStatus><InspectionStatusEnum>{}"


def whole(*measurements, **more):
    return document(units(MM) + characteristics() + results(*measurements, **more))


def with_design(text, part="", library=""):
    """The document, with a design for its part."""
    parts = listed("PartSet", f'<Part id="2" materialIndex="2">{part}</Part>')
    parts += listed("ComponentSet", f'<Component id="3">{leaf("Part", leaf("Id", 2))}</Component>')
    parts += listed("AsmPaths", f'<AsmPath id="4">{ids("ComponentIds", 3)}</AsmPath>')
    text = text.replace("<Characteristics>", leaf("Product", library + parts) + "<Characteristics>")
    return text.replace("</ActualComponent>", "<AsmPathId>4</AsmPathId></ActualComponent>")


def test_the_forms_of_a_part_across_design_plan_and_results(fair, demo_store, demo_archive):
    part = demo_archive.inspections[2]
    report = fair(demo_store, part.serial)
    expected = [demo_archive.part_number, "IR-00003", "DWG-BH-200", "C", "Detail", "Full"]
    assert [report.field(number) for number in (1, 4, 6, 7, 13, 14)] == expected
    assert report.field(9).count("JOB-W-0001") == len(part.machines)
    steps = [row[0] for row in report.form2 if row[0].startswith("Manufacturing step")]
    assert len(steps) == len(part.machines)
    assert (report.code, report.answer) == (0, "No"), report.grounds
    for taken in part.measurements:
        result = f"{taken.value} {taken.unit or ''}".strip()
        assert result in [line.result for line in report.under(taken.designator)]
    first = report.lines[0]
    assert (first.location, first.designator) == ("sheet 1, zone B3", "KEY")
    assert (first.limits, first.verdict) == ("47 to 47.039 mm", "PASS; inside")
    assert part.device in first.tooling
    lacking = [row[1].split(".")[0] for row in report.missing if row[0] == "Form 1"]
    assert lacking == ["8", "20", "21", "22", "23"]
    assert report.err.count("warning") == 1
    assert "Shoulder flatness is in the design but not in the plan" in report.err
    assert "1 characteristic of the design left out of the plan" in report.grounds


def test_an_assembly_lists_its_parts_with_their_reports(fair, demo_store, demo_archive):
    housing = demo_archive.as_built.parts[0]
    report = fair(demo_store, demo_archive.as_built.parents[housing])
    assert ["BH-200", "Bearing housing", "", f"IR-{housing[3:]}", housing] in report.form1
    assert (report.lines, report.answer) == ([], "Undecided")


def test_what_is_lacking_is_listed(fair, store_of):
    failed = inspection(2, value="11.000", own=77).replace(
        "<CharacteristicStatusEnum>PASS", "<CharacteristicStatusEnum>FAIL"
    )
    copy = failed.replace("00000002-", "00000003-")
    report = fair(store_of(plan=plan(), a=failed, b=copy))
    assert (report.code, report.answer) == (0, "Yes")
    assert [(line.number, line.result, line.verdict) for line in report.lines] == [
        ("1", "11.000 mm", "FAIL; OUTSIDE"),
        ("2", "not measured", "NOT MEASURED"),
    ]
    assert ["Form 1", "1. Part number", "required", ""] in report.missing
    assert [row[1:] for row in report.missing if row[0] == "Form 3"] == [
        ["11. Nonconformance number", "required", "1"],
        ["9. Results", "required", "2"],
    ]


def test_a_serial_number_alone_is_no_identity(fair, run, store_of, tmp_path):
    files = {"plan": plan(), "a": inspection(2), "b": inspection(3, [14])}
    store = store_of(other=document(characteristics() + results(), 4), **files)
    done = run("fair", "SN-1", "-o", "fair.xlsx", "--store", store)
    assert done.code == 2
    assert "a.qif, b.qif" in done.err
    assert "other.qif" in done.err
    for name in ("a.qif", "b.qif", "other.qif"):
        assert re.search(rf"\n  {name} \(from .+{name}, ingested [\d :-]{{19}} UTC\)", done.err)
    assert not (tmp_path / "fair.xlsx").exists()
    assert [line.comments for line in fair(store, "SN-1", "--part", "a.qif").lines] == [
        "undated, inspection 1 of 2: a.qif, id 21",
        "undated, inspection 2 of 2: b.qif, id 21",
    ]
    assert "\n  --part other.qif  (" in done.err
    assert "did you mean SN-1" in run("fair", "SN-2", "-o", "x.xlsx", "--store", store).err


def test_a_part_with_no_serial_number_goes_by_its_file(fair, run, store_of):
    bare = whole().replace("<SerialNumber>SN-1</SerialNumber>", "")
    batch = document(characteristics() + results(serials=("SN-1", "SN-2")), 4)
    store = store_of(bare=bare, batch=batch, plan=document(characteristics(), 5))
    report = fair(store, "Bare.qif")
    assert (report.code, report.answer, len(report.lines)) == (0, "No", 1)
    assert "3. Serial number" in [row[1] for row in report.missing]
    for key, advice in {
        "batch.qif": "has results of 2; give a serial number: 'SN-1', 'SN-2'",
        "plan.qif": "holds no inspection results",
        "results\\bare.qif": "did you mean bare.qif?",
        "xyz": "the store has 'SN-1', 'SN-2'. `qifkg query parts --store",
    }.items():
        done = run("fair", key, "-o", "x.xlsx", "--store", store)
        assert (done.code, advice in done.err) == (2, True), done.err


@pytest.mark.parametrize(
    ("text", "answer", "code"),
    [
        (whole(), "No", 0),
        (whole(judged("PASS", "10.2")), "Yes", 1),
        (whole(judged("FAIL", "10")), "Yes", 1),
        (whole(judged("REWORK", "10")), "Yes", 0),
        (whole().replace(PART.format("PASS"), PART.format("REWORK")), "Yes", 0),
        (whole().replace(INSPECTION.format("PASS"), INSPECTION.format("FAIL")), "Yes", 0),
        (whole().replace(INSPECTION.format("PASS"), INSPECTION.format("SYSERROR")), "Undecided", 0),
        (whole(judged("SYSERROR", "10")), "Undecided", 0),
        (whole().replace("<Value>10.05</Value>", ""), "Undecided", 0),
        (whole().replace("Value>10.05</Value", "MaxValue>10.05</MaxValue"), "Undecided", 0),
        (whole(serials=("SN-1", "SN-2")), "Undecided", 0),
        (whole(before=trace(plan=55)), "Undecided", 0),
        (inspection(2), "Undecided", 0),
    ],
    ids=[
        *("good", "outside", "failed inside", "rework", "part", "inspection", "inspection error"),
        *("error", "no value", "only a maximum", "which part", "lost plan", "lost item"),
    ],
)
def test_field_19_says_no_only_if_nothing_is_failed_or_open(fair, store_of, text, answer, code):
    report = fair(store_of(a=text))
    assert (report.answer, report.code) == (answer, code)
    assert any("CONTRADICTION" in line.verdict for line in report.lines) == bool(code)
    assert ("contradiction: a.qif: id 21" in report.err) == bool(code)


def test_a_planned_characteristic_that_was_not_measured_leaves_field_19_open(fair, store_of):
    report = fair(store_of(plan=plan(), a=inspection(2)))
    assert (report.answer, report.grounds) == ("Undecided", "1 characteristic not measured.")


def test_a_characteristic_of_the_design_that_has_no_item_is_not_measured(fair, store_of):
    body = leaf("CharacteristicDefinitionId", 11) + leaf("Name", "Pin") + leaf("TargetValue", 7)
    nominal = f'<DiameterCharacteristicNominal id="15">{body}</DiameterCharacteristicNominal>'
    text = whole().replace("</CharacteristicNominals>", nominal + "</CharacteristicNominals>")
    report = fair(store_of(a=with_design(text, ids("CharacteristicNominalIds", 12, 15))))
    assert [line.result for line in report.lines] == ["10.05 mm", "not measured"]
    assert report.lines[1].requirement == "Pin\nDiameter Ø7 ±0.1 mm"
    assert report.answer == "Undecided"


def test_repeated_inspections_are_dated_and_in_order(fair, store_of):
    report = fair(store_of("parts/rework"), "SN1")
    first, second = report.under(1)
    assert (first.verdict, second.verdict) == ("FAIL; OUTSIDE", "PASS; inside")
    assert "inspection 1 of 2: z-first.qif" in first.comments
    assert "2026" <= first.comments[:16] < second.comments[:16] < "2027"
    assert (report.answer, report.code) == ("Yes", 0)


@pytest.mark.slow
def test_a_part_of_a_batch_has_only_its_own_measurements(fair, store_of):
    store = store_of("parts/batch.qif")
    reports = [fair(store, f"B{number}") for number in range(10)]
    assert {len(report.lines) for report in reports} == {1}
    assert sorted(report.answer for report in reports) == ["Undecided"] * 9 + ["Yes"]


@pytest.mark.parametrize("bare", ["plan", "a"])
def test_a_file_without_units_is_warned_of(fair, store_of, bare):
    files = {"plan": plan(), "a": inspection(2, (13, 14))}
    report = fair(store_of(**files | {bare: files[bare].replace(units(MM), "")}))
    warning = f"{bare}.qif declares no units"
    assert report.err.count("declares no units") == report.err.count(warning) == 1
    assert all(any(warning in row[0] for row in form) for form in (report.form1, report.form3))
    assert report.answer != "No"


def test_what_a_callout_cannot_express_is_named(fair, store_of):
    text = whole().replace("</Tolerance>", "</Tolerance><Wobble>3</Wobble>")
    report = fair(store_of(a=text))
    assert "[see the file: " in report.lines[0].requirement
    assert "a.qif: characteristic Bore: the callout cannot express" in report.err
    assert "Wobble" in report.err


def test_form_2_has_the_material_and_the_processes_of_a_weld(fair, store_of):
    steel = leaf("MaterialClassEnum", "METAL")
    library = listed(
        "MaterialLibrary",
        '<Material Index="1" MaterialName="Nylon"/>',
        f'<Material Index="2" MaterialName="S355">{steel}</Material>',
    )
    weld = leaf("Specification", "WPS-7") + leaf("WeldingProcess", leaf("Process", "GTAW"))
    weld += listed("NonDestructiveTesting", leaf("TypeOfTest", "UT"), leaf("TypeOfTest", "VT"))
    taken = judged("PASS", "", kind="WeldFillet").replace("<Value></Value>", "")
    text = document(units(MM) + characteristics("WeldFillet", "", weld, "Seam") + results(taken))
    rows = fair(store_of(a=with_design(text, library=library))).form2
    assert [row[:2] for row in rows if row[0].startswith(("Material:", "Special"))] == [
        ["Material: S355 (METAL)", ""],
        ["Special process: welding GTAW (characteristic Seam)", "WPS-7"],
        ["Special process: non-destructive test UT (characteristic Seam)", ""],
        ["Special process: non-destructive test VT (characteristic Seam)", ""],
    ]
