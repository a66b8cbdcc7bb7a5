"""A recall rules a part out only if its records leave no room for the resource."""

from pathlib import Path

import pytest

from tests.audit.cases import ids, leaf
from tests.documents import characteristics, document, measurement
from tests.inspections.involvement.scenes import (
    Scene,
    inspection,
    named,
    one_part,
    part,
    resources,
    results,
    steps,
)

CASES = Path(__file__).parents[2] / "cases" / "thread"
FIRST, SECOND = ids("MeasurementDeviceIds", 2), ids("MeasurementDeviceIds", 3)
MADE = leaf("ManufacturingProcessId", 60)


def left(scene, *question):
    return " ".join(each.serial for each in scene.recall(*question).caveats.not_ruled_out)


def twice_measured(number, serial, head, first, second, on_part=""):
    taken = inspection(20, [31], measurement(21, more=first), measurement(22, more=second))
    items = "" if "<Characteristics>" in head else characteristics()
    return document(head + items + results([taken], [part(31, serial, on_part)]), number)


def made(number, serial, *bodies, **more):
    return one_part(steps(*bodies), on_part=MADE, number=number, serial=serial, **more)


def inspector(name):
    return leaf("InspectionOperator", leaf("Name", name))


def test_a_bore_that_names_no_device():
    found = Scene(CASES / "not-ruled-out").recall("device", "Z-1")
    assert [line.part.serial for line in found.parts] == ["S2"]
    assert [each.serial for each in found.caveats.not_ruled_out] == ["S1", "S3"]
    assert found.caveats.closing == "2 parts leave a device unnamed, and so cannot be ruled out"


def test_what_names_the_device_of_every_measurement(tmp_path):
    cmms = resources(named("CartesianCMM", 2, "one"), named("CartesianCMM", 3, "N/A"))
    planned = characteristics().replace("</Name>", "</Name>" + FIRST)
    scene = Scene.of(
        tmp_path,
        recalled=one_part(resources(named("CartesianCMM", 2, "bad")), measured=FIRST),
        both=twice_measured(2, "BOTH", cmms, FIRST, FIRST),
        half=twice_measured(3, "HALF", cmms, FIRST, ""),
        whole_part=twice_measured(4, "PART", cmms, FIRST, "", on_part=FIRST),
        item=twice_measured(5, "ITEM", cmms + planned, FIRST, ""),
        placeholder=twice_measured(6, "NA", cmms, FIRST, SECOND),
    )
    assert left(scene, "device", "bad") == "HALF NA"


def test_a_sensor_that_only_one_of_two_devices_names(tmp_path):
    def cmms(probe):
        carrying = named("CartesianCMM", 2, "one", ids("SensorIds", 4))
        sensors = [named("SimpleTactileProbeSensor", 4, probe)]
        return resources(carrying, named("CartesianCMM", 3, "two"), sensors=sensors)

    scene = Scene.of(
        tmp_path,
        recalled=one_part(cmms("bad"), measured=FIRST),
        both=twice_measured(2, "BOTH", cmms("good"), FIRST, FIRST),
        half=twice_measured(3, "HALF", cmms("good"), FIRST, SECOND),
    )
    assert left(scene, "device", "bad") == "HALF"


@pytest.mark.parametrize(
    ("subject", "element"),
    [("machine", "MachineIdentifier"), ("operator", "OperatorIdentifier"), ("step", "Job")],
)
def test_a_step_that_does_not_say(tmp_path, subject, element):
    good = leaf(element, "good")
    after, beside = leaf("PreviousOperationId", 61), leaf("AssociatedTraceabilityId", 61)
    scene = Scene.of(
        tmp_path,
        recalled=made(1, "A", leaf(element, "bad")),
        both=made(2, "BOTH", good + after, good),
        half=made(3, "HALF", good + after, ""),
        half_again=made(4, "HALF", good),
        associated=made(5, "ASSOCIATED", good + beside, ""),
        placeholder=made(6, "NA", leaf(element, "n/a")),
        inspected_later=one_part(number=7, serial="BOTH"),
    )
    assert left(scene, subject, "bad") == "HALF NA"


def test_an_inspector_does_not_stand_for_the_operator_of_a_machine(tmp_path):
    scene = Scene.of(
        tmp_path,
        recalled=made(1, "A", leaf("OperatorIdentifier", "O-1"), on_results=inspector("I-1")),
        machined=made(2, "MACHINED", leaf("OperatorIdentifier", "O-2")),
        inspected=one_part(on_results=inspector("I-2"), number=3, serial="INSPECTED"),
        first=made(4, "TWICE", leaf("OperatorIdentifier", "O-2"), on_results=inspector("I-2")),
        second=one_part(number=5, serial="TWICE"),
    )
    assert left(scene, "operator", "O-1") == "INSPECTED"
    assert left(scene, "operator", "I-1") == "MACHINED TWICE"
    assert "leave an inspector unnamed" in scene.recall("operator", "I-1").caveats.closing


def test_a_placeholder_is_no_lot_and_no_program(tmp_path):
    def traced(number, serial, name):
        program = leaf("InspectionProgram", leaf("File", leaf("Name", name)))
        lot = leaf("LotNumber", name)
        return one_part(on_part=lot, on_results=program, number=number, serial=serial)

    scene = Scene.of(
        tmp_path, a=traced(1, "A", "L1"), b=traced(2, "B", "L2"), c=traced(3, "C", "unknown")
    )
    assert left(scene, "lot", "L1") == left(scene, "program", "L1") == "C"


def test_a_placeholder_is_no_serial_number_of_a_device():
    scene = Scene(CASES / "gauge-serial" / "s.qif", *sorted((CASES / "gauge-na").iterdir()))
    nothing = scene.recall("device", "N/A")
    assert nothing.parts == ()
    assert "did you mean" not in nothing.caveats.warning


def test_a_device_with_a_placeholder_may_be_any_of_its_name(tmp_path):
    def micrometer(serial):
        return resources(named("Micrometer", 2, "Micrometer", leaf("SerialNumber", serial)))

    scene = Scene.of(
        tmp_path,
        a=one_part(micrometer("M-1"), measured=FIRST),
        b=one_part(micrometer("N/A"), measured=FIRST, number=2, serial="B"),
        c=one_part(micrometer("M-2"), measured=FIRST, number=3, serial="C"),
    )
    doubts = scene.doubts("device", "M-1")
    assert {serial: bool(doubt) for serial, doubt in doubts.items()} == {"A": False, "B": True}
