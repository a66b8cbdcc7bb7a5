"""A results file: the inspection of one housing."""

import sys
from decimal import Decimal
from pathlib import Path

from qifkg.demo import traceability
from qifkg.demo.characteristic_aspects import planned_characteristics
from qifkg.demo.document import Document
from qifkg.demo.faults import broken_link
from qifkg.demo.feature_aspects import measured_features, planned_features
from qifkg.demo.housing import PART_NUMBER
from qifkg.demo.markup import element, leaf, leaves, list_element
from qifkg.demo.measured_values import Reading
from qifkg.demo.resources_file import held_device
from qifkg.demo.schedule import Run
from qifkg.demo.sources import Sources
from qifkg.demo.truth import Inspection, Measurement


def write_results(
    folder: Path, document: Document, run: Run, readings: list[Reading], sources: Sources
) -> Inspection:
    # Items in a plan would give the plan away, so a file that lacks one holds its own.
    plan = document if run.fault == "missing-plan" else sources.plans[run.revision.name]
    failed = any(reading.status == "FAIL" for reading in readings)
    status = "FAIL" if failed and run.fault != "passed-with-failure" else "PASS"
    results = _measurement_results(document, run, readings, plan, status)
    path = document.write(
        folder,
        f"Inspection of a bearing housing {PART_NUMBER}.",
        run.start + traceability.DURATION if run.fault != "missing-time" else None,
        held_device(document, run.device, run.start) if _holds_device(run) else "",
        _own_items(document, readings, sources) if plan is document else "",
        results_section([results], [_actual_component(document, run, sources, status)]),
        traceability.process_chain(document, run),
        preamble=traceability.software(document, run.plant),
        units=run.plant.units,
    )
    return _inspection(path, document, run, readings, status)


def results_section(results: list[str], components: list[str], shared: str = "") -> str:
    """`shared` is the traceability that applies to all of the results."""
    return element(
        "Results",
        list_element("MeasurementResultsSet", results),
        list_element("ActualComponentSets", [list_element("ActualComponentSet", components)]),
        shared,
    )


def _holds_device(run: Run) -> bool:
    if run.fault == "missing-device":
        return False
    return run.plant.holds_device or run.device not in run.plant.devices


def _own_items(document: Document, readings: list[Reading], sources: Sources) -> str:
    requirements = [reading.requirement for reading in readings]
    features = planned_features(document, requirements, sources.design)
    return features + planned_characteristics(document, requirements, sources.design)


def _measurement_results(
    document: Document, run: Run, readings: list[Reading], plan: Document, status: str
) -> str:
    number = document.id("results")
    return element(
        "MeasurementResults",
        traceability.inspection_traceability(document, run, plan),
        leaf("ThisResultsInstanceQPId", document.instance_qpid),
        measured_features(document, readings, plan, run.plant.units),
        element(
            "MeasuredCharacteristics",
            list_element(
                "CharacteristicMeasurements",
                [_measurement(document, run, reading, plan) for reading in readings],
            ),
        ),
        element("InspectionStatus", leaf("InspectionStatusEnum", status)),
        document.refs("ActualComponentIds", ["part"]),
        id=number,
    )


def _measurement(document: Document, run: Run, reading: Reading, plan: Document) -> str:
    requirement = reading.requirement
    features = [f"feature measurement {name}" for name in requirement.features]
    return element(
        f"{requirement.kind}CharacteristicMeasurement",
        element("Status", leaf("CharacteristicStatusEnum", reading.status)),
        document.ref("CharacteristicItemId", f"item {requirement.designator}", plan),
        document.refs("FeatureMeasurementIds", features),
        leaf("NonConformanceDesignator", _nonconformance(run, reading)),
        leaf("Value", reading.text),
        leaf("Bonus", reading.bonus),
        _worst_deviations(reading, run) if requirement.kind == "SurfaceProfile" else "",
        id=document.id(f"measurement {requirement.designator}"),
    )


def _worst_deviations(reading: Reading, run: Run) -> str:
    """The value of a surface profile is the width of the centred zone that holds the surface."""
    worst = Decimal(reading.text) / 2
    other = (worst / 2).quantize(run.plant.units.resolution)
    return leaves(WorstPositiveDeviation=worst, WorstNegativeDeviation=-other)


def _nonconformance(run: Run, reading: Reading) -> str | None:
    if reading.status != "FAIL" or run.fault == "missing-nonconformance":
        return None
    return f"NC-{run.index + 1:05}-{reading.requirement.designator}"


def _actual_component(document: Document, run: Run, sources: Sources, status: str) -> str:
    devices = [f"device {run.device.serial}"] if run.fault != "missing-device" else []
    holder = document if _holds_device(run) else sources.resources
    return element(
        "ActualComponent",
        leaf("SerialNumber", run.serial) if run.fault != "missing-serial" else "",
        element("Status", leaf("InspectionStatusEnum", status)),
        element(
            "Traceability",
            leaf("LotNumber", run.lot),
            document.ref("ManufacturingProcessId", traceability.LAST_STEP),
            broken_link(document, run.fault),
            document.refs("MeasurementDeviceIds", devices, holder),
            traceability.environment(run) if run.fault != "missing-time" else "",
        ),
        document.ref("AsmPathId", f"path support {run.side} housing", sources.design),
        id=document.id("part"),
    )


def _inspection(
    path: Path, document: Document, run: Run, readings: list[Reading], status: str
) -> Inspection:
    # Values recur from part to part: interning keeps the truth of a large archive small.
    measurements = tuple(
        Measurement(
            reading.requirement.designator,
            sys.intern(reading.text),
            reading.requirement.unit(run.plant.units.length),
            reading.status,
            None if reading.bonus is None else sys.intern(str(reading.bonus)),
            _nonconformance(run, reading),
            document.id(f"measurement {reading.requirement.designator}"),
        )
        for reading in readings
    )
    return Inspection(
        path,
        document.qpid,
        document.instance_qpid,
        serial=None if run.fault == "missing-serial" else run.serial,
        lot=run.lot,
        plant=None if run.fault == "missing-plant" else run.plant.name,
        revision=None if run.fault == "missing-plan" else run.revision.name,
        time=None if run.fault == "missing-time" else run.start,
        device=None if run.fault == "missing-device" else run.device.serial,
        machines=traceability.machines(run),
        operator=run.operator,
        program=run.revision.program,
        status=status,
        partial=run.partial,
        measurements=measurements,
    )
