import decimal
import subprocess
import sys
from collections import Counter

import pytest

from qifkg.demo import write_archive
from tests.demo.reader import Reader, millimetres, moment, number

MEASUREMENTS = ".//CharacteristicMeasurements/*"
DESIGNATOR = "CharacteristicDesignator/Designator"


@pytest.fixture(scope="module")
def reader(clean):
    return Reader(clean.folder)


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.qif")}


def measurements(reader):
    return [each for root in reader.paths for each in root.iterfind(MEASUREMENTS)]


def test_another_process_writes_the_same_bytes(faulty, tmp_path):
    code = "import sys, qifkg.demo as d; d.write_archive(sys.argv[1], faults=set(d.FAULTS))"
    subprocess.run([sys.executable, "-c", code, tmp_path], check=True)
    assert contents(tmp_path) == contents(faulty.folder)


def test_the_callers_decimal_context_changes_nothing(clean, tmp_path):
    with decimal.localcontext(prec=4, rounding=decimal.ROUND_UP):
        write_archive(tmp_path)
    assert contents(tmp_path) == contents(clean.folder)


def test_another_seed_gives_other_values_under_other_qpids(clean, tmp_path):
    other = write_archive(tmp_path, seed=2)
    assert other.inspections[0].measurements != clean.inspections[0].measurements
    for mine, theirs in zip(clean.files, other.files, strict=True):
        assert (mine.qpid == theirs.qpid) == (mine.path.read_bytes() == theirs.path.read_bytes())


def test_the_truth_about_inspections_is_what_the_files_say(faulty):
    reader = Reader(faulty.folder)
    assert {file.path: file.qpid for file in faulty.files} == {
        path: root.findtext("QPId") for root, path in reader.paths.items()
    }
    revisions = {plan.instance_qpid: plan.revision for plan in faulty.plans}
    for truth in faulty.inspections:
        root = reader.root(truth.path)
        devices = [reader.follow(each) for each in root.iterfind(".//MeasurementDeviceIds/Id")]
        assert truth.device == (devices[0].findtext("SerialNumber") if devices else None)
        assert truth.instance_qpid == root.findtext(".//ThisResultsInstanceQPId")
        assert truth.serial == root.findtext(".//ActualComponent/SerialNumber")
        assert truth.lot == root.findtext(".//LotNumber")
        assert truth.plant == root.findtext(".//PlantLocation/LocationDescription")
        assert truth.revision == revisions.get(root.findtext(".//ItemQPId"))
        assert truth.time == moment(root, ".//InspectionStart")
        assert truth.operator == root.findtext(".//InspectionOperator/Name")
        assert truth.program == root.findtext(".//InspectionProgram/File/Name")
        assert {truth.status} == set(root.xpath(".//InspectionStatusEnum/text()"))
        assert truth.partial == (root.find(".//PartialInspection") is not None)
        assert truth.machines == machines(reader, root.find(".//ManufacturingProcessId"))
        assert [
            (m.id, m.designator, m.value, m.status, m.bonus, m.nonconformance)
            for m in truth.measurements
        ] == [
            (
                int(m.get("id")),
                reader.item(m).findtext(DESIGNATOR),
                *map(m.findtext, ["Value", "Status/*", "Bonus", "NonConformanceDesignator"]),
            )
            for m in root.iterfind(MEASUREMENTS)
        ]
        unit = root.findtext(".//LinearUnit/UnitName")
        assert {m.unit for m in truth.measurements} <= {unit, "degree", None}


def machines(reader, reference):
    if reference is None:
        return ()
    step = reader.follow(reference)
    return (*machines(reader, step.find("PreviousOperationId")), step.findtext("MachineIdentifier"))


def test_the_truth_about_characteristics_is_what_the_plans_say(clean, reader):
    for plan in clean.plans:
        assert {
            (each.designator, each.uuid, limits.lower, limits.upper)
            for each in clean.characteristics
            if (limits := each.limits.get(plan.revision))
        } == {
            (item.findtext(DESIGNATOR), item.findtext(".//UUID"), *reader.limits(item))
            for item in reader.root(plan.path).find(".//CharacteristicItems")
        }


def test_revision_b_tightens_one_adds_one_and_drops_one(clean, reader):
    first, second = clean.plans
    held = Counter("".join(each.limits) for each in clean.characteristics)
    assert held == {"AB": 39, "A": 1, "B": 1}
    (changed,) = [each for each in clean.characteristics if len(set(each.limits.values())) > 1]
    assert changed.limits["B"].upper < changed.limits["A"].upper
    root = reader.root(second.path)
    assert root.findtext("VersionHistory/*/QPIdReference") == first.qpid
    assert root.findtext("Plan/Version/ThisInstanceQPId") == second.instance_qpid != second.qpid
    assert root.findtext("Plan/RulesUsedQPId/DocumentQPId") == clean.rules.qpid
    for each in clean.inspections:
        assert each.revision == ("A" if each.time < second.created else "B")


def test_one_value_in_inches_lies_exactly_on_its_limit(reader):
    (measurement,) = [
        each
        for each in measurements(reader)
        if "Attribute" not in each.tag and reader.value(each) in reader.limits(reader.item(each))
    ]
    assert millimetres(measurement) == decimal.Decimal("25.4")
    assert measurement.findtext("Status/*") == "PASS"


def test_a_bonus_is_what_the_hole_earns_and_saves_some_positions(reader):
    saved = 0
    for position in (each for each in measurements(reader) if each.find("Bonus") is not None):
        size = reader.follow(
            reader.definition(reader.item(position))[1].find("SizeCharacteristicDefinitionId")
        )
        (hole,) = [
            each
            for each in position.getparent().iter("DiameterCharacteristicMeasurement")
            if reader.definition(reader.item(each))[1] is size
        ]
        assert hole.findtext("FeatureMeasurementIds/Id") == position.findtext(
            "FeatureMeasurementIds/Id"
        )
        earned = reader.value(hole) - reader.limits(reader.item(hole))[0]
        assert abs(reader.value(position, "Bonus") - earned) < decimal.Decimal("0.00013")
        over = reader.value(position) > reader.limits(reader.item(position))[1]
        saved += over and position.findtext("Status/*") == "PASS"
    assert saved == 5


def test_each_plant_has_a_failure_and_one_inspection_is_partial(clean):
    assert len({each.plant for each in clean.inspections if each.status == "FAIL"}) == 3
    assert Counter((each.partial, len(each.measurements)) for each in clean.inspections) == {
        (False, 40): 23,
        (True, 3): 1,
    }
    (shown,) = [each for each in clean.study.inspections if each.serial == clean.trace_serial]
    assert shown.status == "FAIL"


def test_the_as_built_record_holds_inspected_parts_in_their_places(clean, reader):
    places = {
        component.findtext("SerialNumber"): tuple(
            reader.follow(component.find("AsmPathId")).xpath("ComponentIds/Id/text()")
        )
        for component in reader.root(clean.as_built.path).iter("ActualComponent")
    }
    serials = {place: serial for serial, place in places.items()}
    parents = {serial: serials[place[:-1]] for serial, place in places.items() if place[:-1]}
    assert parents == clean.as_built.parents
    inspected = [each for each in clean.inspections if each.serial in clean.as_built.parts]
    assert [each.status for each in inspected] == ["PASS", "PASS"]
    for each in inspected:
        path = reader.follow(reader.root(each.path).find(".//AsmPathId"))
        assert tuple(path.xpath("ComponentIds/Id/text()")) == places[each.serial]


def test_the_study_stays_bounded_and_its_truth_is_in_its_file(larger):
    reader = Reader(larger.folder)
    root = reader.root(larger.study.path)
    cited = [reader.follow(each) for each in root.iterfind(".//ResultsIds/Id")]
    assert len(cited) == 30
    assert [each.findtext("ThisResultsInstanceQPId") for each in cited] == [
        each.instance_qpid for each in larger.study.inspections
    ]
    for truth, stats in zip(larger.study.summaries, root.iter("ValueStats"), strict=True):
        written = [number(each, "Value") for each in stats]
        expected = [
            truth.count,
            truth.average,
            truth.standard_deviation,
            truth.minimum,
            truth.maximum,
        ]
        assert written == pytest.approx([*expected, truth.pp, truth.ppk])
