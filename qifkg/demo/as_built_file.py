"""The as-built record: which housings went into one shaft support."""

from datetime import datetime, timedelta
from pathlib import Path

from qifkg.demo import traceability
from qifkg.demo.document import Document
from qifkg.demo.markup import element, leaf, leaves
from qifkg.demo.plants import ASSEMBLY_GAUGE, PLANTS
from qifkg.demo.results_file import results_section
from qifkg.demo.revisions import FIRST, SECOND
from qifkg.demo.schedule import Run
from qifkg.demo.sources import Sources
from qifkg.demo.truth import AsBuilt

_SERIAL = "SS-00001"
_BLOCKS = {"left": "BB-00001", "right": "BB-00002"}
_REASON = "As-built record with no measurements: each housing has an inspection of its own."


def write_as_built(folder: Path, document: Document, runs: list[Run], sources: Sources) -> AsBuilt:
    good = [run for run in runs if not (run.failures or run.fault or run.partial)]
    housings = {run.side: run for run in reversed(good)}  # the earliest for each side
    time = max(run.start for run in (runs[0], *housings.values())) + timedelta(days=2)
    gauge = [f"device {ASSEMBLY_GAUGE.serial}"]
    results = _measurement_results(document, time.astimezone(PLANTS[0].zone), sources)
    assembled = document.refs("MeasurementDeviceIds", gauge, sources.resources)
    components = [_component(document, _SERIAL, "support", "NOT_MEASURED", assembled, sources)]
    parents = {}
    for side, block in _BLOCKS.items():
        parents[block] = _SERIAL
        place = f"support {side}"
        components.append(_component(document, block, place, "NOT_MEASURED", assembled, sources))
        if run := housings.get(side):
            parents[run.serial] = block
            lot = leaf("LotNumber", run.lot)
            components.append(
                _component(document, run.serial, f"{place} housing", "PASS", lot, sources)
            )
    body = results_section([results], components)
    path = document.write(folder, "As-built record of a shaft support SS-100.", time, body)
    parts = tuple(serial for serial, parent in parents.items() if parent != _SERIAL)
    return AsBuilt(path, document.qpid, _SERIAL, parents, parts)


def _measurement_results(document: Document, time: datetime, sources: Sources) -> str:
    """QIF has no actual components without results, so these say that nothing was measured."""
    plan = sources.plans[(FIRST if time < SECOND.created else SECOND).name]
    number = document.id("results")
    return element(
        "MeasurementResults",
        element(
            "InspectionTraceability",
            traceability.organization(),
            leaves(ReportNumber="AB-00001", InspectionScope="ASSEMBLY"),
            traceability.partial(_REASON),
            traceability.period(time),
            traceability.operator("Assembler N7"),
            traceability.location(document, PLANTS[0]),
            plan.instance("ReferencedQIFPlanInstance"),
        ),
        leaf("ThisResultsInstanceQPId", document.instance_qpid),
        element("InspectionStatus", leaf("InspectionStatusEnum", "NOT_MEASURED")),
        document.refs("ActualComponentIds", [_SERIAL]),
        id=number,
    )


def _component(
    document: Document, serial: str, place: str, status: str, trace: str, sources: Sources
) -> str:
    return element(
        "ActualComponent",
        leaf("SerialNumber", serial),
        element("Status", leaf("InspectionStatusEnum", status)),
        element("Traceability", trace),
        document.ref("AsmPathId", f"path {place}", sources.design),
        id=document.id(serial),
    )
