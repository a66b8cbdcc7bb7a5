"""Which part met which resource, where the file leaves something to be worked out."""

from qifkg.inspections.involvement.involvement_records import Doubt
from tests.audit.cases import ids, leaf
from tests.documents import characteristics, document, link, listed, measurement, qpid
from tests.inspections.involvement.scenes import (
    Scene,
    inspection,
    named,
    node,
    one_part,
    part,
    plan_of,
    resources,
    results,
    steps,
    times,
)

CMMS = resources(named("CartesianCMM", 2, "one"), named("CartesianCMM", 3, "two"))
USED = ids("MeasurementDeviceIds", 2)
CITES = listed("ExternalQIFReferences", link(1, 9))


def planned_items(*devices):
    return characteristics().replace("</Name>", "</Name>" + ids("MeasurementDeviceIds", *devices))


def test_steps_are_followed_across_documents_and_out_of_a_circle(tmp_path):
    route = steps(
        leaf("PreviousOperationId", 61),
        leaf("AssociatedTraceabilityId", 62) + leaf("Path", "Line 3/Drill 7"),
        leaf("Job", "OP 10") + leaf("PreviousOperationId", 60),
        leaf("Job", "OP 99"),
    )
    own = steps('<PreviousOperationId xId="60">1</PreviousOperationId>')
    made = one_part(CITES + own, on_part=leaf("ManufacturingProcessId", 60))
    scene = Scene.of(tmp_path, route=document(route, 9), a=made)
    assert scene.doubts("step", "op10") == {"A": ""}
    assert scene.doubts("step", "op99") == {}
    assert scene.doubts("machine", "drill 7") == {"A": Doubt.ROUTE}


def test_a_step_that_nothing_points_at_is_possible(tmp_path):
    scene = Scene.of(tmp_path, a=one_part(steps(leaf("MachineIdentifier", "mill"))))
    assert scene.doubts("machine", "mill") == {"A": Doubt.LISTED}


def test_a_device_that_the_results_name_rules_out_the_planned_one(tmp_path):
    action = plan_of(ids("PreferredResourceIds", 3))
    scene = Scene.of(
        tmp_path,
        a=one_part(CMMS + planned_items(3), measured=USED),
        b=one_part(CMMS + action, on_part=USED, number=2, serial="B"),
        c=one_part(CMMS + planned_items(2, 3), number=3, serial="C"),
        d=one_part(CMMS + planned_items(3), on_part=USED, number=4, serial="D"),
        e=one_part(CMMS + action, number=5, serial="E"),
    )
    assert scene.doubts("device", "two") == dict.fromkeys("CDE", Doubt.PLANNED)
    assert scene.doubts("device", "one") == dict.fromkeys("ABD", "") | {
        "C": Doubt.PLANNED,
        "E": Doubt.LISTED,
    }


def test_a_plan_that_is_cited_by_qpid_alone(tmp_path):
    cited = leaf("ReferencedQIFPlanInstance", leaf("ItemQPId", qpid(9)))
    own = resources(named("CartesianCMM", 2, "own"))
    scene = Scene.of(
        tmp_path,
        plan=document(CMMS + planned_items(3), 9),
        a=one_part(on_results=cited),
        b=one_part(own, measured=USED, on_results=cited, number=2, serial="B"),
        c=one_part(number=3, serial="C"),
    )
    assert scene.doubts("device", "two") == {"A": Doubt.CITED_PLAN}


def test_a_gauge_study_of_results_in_another_document(tmp_path):
    cited = listed("ResultsIds", '<Id xId="20">1</Id>')
    study = node("GageRandRStudyResults", 50, cited + USED)
    body = CITES + CMMS + leaf("Statistics", listed("StatisticalStudiesResults", study))
    scene = Scene.of(tmp_path, study=document(body, 5), a=one_part(number=9))
    assert scene.doubts("device", "one") == {"A": Doubt.STUDY}


def test_a_measurement_that_does_not_say_which_part(tmp_path):
    taken = measurement(21, more=USED), measurement(22, more=leaf("ActualComponentId", 31) + USED)
    body = results(
        [inspection(20, [31, 32], *taken)], [part(31, "A"), part(32, "B"), part(33, "C")]
    )
    scene = Scene.of(tmp_path, a=document(CMMS + body))
    assert scene.doubts("device", "one") == {"A": "", "B": Doubt.WHICH_PART}


def test_many_results_that_name_none_of_many_parts(tmp_path):
    inspections = [
        inspection(n, [], measurement(n + 100, more=USED), traceability=times(day))
        for n, day in ((20, "2026-01-01"), (22, "2026-01-05"))
    ]
    body = results(inspections, [part(31, "A"), part(32, "B")])
    scene = Scene.of(tmp_path, a=document(CMMS + body))
    assert scene.doubts("device", "one", "2026-01-02") == {
        None: "",
        "A": Doubt.WHICH_PART,
        "B": Doubt.WHICH_PART,
    }
    assert scene.doubts("device", "one", "2026-01-06") == {}


def test_a_part_whose_record_is_in_another_document(tmp_path):
    record = document(results([], [part(31, "A", leaf("LotNumber", "L"))]), 9)
    inspected = inspection(20, [1], measurement(more=USED), traceability=times("2026-01-01"))
    citing = document(CITES + CMMS + results([inspected.replace("<Id>1<", '<Id xId="31">1<')], []))
    scene = Scene.of(tmp_path, record=record, a=citing)
    assert scene.doubts("device", "one") == scene.doubts("lot", "L") == {"A": ""}
    assert scene.doubts("lot", "L", "2026-02-01") == {}
    assert Scene.of(tmp_path / "alone", a=citing).doubts("device", "one") == {None: ""}


def test_a_sensor_of_two_machines(tmp_path):
    def file(number, serial, body):
        machines = [named("CartesianCMM", n, f"cmm{n}", ids("SensorIds", 4, 5)) for n in (2, 3)]
        probes = [named("SimpleTactileProbeSensor", n, f"probe{n}") for n in (4, 5)]
        inside = listed(
            "MeasuredPointSets", node("MeasuredPointSet", 50, body + leaf("SensorId", 4))
        )
        kit = resources(*machines, sensors=probes)
        return one_part(kit, inside=inside, number=number, serial=serial)

    scene = Scene.of(tmp_path, a=file(1, "A", ""), b=file(2, "B", leaf("MeasurementDeviceId", 2)))
    assert scene.doubts("device", "cmm2") == {"A": Doubt.WHICH_HOLDER, "B": ""}
    assert scene.doubts("device", "cmm3")["A"] == Doubt.WHICH_HOLDER
    assert scene.doubts("device", "probe5") == {}


def test_files_that_know_a_device_by_different_names(tmp_path):
    def file(number, name, serial):
        cmm = named("CartesianCMM", 2, name, leaf("SerialNumber", serial) if serial else "")
        return one_part(resources(cmm), measured=USED, number=number, serial=str(number))

    kinds = [("CMM", "Z1"), ("CMM", None), ("CMM", "Z2"), ("Zeiss", "Z1")]
    scene = Scene.of(tmp_path, **{f"f{n}": file(n, *each) for n, each in enumerate(kinds, 1)})
    found = {line.part.serial: line.certainty for line in scene.recall("device", "Z1").parts}
    assert found == {"1": "certain", "2": "possible", "4": "certain"}
    assert set(scene.doubts("device", "Zeiss")) == {"1", "4"}
