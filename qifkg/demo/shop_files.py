"""Results as measuring software usually writes them, for trying declarations.

Each file holds one part and all that it needs. None has units, a plant, a product, a time zone or a
UUID. The bore shrinks as its tool wears, until the last parts fail.
"""

import random
from datetime import datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from qifkg.demo.design_file import standards
from qifkg.demo.document import Document
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.results_file import results_section

_FIRST_START = datetime(2026, 3, 2, 6, 30)


class _Size(NamedTuple):
    """A characteristic. All lengths are in micrometres."""

    kind: str
    name: str
    target: int
    tolerance: int
    #: The standard deviation, and how far the mean moves from the first part to the last.
    spread: int
    wear: int


_SIZES = {
    "1": _Size("Diameter", "Bore", 12_000, 20, spread=2, wear=-24),
    "2": _Size("Diameter", "Flange", 30_000, 100, spread=15, wear=0),
    "3": _Size("Length", "Overall length", 25_000, 50, spread=9, wear=0),
}


def write_shop_files(folder: Path, *, parts: int, seed: int) -> list[Path]:
    """Write a file for each of so many bushings. The same arguments give the same bytes."""
    chance = random.Random(seed)
    paths = []
    for number in range(1, parts + 1):
        values = {
            balloon: round(size.target + size.wear * number / parts + chance.gauss(0, size.spread))
            for balloon, size in _SIZES.items()
        }
        serial = f"B-{number:03}"
        document = Document(f"{serial}.qif", f"shop {serial} {parts} {seed}")
        paths.append(
            document.write(
                folder,
                "Inspection of a bushing.",
                None,
                _device(document),
                _characteristics(document),
                _results(document, serial, _FIRST_START + timedelta(hours=number), values),
                preamble=standards(document),
                units=None,
            )
        )
    return paths


def _millimetres(micrometres: int) -> str:
    return f"{micrometres / 1000:.3f}"


def _device(document: Document) -> str:
    device = element("MeasurementDevice", leaf("Name", "CMM-1"), id=document.id("device"))
    return element("MeasurementResources", list_element("MeasurementDevices", [device]))


def _characteristics(document: Document) -> str:
    definitions, nominals, items = [], [], []
    for balloon, size in _SIZES.items():
        tolerance = leaves(
            MaxValue=_millimetres(size.tolerance),
            MinValue=_millimetres(-size.tolerance),
            DefinedAsLimit="false",
        )
        definitions.append(
            element(
                f"{size.kind}CharacteristicDefinition",
                element("Tolerance", tolerance),
                id=document.id(f"definition {balloon}"),
            )
        )
        nominals.append(
            element(
                f"{size.kind}CharacteristicNominal",
                document.ref("CharacteristicDefinitionId", f"definition {balloon}"),
                leaf("TargetValue", _millimetres(size.target)),
                id=document.id(f"nominal {balloon}"),
            )
        )
        items.append(
            element(
                f"{size.kind}CharacteristicItem",
                leaf("Name", size.name),
                element("CharacteristicDesignator", leaf("Designator", balloon)),
                document.ref("CharacteristicNominalId", f"nominal {balloon}"),
                id=document.id(f"item {balloon}"),
            )
        )
    return element(
        "Characteristics",
        document.ref("FormalStandardId", "standard"),
        list_element("CharacteristicDefinitions", definitions),
        list_element("CharacteristicNominals", nominals),
        list_element("CharacteristicItems", items),
    )


def _results(document: Document, serial: str, start: datetime, values: dict[str, int]) -> str:
    passed = {
        balloon: abs(values[balloon] - size.target) <= size.tolerance
        for balloon, size in _SIZES.items()
    }
    measurements = [
        element(
            f"{size.kind}CharacteristicMeasurement",
            element("Status", leaf("CharacteristicStatusEnum", _status(passed[balloon]))),
            document.ref("CharacteristicItemId", f"item {balloon}"),
            document.refs("MeasurementDeviceIds", ["device"]),
            leaf("Value", _millimetres(values[balloon])),
            id=document.id(f"measurement {balloon}"),
        )
        for balloon, size in _SIZES.items()
    ]
    status = leaf("InspectionStatusEnum", _status(all(passed.values())))
    results = element(
        "MeasurementResults",
        element("InspectionTraceability", leaf("InspectionStart", start.isoformat())),
        element(
            "MeasuredCharacteristics", list_element("CharacteristicMeasurements", measurements)
        ),
        element("InspectionStatus", status),
        document.refs("ActualComponentIds", ["part"]),
        id=document.id("results"),
    )
    part = element(
        "ActualComponent",
        leaf("SerialNumber", serial),
        element("Status", status),
        id=document.id("part"),
    )
    return results_section([results], [part])


def _status(passed: bool) -> str:
    return "PASS" if passed else "FAIL"
