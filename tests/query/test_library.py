"""Each library query against the synthetic archive's ground truth, in both engines."""

import re
from collections import Counter
from datetime import timedelta
from decimal import Decimal
from pathlib import Path

import pytest
from lxml import etree

from qifkg.demo import write_archive
from qifkg.query.library import library_query, query_names
from tests.memory_index import indexed
from tests.query.engines import Engines, pick
from tests.tiers import slow_but_the_first

FAULTS = ["missing-time", "unresolved-link", "unmeasured-characteristic"]


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return write_archive(tmp_path_factory.mktemp("library"), results=8, faults=FAULTS)


@pytest.fixture(scope="module", params=slow_but_the_first(["oxigraph", "both"]))
def ask(request, archive):
    return Engines(indexed(archive.folder), with_rdflib=request.param == "both").ask


@pytest.fixture(scope="module")
def failed(archive):
    return next(each for each in archive.inspections if each.serial == archive.trace_serial)


def planted(archive, rule):
    (name,) = [each.file for each in archive.planted if each.rule == rule]
    return next(each for each in archive.inspections if each.path.name == name)


def characteristic(archive, designator):
    return next(each for each in archive.characteristics if each.designator == designator)


def id_in(file, path):
    (found,) = etree.parse(file.path).xpath(
        path + "/@id", namespaces={"q": "http://qifstandards.org/xsd/qif3"}
    )
    return int(found)


@pytest.mark.slow
def test_documents(ask, archive):
    assert pick(ask("documents"), "file qpid") == sorted(
        (file.path.name, file.qpid) for file in archive.files
    )


def test_measurements(ask, archive):
    assert pick(ask("measurements"), "serial designator value status") == sorted(
        (each.serial, m.designator, m.value, m.status)
        for each in archive.inspections
        for m in each.measurements
    )


def test_qpid_uses(ask, archive, failed):
    assert pick(ask("qpid-uses", qpid=failed.qpid.upper()), "role what file") == [
        ("cited", "DocumentLink", "study.qif"),
        ("held", "Document", failed.path.name),
    ]


def test_ancestors(ask, failed):
    assert pick(ask("ancestors", qpid=failed.instance_qpid), "file") == [
        "design.qif",
        "plan-A.qif",
        "resources.qif",
        "rules.qif",
    ]


def test_descendants(ask, archive):
    made = [each.path.name for each in archive.inspections]
    others = ["plan-A.qif", "plan-B.qif", "study.qif", "as-built.qif"]
    assert pick(ask("descendants", qpid=archive.rules.qpid), "file") == sorted(made + others)


def test_version_history(ask, archive):
    first, second = archive.plans
    assert pick(ask("version-history", qpid=second.qpid), "relation version_qpid time") == [
        ("earlier", first.qpid, first.created),
        ("this", second.qpid, second.created),
    ]
    assert pick(ask("version-history", qpid=first.instance_qpid), "relation file") == [
        ("later", "plan-B.qif"),
        ("this", "plan-A.qif"),
    ]


def test_missing_citations(ask, archive):
    assert pick(ask("missing-citations"), "problem file id") == [
        ("missing document", each.file, each.id)
        for each in archive.planted
        if each.rule == "unresolved-link"
    ]


def test_part_record(ask, failed):
    rows = ask("part-record", serial=failed.serial, product="BH-200")
    assert pick(rows, "id value unit status nonconformance") == sorted(
        (m.id, m.value, m.unit, m.status, m.nonconformance) for m in failed.measurements
    )
    assert set(pick(rows, "lot plant time inspection_status attribution")) == {
        (failed.lot, failed.plant, failed.time, "FAIL", "this part")
    }
    assert ask("part-record", serial=failed.serial, product="Bushing") == []


def test_as_built(ask, archive):
    built = archive.as_built
    rows = ask("as-built", serial=built.serial)
    assert {row["member_serial"]: row["parent_serial"] for row in rows} == {
        built.serial: None,
        **built.parents,
    }
    assert [row["depth"] for row in rows] == [0, 1, 2, 1, 2]
    block = built.parents[built.parts[0]]
    assert pick(ask("as-built", serial=block), "depth member_serial") == [
        (0, block),
        (1, built.parts[0]),
    ]


def test_lot_genealogy(ask, archive):
    lot, built = archive.inspections[0].lot, archive.as_built
    made = [each for each in archive.inspections if each.lot == lot]
    rows = ask("lot-genealogy", lot=lot)

    def related(relation, columns):
        return pick([row for row in rows if row["relation"] == relation], columns)

    assert related("made by", "serial detail") == sorted(
        (each.serial, machine) for each in made for machine in each.machines
    )
    assert related("inspected at", "serial name detail") == [
        (each.serial, each.plant, each.status) for each in made
    ]
    used = [each.serial for each in made if each.serial in built.parts]
    assert used
    assert related("built into", "serial detail") == sorted(
        (serial, assembly) for serial in used for assembly in (built.parents[serial], built.serial)
    )


def test_measurement_origin(ask, archive, failed):
    rows = ask("measurement-origin", file=failed.path.name)
    assert pick(rows, "designator datums feature entity_name entity_file plan_qpid") == [
        ("1", None, "BORE", "BORE face", "design.qif", archive.plans[0].instance_qpid),
        ("20", "A B C", "BORE", "BORE face", "design.qif", archive.plans[0].instance_qpid),
    ]
    height = next(m for m in failed.measurements if m.designator == "27")
    rows = ask("measurement-origin", file=failed.path.name, id=height.id)
    assert pick(rows, "feature lower upper") == [
        ("BASE", "39.95", "40.05"),
        ("TOP", "39.95", "40.05"),
    ]


def measurements_where(archive, holds):
    wanted = {each.designator for each in archive.characteristics if holds(each)}
    return sorted(
        (each.serial, m.designator)
        for each in archive.inspections
        for m in each.measurements
        if m.designator in wanted
    )


def test_dependent_measurements(ask, archive):
    for path, holds in [
        ("//q:Entity[q:Name='SEAT face']", lambda each: "SEAT" in each.features),
        ("//q:DatumDefinition[q:DatumLabel='C']", lambda each: "C" in each.datums),
    ]:
        rows = ask("dependent-measurements", file="design.qif", id=id_in(archive.design, path))
        assert pick(rows, "serial designator") == measurements_where(archive, holds) != []
    assert Counter(pick(ask("dependent-measurements", file="plan-B.qif"), "serial")) == {
        each.serial: len(each.measurements) for each in archive.inspections if each.revision == "B"
    }


def test_feature_measurements(ask, archive):
    expected = measurements_where(archive, lambda each: "HOLE_2" in each.features)
    assert (
        pick(ask("feature-measurements", feature="HOLE_2"), "serial designator") == expected != []
    )


def test_characteristics(ask, archive):
    assert pick(ask("characteristics"), "file uuid item") == sorted(
        (f"plan-{revision}.qif", each.uuid, each.name)
        for each in archive.characteristics
        for revision in each.limits
    )


def test_characteristic_history(ask, archive):
    bore = characteristic(archive, "1")
    metres = {"mm": Decimal("0.001"), "inch": Decimal("0.0254")}
    rows = ask("characteristic-history", uuid=bore.uuid)
    assert pick(rows, "serial plant item_file value_si upper_si") == [
        (
            each.serial,
            each.plant,
            f"plan-{each.revision}.qif",
            float(Decimal(m.value) * metres[m.unit]),
            float(bore.limits[each.revision].upper / 1000),
        )
        for each in archive.inspections
        for m in each.measurements
        if m.designator == "1"
    ]


def serials(archive, holds):
    found = [each.serial for each in archive.inspections if holds(each)]
    assert 0 < len(found) < len(archive.inspections)
    return found


def test_recall_device(ask, archive):
    undated = planted(archive, "missing-time")
    dated = next(e for e in archive.inspections if e.device == undated.device and e.time)
    assert pick(ask("recall-device", device=dated.device), "serial") == serials(
        archive, lambda each: each.device == dated.device
    )
    # The period starts while the inspection is under way.
    period = {"from": dated.time + timedelta(minutes=5), "until": dated.time.date()}
    rows = ask("recall-device", device=dated.device, **period)
    assert pick(rows, "serial time") == sorted([(dated.serial, dated.time), (undated.serial, None)])
    rows = ask("recall-device", device=dated.device, until="2020-01-01")
    assert pick(rows, "serial") == [undated.serial]
    assert pick(ask("recall-device", device="GAUGE-N-01"), "serial") == sorted(
        set(archive.as_built.parents.values())
    )


def test_recall_machine(ask, archive):
    assert pick(ask("recall-machine", machine="MILL-N-01"), "serial") == serials(
        archive, lambda each: "MILL-N-01" in each.machines
    )


def test_recall_step(ask, archive):
    assert pick(ask("recall-step", step="JOB-S-0001-10"), "serial") == serials(
        archive, lambda each: each.lot == "LOT-S-0001"
    )


def test_recall_lot(ask, archive):
    made = serials(archive, lambda each: each.lot == "LOT-S-0001")
    assert sorted(set(pick(ask("recall-lot", lot="lot-s-0001"), "serial"))) == made


def test_recall_program(ask, archive):
    assert pick(ask("recall-program", program="BH-200-B.dmi"), "serial") == serials(
        archive, lambda each: each.program == "BH-200-B.dmi"
    )


def test_recall_operator(ask, archive):
    assert pick(ask("recall-operator", operator="Operator N2"), "serial") == serials(
        archive, lambda each: each.operator == "Operator N2"
    )
    assert pick(ask("recall-operator", operator="Machinist W1"), "serial") == serials(
        archive, lambda each: b">Machinist W1<" in each.path.read_bytes()
    )


def test_process_chain(ask, failed):
    rows = ask("process-chain", serial=failed.serial)
    assert pick(rows, "position machine") == list(enumerate(failed.machines, 1))


def test_inspection_conditions(ask, failed):
    written = etree.parse(failed.path)
    rows = ask("inspection-conditions", serial=failed.serial)
    assert {row["condition"]: row["value"] for row in rows} == {
        "verdict": "FAIL",
        "operator": failed.operator,
        "program": failed.program,
        "device": "North CMM 2",
        "software": "Synthetic Measure",
        "ambient temperature": written.findtext(".//{*}AmbientTemperature"),
        "relative humidity": written.findtext(".//{*}RelativeHumidity"),
    }


def test_plan_basis(ask, archive):
    rows = ask("plan-basis", qpid=archive.plans[0].qpid)
    assert Counter(pick(rows, "role file")) == {
        ("rule set", "rules.qif"): 1,
        ("rule", "rules.qif"): 3,
        ("resource", "resources.qif"): 4,
    }
    assert {each.device for each in archive.inspections} == {row["serial"] for row in rows} - {None}


def test_plan_steps(ask, archive):
    rows = ask("plan-steps", qpid=archive.plans[1].instance_qpid)
    assert pick(rows, "designator action when") == sorted(
        (each.designator, "MeasureEvaluateSpecified", "always")
        for each in archive.characteristics
        if "B" in each.limits
    )


def test_contents(ask, failed):
    counts = dict(pick(ask("contents", file=failed.path.name), "what count"))
    assert counts["CharacteristicMeasurement"] == len(failed.measurements)
    assert counts["ManufacturingProcess"] == len(failed.machines)
    assert "Plan" not in counts


def test_study_measurements(ask, archive):
    study = archive.study
    studied = {each.designator for each in study.summaries}
    assert pick(ask("study-measurements", qpid=study.qpid), "serial id value use") == sorted(
        (each.serial, m.id, m.value, "listed")
        for each in study.inspections
        for m in each.measurements
        if m.designator in studied
    )


def test_plan_changes(ask, archive):
    first, second = archive.plans
    rows = ask("plan-changes", old=first.qpid, new=second.instance_qpid)
    assert pick(rows, "change designator") == [("added", "40"), ("changed", "1"), ("removed", "36")]
    assert [rows[1][side][-13:] for side in ("before", "after")] == [
        "max 47.039 mm",
        "max 47.025 mm",
    ]
    assert ask("plan-changes", old=first.qpid, new=first.qpid) == []


def test_planned_vs_measured(ask, archive, failed):
    for part in (planted(archive, "unmeasured-characteristic"), failed):
        taken = {m.designator: m.status for m in part.measurements}
        rows = ask("planned-vs-measured", serial=part.serial)
        assert pick(rows, "designator planned measured failed") == sorted(
            (d, "required", int(d in taken), int(taken.get(d) == "FAIL"))
            for d in (
                each.designator for each in archive.characteristics if part.revision in each.limits
            )
        )


def test_nonconformances(ask, failed):
    assert pick(ask("nonconformances"), "plant serial nonconformance") == [
        (failed.plant, failed.serial, m.nonconformance)
        for m in failed.measurements
        if m.status == "FAIL"
    ]
    assert ask("nonconformances", until="2020-01-01") == []


def test_yield(ask, archive):
    counts = Counter((each.plant, each.status) for each in archive.inspections)
    assert pick(ask("yield"), "plant passed failed other yield") == [
        (plant, good, bad, int(plant == "Plant North"), pytest.approx(good / (good + bad)))
        for plant in ("Plant North", "Plant South", "Plant West")
        for good, bad in [(counts[plant, "PASS"], counts[plant, "FAIL"])]
    ]


def test_parts(ask, archive):
    listed = pick(ask("parts"), "serial file")
    assert len(listed) == len(set(listed))
    assert {(each.serial, None) for each in archive.inspections if each.serial} <= set(listed)
    assert all(serial or file for serial, file in listed)


def test_calibrations(ask, archive):
    rows = [row for row in ask("calibrations") if row["serial"] == "CMM-N-01"]
    written = etree.parse(archive.resources.path).find(".//{*}CartesianCMM")
    assert [row["valid_until"].isoformat() for row in rows] == [
        date.text for date in written.iter("{*}ExpirationDate")
    ]


@pytest.mark.slow
@pytest.mark.parametrize("name", query_names())
def test_each_query_has_a_test_and_says_what_it_takes_and_gives(name):
    query = library_query(name)
    tests = (path.read_text(encoding="utf-8") for path in Path(__file__).parents[1].rglob("*.py"))
    assert any(re.search(rf'(ask\(|query\(|"query", )"{name}"', text) for text in tests)
    assert query.question
    assert all(query.columns.values())
    assert all(re.search(rf"\?{each.name}\b", query.text) for each in query.parameters)
