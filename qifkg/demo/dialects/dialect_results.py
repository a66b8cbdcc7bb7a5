"""A results file in one dialect: each fact about an inspection is written once, in its place."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from qifkg.demo import traceability
from qifkg.demo.design_file import standards
from qifkg.demo.dialects import resources
from qifkg.demo.dialects.dialect import PLANNED_PLACES, Dialect
from qifkg.demo.dialects.history import Batch, Inspection
from qifkg.demo.dialects.plan import aspects, product_section
from qifkg.demo.document import METRIC, Document
from qifkg.demo.feature_aspects import measured_geometry
from qifkg.demo.housing import FEATURES
from qifkg.demo.markup import element, leaf, leaves, list_element, vector
from qifkg.demo.measured_values import Reading
from qifkg.demo.results_file import results_section

_RESOURCES = ("device", "probe", "fixture", "program", "operator", "process")


@dataclass(frozen=True)
class Record:
    """Where an inspection was written, and how much of it the file vouches for."""

    inspection: Inspection
    path: Path
    only_planned: frozenset[str]  # such as "device": the file names it only as one to be used


@dataclass(frozen=True)
class ResultsFile:
    """`plan` and `equipment` are the document itself if it is self-contained."""

    document: Document
    plan: Document
    equipment: Document
    dialect: Dialect
    batch: Batch

    def write(self, folder: Path) -> list[Record]:
        """Write the file, and give a record for each of its inspections."""
        document, batch, own = self.document, self.batch, self.plan is self.document
        groups = [batch] if self.dialect.files == "batch" else [(each,) for each in batch]
        path = document.write(
            folder,
            f"Inspection of {batch[0].product.number}, in the dialect {self.dialect}.",
            None,
            resources.measurement_resources(document, batch) if own else "",
            self._product() if self._holds_product() else "",
            self._aspects() if own else "",
            results_section(
                [self._results(group) for group in groups],
                [self._actual_component(each) for each in batch],
                _optional("InspectionTraceability", self._traceability("set", batch)),
            ),
            resources.processes(document, batch) if own else "",
            preamble=standards(document) + self._pre_inspection(),
        )
        return [Record(each, path, self._only_planned(each)) for each in batch]

    def _holds_product(self) -> bool:
        return self.plan is self.document or self.dialect.paths == "no"

    def _only_planned(self, inspection: Inspection) -> frozenset[str]:
        return frozenset(
            fact for fact in _RESOURCES if self._place(fact, inspection) in PLANNED_PLACES
        )

    def _place(self, fact: str, inspection: Inspection) -> str:
        """The first of the dialect's places where the fact says nothing false of another part."""
        agreed = all(getattr(each, fact) == getattr(inspection, fact) for each in self.batch)
        usable = {
            "results": agreed or self.dialect.files != "batch",
            "set": agreed,
            "document": agreed,
            "component": agreed and self._holds_product(),
            "group": agreed and self.plan is self.document,
        }
        return next((each for each in self.dialect.places(fact) if usable.get(each, True)), "part")

    def _facts(self, place: str, inspection: Inspection, *facts: str) -> str:
        """Those of the facts that stand in this place. They are given in the schema's order."""
        here = [fact for fact in facts if self._place(fact, inspection) == place]
        return "".join(self._fact(fact, place, inspection) for fact in here)

    def _fact(self, fact: str, place: str, inspection: Inspection) -> str:
        document, equipment = self.document, self.equipment
        match fact:
            case "device" if place == "points":
                key = f"device {inspection.device.serial}"
                return document.ref("MeasurementDeviceId", key, equipment)
            case "device":
                return device_ids(document, (inspection,), equipment)
            case "probe":
                return document.ref("SensorId", inspection.probe, equipment)
            case "fixture":
                return document.ref("FixtureId", inspection.fixture, equipment)
            case "process":
                key = resources.step_key(inspection.process)
                return document.ref("ManufacturingProcessId", key, equipment)
            case "program":
                folder = "file:///C:/programs/" if place == "part" else ""
                return traceability.program(folder + inspection.program, None, document, "standard")
            case "operator":
                return traceability.operator(inspection.operator)
            case "plant":
                return traceability.location(document, inspection.plant, f"at {inspection.serial}")
            case _:
                return traceability.period(inspection.start)

    def _pre_inspection(self) -> str:
        program = self._facts("document", self.batch[0], "program")
        standard = self.document.ref("FormalStandardId", "standard")
        return element("PreInspectionTraceability", program, standard) if program else ""

    def _product(self) -> str:
        first = self.batch[0]
        return product_section(
            self.document,
            first.product,
            uuids=self.plan is not self.document,
            path=self.dialect.paths == "yes",
            planned=self._facts("component", first, "process", "fixture", "program", "device"),
        )

    def _aspects(self) -> str:
        first = self.batch[0]
        on_items = self.batch if self._place("device", first) == "item" else ()
        return aspects(
            self.document,
            first.product,
            uuids=False,
            devices=device_ids(self.document, on_items, self.equipment),
            process=self._facts("group", first, "process"),
        )

    def _traceability(self, place: str, group: Batch) -> str:
        """A level that is meant to hold the time spans all its parts, even if each has its own."""
        span = leaves(
            InspectionStart=min(each.time[0] for each in group).isoformat(),
            InspectionEnd=max(each.time[1] for each in group).isoformat(),
        )
        timed = place in (self.dialect.times, self._place("time", group[0]))
        others = self._facts(place, group[0], "program", "operator", "plant")
        return span + others if timed else others

    def _results(self, group: Batch) -> str:
        document, cites = self.document, self.plan is not self.document
        trace = self._traceability("results", group)
        if cites:
            trace += self.plan.instance("ReferencedQIFPlanInstance")
        # The first reading is taken as the inspection starts, and the second as it ends.
        taken = [
            (each, reading, moment)
            for each in group
            for reading, moment in zip(each.readings, each.time, strict=True)
        ]
        measurements = [self._measurement(*each) for each in taken]
        points = [self._points(*each) for each in taken if self._has_points(each[0])]
        status = next((each.status for each in group if each.status != "PASS"), "PASS")
        return element(
            "MeasurementResults",
            _optional("InspectionTraceability", trace),
            list_element("MeasuredFeatures", [self._feature(*each) for each in taken]),
            list_element("MeasuredPointSets", points),
            element(
                "MeasuredCharacteristics", list_element("CharacteristicMeasurements", measurements)
            ),
            element("InspectionStatus", leaf("InspectionStatusEnum", status)),
            document.refs("ActualComponentIds", [each.serial for each in group]),
            id=document.id(f"results {group[0].serial}"),
        )

    def _has_points(self, inspection: Inspection) -> bool:
        return "points" in (self._place("probe", inspection), self._place("time", inspection))

    def _stamp(self, place: str, inspection: Inspection, moment: datetime) -> str:
        here = self._place("time", inspection) == place
        return leaf("TimeStamp", moment.isoformat()) if here else ""

    def _which_part(self, inspection: Inspection) -> str:
        several = self.dialect.files == "batch"
        return self.document.ref("ActualComponentId", inspection.serial) if several else ""

    def _points(self, inspection: Inspection, reading: Reading, moment: datetime) -> str:
        return element(
            "MeasuredPointSet",
            vector("Points", FEATURES[reading.requirement.features[0]].location),
            leaf("Compensated", "true"),
            self._facts("points", inspection, "device", "probe"),
            self._stamp("points", inspection, moment),
            count=1,
            id=self.document.id(_key("points", inspection, reading)),
        )

    def _feature(self, inspection: Inspection, reading: Reading, moment: datetime) -> str:
        document, feature = self.document, FEATURES[reading.requirement.features[0]]
        point_sets = [_key("points", inspection, reading)] if self._has_points(inspection) else []
        return element(
            f"{feature.kind}FeatureMeasurement",
            document.ref("FeatureItemId", f"feature item {feature.name}", self.plan),
            self._stamp("feature", inspection, moment),
            self._which_part(inspection),
            self._facts("feature", inspection, "process", "device"),
            list_element("PointList", [document.ref("WholePointSetId", key) for key in point_sets]),
            measured_geometry(feature, {reading.requirement.kind: reading}, METRIC),
            id=document.id(_key("feature", inspection, reading)),
        )

    def _measurement(self, inspection: Inspection, reading: Reading, moment: datetime) -> str:
        document, number = self.document, reading.requirement.designator
        nonconformance = f"NC-{inspection.product.number}-{inspection.serial}-{number}"
        return element(
            f"{reading.requirement.kind}CharacteristicMeasurement",
            element("Status", leaf("CharacteristicStatusEnum", reading.status)),
            document.ref("CharacteristicItemId", f"item {number}", self.plan),
            self._stamp("measurement", inspection, moment),
            document.refs("FeatureMeasurementIds", [_key("feature", inspection, reading)]),
            self._which_part(inspection),
            self._facts("measurement", inspection, "device", "process"),
            leaf("NonConformanceDesignator", nonconformance) if reading.status != "PASS" else "",
            leaf("Value", reading.text),
            id=document.id(_key("measurement", inspection, reading)),
        )

    def _actual_component(self, inspection: Inspection) -> str:
        facts = ("process", "fixture", "time", "program", "operator", "device")
        return element(
            "ActualComponent",
            leaf("SerialNumber", inspection.serial),
            element("Status", leaf("InspectionStatusEnum", inspection.status)),
            element(
                "Traceability",
                leaf("LotNumber", inspection.lot),
                self._facts("part", inspection, *facts),
            ),
            self.document.ref("AsmPathId", "path", self.plan)
            if self.dialect.paths == "yes"
            else "",
            id=self.document.id(inspection.serial),
        )


def device_ids(document: Document, inspections: Batch, equipment: Document) -> str:
    """References to the devices of some inspections."""
    keys = [f"device {each.serial}" for each in resources.devices(inspections)]
    return document.refs("MeasurementDeviceIds", keys, equipment)


def _key(what: str, inspection: Inspection, reading: Reading) -> str:
    return f"{what} {inspection.serial} {reading.requirement.designator}"


def _optional(tag: str, content: str) -> str:
    return element(tag, content) if content else ""
