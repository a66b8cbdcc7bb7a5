"""Documents of many characteristics, in QIF 3.0 or 2.0, and what the mapping makes of each."""

import tempfile
from collections import defaultdict
from dataclasses import dataclass, field, replace
from decimal import Decimal

from qifkg.conversion import map_all, open_files
from qifkg.rdf.terms import kg, kgi, qif, text_of
from qifkg.vocabulary.schema_types import qif2, qif3
from tests.documents import qpid, write
from tests.inspections.instances import Writer, nested

DEGREE = "0.017453292519943"
HOLES = ("left", "right")
ZONES = {"near zone": "1", "far zone": "2"}


@dataclass(frozen=True)
class Case:
    """A characteristic and one measurement of it, each aspect as content for `instances`."""

    kind: str
    definition: dict = field(default_factory=dict)
    nominal: dict = field(default_factory=dict)
    measurement: dict | None = None
    item: dict = field(default_factory=dict)
    #: The kinds of the aspects that are not of `kind`.
    kinds: dict = field(default_factory=dict)

    def but(self, nominal=(), **definition):
        return replace(
            self, definition=self.definition | definition, nominal=self.nominal | dict(nominal)
        )

    def measured(self, value=None, status="PASS", **elements):
        given = {} if value is None else {"Value": value}
        return replace(self, measurement=reported(status, **given, **elements))


def reported(status="PASS", **elements):
    """The content of a measurement, or of one of its segments."""
    return {"Status/CharacteristicStatusEnum": status, **elements}


def tolerance(lower, upper, as_limit="false"):
    limits = {"MinValue": lower, "MaxValue": upper, "DefinedAsLimit": as_limit}
    return {name: value for name, value in limits.items() if value is not None}


def size(kind="Diameter", target="10", lower="-0.1", upper="0.1", as_limit="false"):
    nominal = {} if target is None else {"TargetValue": target}
    return Case(kind, {"Tolerance": tolerance(lower, upper, as_limit)}, nominal)


def zone(kind, width="0.2", **more):
    return Case(kind, {"ToleranceValue": width, **more})


def kinds(vocabulary, aspect):
    """The types of one aspect that are not abstract, by kind."""
    aspect = aspect_name(vocabulary, aspect)
    types = map(vocabulary.type, vocabulary.complex_types)
    return {
        each.name.removesuffix(f"Characteristic{aspect}Type"): each
        for each in types
        if f"Characteristic{aspect}BaseType" in each.names and not each.definition.get("abstract")
    }


def aspect_name(vocabulary, aspect):
    return "Actual" if aspect == "Measurement" and vocabulary is qif2() else aspect


def targets(reference):
    """Two labels that a reference may have, from what every document holds."""
    for word, labels in {
        "DatumDefinition": ("A", "B"),
        "CoordinateSystem": ("part system", "fixture system"),
        "Algorithm": ("first algorithm", "second algorithm"),
        "Zone": tuple(ZONES),
        "FeatureItem": HOLES,
        "FeatureMeasurement": tuple(f"{hole} measured" for hole in HOLES),
        "MeasurePoint": ("points", "points"),
    }.items():
        if word in reference:
            return labels
    return tuple(f"{hole} nominal" for hole in HOLES)


def unit(name, factor, **more):
    return {"UnitName": name, "UnitConversion": {"Factor": factor, **more}}


UNITS = {
    "PrimaryUnits": {"AngularUnit": unit("degree", DEGREE), "LinearUnit": unit("mm", "0.001")},
    "OtherUnits": {
        "AngularUnit": unit("radian", "1"),
        "LinearUnit": unit("inch", "0.0254"),
        "TemperatureUnit": unit("celsius", "1", Offset="273.15"),
    },
    "UserDefinedUnits/UserDefinedUnit": [{"UnitName": "one"}, {"UnitName": "two"}],
}


class File:
    """One document. Cases that differ only in their measurement share an item.

    Where a reference is given content, what it refers to is written too. With `otherwise`, the same
    is said with other ids, in micrometres and with trailing zeros.
    """

    def __init__(self, cases, vocabulary=None, units=UNITS, otherwise=False):
        self.cases = cases
        self.vocabulary = vocabulary or qif3()
        factor = Decimal("1000.00") if otherwise else None
        self._writer = Writer(self.vocabulary, self._referred, 500 if otherwise else 1, factor)
        if otherwise:
            primary = units["PrimaryUnits"] | {"LinearUnit": unit("um", "0.000001")}
            units = units | {"PrimaryUnits": primary}
        self._lists = defaultdict(list)
        self._plans = {}
        self._measured = aspect_name(self.vocabulary, "Measurement")
        self._labels = [self._add(case) for case in cases]
        content = self._surroundings() | self._lists | ({"FileUnits": units} if units else {})
        root = {"@xmlns": self.vocabulary.namespace, "@idMax": 99999, **content}
        root["@versionQIF"] = "3.0.0" if self.vocabulary is qif3() else "2.0.0"
        self.text = self._writer.element("QIFDocument", self.vocabulary.root, root)

    def outcomes(self):
        (document,) = mapped(a=self.text)
        by_id = {node.text(qif("id")): node for node in document.nodes.values()}
        return [
            Outcome(document, *(by_id.get(str(self._writer.ids.get(each))) for each in labels))
            for labels in self._labels
        ]

    def _add(self, case):
        plan = repr(replace(case, measurement=None))
        if plan not in self._plans:
            definition = self._aspect(case, "Definition", case.definition)
            link = {"CharacteristicDefinitionId": definition}
            nominal = self._aspect(case, "Nominal", link | case.nominal)
            self._plans[plan] = nominal
        nominal = self._plans[plan]
        if case.measurement is None:
            return nominal, None
        if (key := (plan, "item")) not in self._plans:
            link = {"CharacteristicNominalId": nominal}
            self._plans[key] = self._aspect(case, "Item", link | case.item)
        link = {"CharacteristicItemId": self._plans[key]}
        return nominal, self._aspect(case, "Measurement", link | case.measurement)

    def _aspect(self, case, aspect, content):
        name = aspect_name(self.vocabulary, aspect)
        place = f"{self._results}/MeasuredCharacteristics" if aspect == "Measurement" else ""
        element = f"{case.kinds.get(aspect, case.kind)}Characteristic{name}"
        return self._keep(f"{place or 'Characteristics'}/Characteristic{name}s/{element}", content)

    @property
    def _results(self):
        holder = (
            "MeasurementsResults" if self.vocabulary is qif2() else "Results/MeasurementResultsSet"
        )
        return f"{holder}/MeasurementResults"

    def _keep(self, path, content):
        content = {"@id": object()} | {k: self._held(k, v) for k, v in nested(content).items()}
        self._lists[path].append(content)
        return content["@id"]

    def _held(self, name, content):
        """Content with a label in place of each thing that is to be written elsewhere."""
        if not isinstance(content, dict) or "#" in content or not content:
            return content
        if name == "DatumReferenceFrameId":
            return self._keep("DatumReferenceFrames/DatumReferenceFrame", content)
        if name == "SizeCharacteristicDefinitionId":
            return self._aspect(Case("Diameter"), "Definition", content)
        if name == "DefinitionId":
            ((element, limits),) = nested(content).items()
            return self._keep(f"Characteristics/DefaultToleranceDefinitions/{element}", limits)
        if name == "ThreadSpecificationId":
            ((form, parts),) = nested(content).items()
            label = object()
            specification = {form: {"@id": label, **parts}}
            self._lists["ThreadSpecifications/ThreadSpecification"].append(specification)
            return label
        return {key: self._held(key, value) for key, value in nested(content).items()}

    def _referred(self, name, content):
        if name == "FormalStandardId":
            return "standard"
        if name == "DatumReferenceFrameId" and content == {}:
            return "no datums"
        if name == "MeasurePointId" and self.vocabulary is qif3():
            return {"#": self._writer.id_of("points"), "@xId": 1}
        return targets(name)[0] if content == {} else content

    def _surroundings(self):
        self._lists["DatumReferenceFrames/DatumReferenceFrame"].append({"@id": "no datums"})
        systems = [{"@id": each, "Name": each} for each in targets("CoordinateSystem")]
        found = {
            "DatumDefinitions/DatumDefinition": [{"@id": x, "DatumLabel": x} for x in "ABCD"],
            "Features/FeatureDefinitions/CircleFeatureDefinition": {"@id": "hole"},
            "Features/FeatureNominals/CircleFeatureNominal": [
                {"@id": f"{hole} nominal", "Name": hole, "FeatureDefinitionId": "hole"}
                for hole in HOLES
            ],
            "Features/FeatureItems/CircleFeatureItem": [
                {"@id": hole, "FeatureName": hole, "FeatureNominalId": f"{hole} nominal"}
                for hole in HOLES
            ],
        }
        measured = [{"@id": f"{hole} measured", "FeatureItemId": hole} for hole in HOLES]
        if self.vocabulary is qif2():
            measured[0]["PointList/MeasurePoint"] = {"@id": "points"}
            return found | {
                "CoordinateSystems/CoordinateSystem": systems,
                f"{self._results}/MeasuredFeatures/FeatureActuals/CircleFeatureActual": measured,
            }
        algorithm = {"StandardId": "standard"}
        return found | {
            "QPId": qpid(1),
            "StandardsDefinitions/Standard": {"@id": "standard"},
            "AlgorithmDefinitions/Algorithm": [
                {"@id": each, "Name": each, **algorithm} for each in targets("Algorithm")
            ],
            "CoordinateSystems/CoordinateSystemDefinitions/CoordinateSystem": systems,
            "FeatureZones/FeatureZoneAreaCircular": [
                {"@id": label, "Circle/Diameter": diameter} for label, diameter in ZONES.items()
            ],
            f"{self._results}/MeasuredFeatures/CircleFeatureMeasurement": measured,
            # The published schema lets a point deviation name only a point of another document.
            "ExternalQIFReferences/ExternalQIFDocument": {"@id": "points", "QPId": qpid(2)},
        }


def mapped(**files):
    """The documents of some files, in the order of their names."""
    with tempfile.TemporaryDirectory() as folder:
        file_set = open_files(write(folder, **files))
        assert not file_set.errors, file_set.errors
        return list(map_all(file_set))


class Outcome:
    """What the graph says of one case."""

    def __init__(self, document, nominal, measurement):
        self.document, self.nominal, self.measurement = document, nominal, measurement
        if nominal:
            self.callout = nominal.text(kg("wholeCallout"))
            self.digest = nominal.text(kgi("requirementDigest"))
            self.unexpressed = _texts(nominal, "unexpressed")
        if measurement:
            self.conformance = measurement.text(kg("conformance"))
            self.reason = measurement.text(kg("reason"))
            self.unchecked = _texts(measurement, "unchecked")
            self.contradiction = measurement.text(kg("contradiction"))

    @property
    def readings(self):
        """The conformance of each reading, by its path."""
        nodes = self.document.children(self.measurement, kg("reading"))
        if not nodes and self.measurement.text(kg("value")):
            return {"Value": self.conformance}
        return {node.text(kg("path")): node.text(kg("conformance")) for node in nodes}

    @property
    def result(self):
        return self.conformance, self.reason, self.unchecked, self.contradiction


def _texts(node, name):
    return [text_of(term) for term in node.properties.get(kg(name), ())]


def outcomes(cases, vocabulary=None, **options):
    return File(cases, vocabulary, **options).outcomes()


def outcome(case, vocabulary=None, **options):
    return outcomes([case], vocabulary, **options)[0]
