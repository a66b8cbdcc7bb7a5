"""Every place of the schemas is followed or excused, and each that is followed finds its part."""

import base64
import re

import pytest

from qifkg.vocabulary import qif2_names
from qifkg.vocabulary.schema_types import Form, qif2, qif3
from qifkg.vocabulary.toml_tables import table
from tests.audit.cases import ids, leaf
from tests.documents import characteristics, listed
from tests.inspections.involvement.scenes import (
    Scene,
    named,
    node,
    one_part,
    plan_of,
    resources,
    steps,
)

FOLLOWED = {place for places in table("involvement")["followed"].values() for place in places}
EXCUSED = table("involvement")["excused"]

HELD = {"xs:dateTime", "xs:date", "xs:time", "ListDateTimeType", "EmployeeType"}
HELD |= {"InspectionProgramType", "InspectionTraceabilityType"}
HELD |= {"ProductTraceabilityType", "ActualProductTraceabilityType"}
REFERENCE = re.compile(
    "Device|DME(?!Software)|Sensor|Probe|Tip|Tool|Carriage|Fixture|Resource|Room|Gage"
    "|Process|Operation|Traceability"
)
TEXT = re.compile("Operator|Inspector|Lot(?![a-z])|Batch|Job|Machine(Id|Man)|Program")
OF_A_STEP = {"Description", "Path"}


def is_place(holder, name, held):
    if held.names & HELD:
        return True
    if held.form in (Form.REFERENCE, Form.PACKED_REFERENCES) or "ArrayReference" in held.name:
        return bool(REFERENCE.search(name))
    is_step = holder == "ManufacturingProcessTraceabilityType"
    return held.builtin in ("string", "token") and (
        bool(TEXT.match(name)) or (is_step and name in OF_A_STEP)
    )


def places_in(vocabulary):
    """Each place, at the type that declares it."""
    for name in vocabulary.complex_types:
        type_ = vocabulary.type(name)
        members = [*type_.slots.values(), *type_.attributes.values()]
        bases = [base for base in type_.lineage[1:] if base.is_complex]
        inherited = {m.name for b in bases for m in (*b.slots.values(), *b.attributes.values())}
        for member in members:
            if member.name not in inherited and is_place(name, member.name, member.type):
                yield name, member.name


def all_places():
    old = {f"{qif2_names.type_name(holder)}.{name}" for holder, name in places_in(qif2())}
    return {f"{holder}.{name}" for holder, name in places_in(qif3())} | old


@pytest.mark.slow
def test_every_place_is_followed_or_excused():
    assert sorted(all_places() - FOLLOWED - set(EXCUSED)) == []


def test_the_table_has_only_places_of_the_schemas():
    assert sorted((FOLLOWED | set(EXCUSED)) - all_places()) == []
    assert FOLLOWED.isdisjoint(EXCUSED)
    assert all(len(reason.split()) > 3 for reason in EXCUSED.values())


TIP = leaf("LocatedTip", named("ProbeTip", 5, "tip"))
KIT = resources(
    named("CartesianCMM", 2, "cmm", ids("ToolIds", 3)),
    named("CartesianCMM", 7, "other"),
    sensors=[named("ComplexTactileProbeSensor", 4, "probe", listed("LocatedTips", TIP))],
    tools=[named("ToolWithDetachableSensors", 3, "head", ids("SensorIds", 4))],
    fixtures=[named("Fixture", 6, "vise")],
) + steps(leaf("MachineIdentifier", "mill"))
PROGRAM = leaf("InspectionProgram", leaf("File", leaf("Name", "file:///c/my%20part.prg")))


def points(body):
    return {"inside": listed("MeasuredPointSets", node("MeasuredPointSet", 50, body))}


def packed(name, qif_id):
    data = base64.b64encode(qif_id.to_bytes(4, "little")).decode()
    text = f'<Ids count="1" sizeElement="4">{data}</Ids>'
    return points(leaf(name, text if name.startswith("Binary") else leaf("Ids", qif_id)))


def feature(body):
    return {"inside": listed("MeasuredFeatures", node("CircleFeatureMeasurement", 50, body))}


def head(body):
    return {"head": KIT + body}


def component(body):
    member = node("Component", 70, leaf("Traceability", body))
    return head(leaf("Product", listed("ComponentSet", member)))


def nominal_point(body):
    point = node("NominalPointSet", 71, node("MeasurePoint", 72, body))
    return head(leaf("Features", listed("NominalPointSets", point)))


def action(body):
    return head(plan_of(body))


METHOD = node("ManualMeasureFeatureMethod", 73, ids("ChosenResourceIds", 6))
GROUP = node(
    "CharacteristicManufacturingProcessGroup",
    74,
    ids("CharacteristicItemIds", 13) + leaf("ManufacturingProcessId", 60),
)
GROUPED = characteristics().replace(
    "</Characteristics>", listed("CharacteristicGroups", GROUP) + "</Characteristics>"
)
PLANNED = "it was only planned"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("where", "subject", "name", "doubt"),
    [
        ({"on_part": leaf("FixtureId", 6)}, "device", "vise", ""),
        ({"on_part": leaf("LotNumber", "L 1")}, "lot", "l1", ""),
        ({"on_results": PROGRAM}, "program", "My Part.PRG", ""),
        (feature(leaf("ManufacturingProcessId", 60)), "machine", "mill", ""),
        (head(GROUPED), "machine", "mill", ""),
        (points(leaf("SensorId", 4)), "device", "cmm", ""),
        (packed("SensorIds", 4), "device", "probe", ""),
        (packed("BinarySensorIds", 4), "device", "head", ""),
        (points(leaf("TipId", 5)), "device", "cmm", ""),
        (packed("TipIds", 5), "device", "probe", ""),
        (packed("BinaryTipIds", 5), "device", "tip", ""),
        (
            {"measured": ids("MeasurementDeviceIds", 2)},
            "device",
            "tip",
            "it belongs to equipment that was used on the part",
        ),
        (component(leaf("FixtureId", 6)), "device", "vise", PLANNED),
        (nominal_point(leaf("MeasurementDeviceId", 7)), "device", "other", PLANNED),
        (nominal_point(leaf("SensorId", 4)), "device", "probe", PLANNED),
        (nominal_point(leaf("TipId", 5)), "device", "tip", PLANNED),
        (action(ids("PreferredResourceIds", 7)), "device", "other", PLANNED),
        (head(leaf("Plan", listed("ActionMethods", METHOD))), "device", "vise", PLANNED),
    ],
)
def test_a_place_that_is_followed_finds_the_part(tmp_path, where, subject, name, doubt):
    scene = Scene.of(tmp_path, a=one_part(**{"head": KIT, **where}))
    assert scene.doubts(subject, name) == {"A": doubt}


def test_the_points_of_qif_2_lead_to_their_sensor_and_its_machine(tmp_path):
    point = node("MeasurePoint", 51, leaf("Point", "0 0 0") + leaf("SensorId", 4))
    circle = node("CircleFeatureActual", 50, f'<PointList N="1">{point}</PointList>')
    measured = leaf("MeasuredFeatures", f'<FeatureActuals N="1">{circle}</FeatureActuals>')
    kit = leaf("Carriages", named("Carriage", 8, "carriage", leaf("ToolIds", leaf("Id", 3))))
    kit += leaf("MeasurementDevices", named("CMM", 2, "cmm", leaf("CarriageIds", leaf("Id", 8))))
    kit += leaf("Sensors", named("Sensor", 4, "probe"))
    kit += leaf("Tools", named("Tool", 3, "head", leaf("SensorIds", leaf("Id", 4))))
    body = leaf("MeasurementResources", kit)
    body += leaf("MeasurementsResults", node("MeasurementResults", 20, measured))
    root = f'<QIFDocument xmlns="http://qifstandards.org/xsd/qif2" versionQIF="2.0.0">{body}'
    scene = Scene.of(tmp_path, a=root + "</QIFDocument>")
    for name in ("probe", "head", "carriage", "cmm"):
        assert scene.doubts("device", name) == {None: ""}
