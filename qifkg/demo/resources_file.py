"""Measurement resources documents: the company's devices, and lists of fixtures."""

from collections.abc import Iterable
from datetime import UTC, datetime
from pathlib import Path

from qifkg.demo.document import Document
from qifkg.demo.markup import element, leaves, list_element
from qifkg.demo.plants import ASSEMBLY_GAUGE, CMMS, Calibration, Device
from qifkg.demo.truth import File

_UPDATED = datetime(2025, 7, 2, 9, tzinfo=UTC)


def write_resources(folder: Path, document: Document) -> File:
    devices = [
        device_element(document, each, each.calibrations) for each in (*CMMS, ASSEMBLY_GAUGE)
    ]
    body = element(
        "MeasurementResources",
        document.version(_UPDATED),
        list_element("MeasurementDevices", devices),
    )
    path = document.write(folder, "Measuring devices of all plants.", _UPDATED, body)
    return File(path, document.qpid)


def write_fixtures(folder: Path, document: Document, serial: str) -> File:
    fixture = element(
        "Fixture", leaves(Name="Housing fixture", SerialNumber=serial), id=document.id("fixture")
    )
    body = element("MeasurementResources", list_element("Fixtures", [fixture]))
    return File(document.write(folder, "Fixtures.", _UPDATED, body), document.qpid)


def held_device(document: Document, device: Device, time: datetime) -> str:
    """The device as a results file holds it, with the calibration that was then the latest."""
    latest = [each for each in device.calibrations if each.date <= time][-1:]
    devices = list_element("MeasurementDevices", [device_element(document, device, latest)])
    return element("MeasurementResources", devices)


def device_element(
    document: Document, device: Device, calibrations: Iterable[Calibration], sensors: str = ""
) -> str:
    dates = [
        leaves(CalibrationDate=each.date.isoformat(), ExpirationDate=each.expires.isoformat())
        for each in calibrations
    ]
    return element(
        device.kind,
        leaves(
            Name=device.name,
            Manufacturer="Synthetic Metrology",
            ModelNumber=device.model,
            SerialNumber=device.serial,
        ),
        list_element("Calibrations", [element("Calibration", each) for each in dates]),
        sensors,
        id=document.id(f"device {device.serial}"),
    )
