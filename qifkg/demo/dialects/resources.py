"""The devices, probes, fixtures and manufacturing steps that some inspections draw on."""

from collections.abc import Iterable, Sequence

from qifkg.demo.dialects.history import Inspection, Step, probes
from qifkg.demo.document import Document
from qifkg.demo.markup import element, leaves, list_element
from qifkg.demo.plants import Device
from qifkg.demo.resources_file import device_element


def devices(inspections: Iterable[Inspection]) -> list[Device]:
    """Each device that was used, once."""
    return list(dict.fromkeys(each.device for each in inspections))


def measurement_resources(document: Document, inspections: Sequence[Inspection]) -> str:
    """Fixtures and probes have their serial numbers as keys."""
    used = devices(inspections)
    fixtures = dict.fromkeys(each.fixture for each in inspections)
    sensors = [
        _resource(document, "SimpleTactileProbeSensor", "Probe", serial)
        for device in used
        for serial in probes(device)
    ]
    machines = [
        device_element(
            document, each, each.calibrations, document.refs("SensorIds", list(probes(each)))
        )
        for each in used
    ]
    return element(
        "MeasurementResources",
        list_element(
            "Fixtures", [_resource(document, "Fixture", "Nest", each) for each in fixtures]
        ),
        list_element("MeasurementDevices", machines),
        list_element("DetachableSensors", sensors),
    )


def step_key(step: Step) -> str:
    """Parts that were made alike up to a step share its record."""
    return repr(step)


def processes(document: Document, inspections: Sequence[Inspection]) -> str:
    """Every second step leaves its machine and operator to an associated record."""
    tag = "ManufacturingProcessTraceability"
    records = []
    for step in dict.fromkeys(step for each in inspections for step in each.process.chain()):
        station = leaves(MachineIdentifier=step.machine, OperatorIdentifier=step.operator)
        if len(step.chain()) % 2 == 0:
            key = f"station of {step_key(step)}"
            records.append(element(tag, station, id=document.id(key)))
            station = document.ref("AssociatedTraceabilityId", key)
        records.append(
            element(
                tag,
                leaves(Description=step.description, Job=step.job),
                document.ref("PreviousOperationId", step_key(step.previous))
                if step.previous
                else "",
                station,
                id=document.id(step_key(step)),
            )
        )
    return list_element("ManufacturingProcessTraceabilities", records)


def _resource(document: Document, tag: str, word: str, serial: str) -> str:
    name = f"{word} {serial.partition('-')[2]}"
    return element(tag, leaves(Name=name, SerialNumber=serial), id=document.id(serial))
