"""What the measurements, features and points of one results say about each part."""

from collections import defaultdict
from dataclasses import dataclass, field

from qifkg.inspections.involvement import schema_places as places
from qifkg.inspections.involvement.resource_links import Links
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import qif

_PART, _ITEM = qif("ActualComponentId"), qif("CharacteristicItemId")
_FEATURES = qif("FeatureMeasurementIds")

#: The time stamps of the uses of each thing; None once a use has no stamp.
Uses = dict[str, set[str] | None]


@dataclass
class Evidence:
    equipment: Uses = field(default_factory=dict)
    steps: dict[str, None] = field(default_factory=dict)
    #: The characteristic items that were measured; and those for which no device is named.
    items: dict[str, None] = field(default_factory=dict)
    items_without_device: Uses = field(default_factory=dict)
    #: What each measurement names as its equipment, where it names any.
    setups: set[frozenset[str]] = field(default_factory=set)
    #: The same, or nothing, for each feature and set of points that stands by itself.
    loose_setups: set[frozenset[str]] = field(default_factory=set)
    stamps: set[str] = field(default_factory=set)
    #: Whether some measurement has no time stamp.
    lacks_stamp: bool = False
    #: Whether some feature or set of points names no sensor.
    lacks_sensor: bool = False


@dataclass(slots=True)
class _Taken:
    """A measurement with its features, a feature with its points, or a set of points."""

    equipment: list[str]
    steps: list[str]
    stamps: list[str]
    parts: list[str]
    lacks_sensor: bool = False

    def include(self, other: "_Taken") -> None:
        self.equipment += other.equipment
        self.steps += other.steps
        self.stamps += other.stamps
        self.lacks_sensor |= other.lacks_sensor


def evidence_in(links: Links, results: Node) -> dict[str | None, Evidence]:
    """The evidence by the term of the part. What does not say which part is under None."""
    return _Reader(links).read(results)


class _Reader:
    def __init__(self, links: Links) -> None:
        self._links = links
        self._found: dict[str | None, Evidence] = defaultdict(Evidence)
        self._features: dict[str, _Taken] = {}
        self._claimed_points: set[str] = set()

    def read(self, results: Node) -> dict[str | None, Evidence]:
        elements = self._links.elements
        listed = elements.child(results, "MeasuredCharacteristics")
        for measurement in elements.children(listed, "CharacteristicMeasurements"):
            self._measurement(measurement)
        for feature in elements.children(results, "MeasuredFeatures"):
            if feature.term not in self._features or _PART in feature.properties:
                self._add_loose(self._feature(feature))
        for points in elements.children(results, "MeasuredPointSets"):
            if points.term not in self._claimed_points:
                self._add_loose(self._points(points))
        return dict(self._found)

    def _measurement(self, measurement: Node) -> None:
        taken = _own(measurement)
        features = self._links.nodes(measurement.properties.get(_FEATURES, ()))
        parts = []
        for feature in map(self._feature, features):
            taken.include(feature)
            parts += feature.parts
        taken.parts = taken.parts or parts
        item = measurement.one(_ITEM) or ""
        for evidence in self._add(taken):
            evidence.items[item] = None
            evidence.lacks_stamp |= not taken.stamps
            if taken.equipment:
                evidence.setups.add(frozenset(taken.equipment))
            else:
                _note(evidence.items_without_device, item, taken.stamps)

    def _feature(self, feature: Node) -> _Taken:
        if feature.term not in self._features:
            taken = self._features[feature.term] = _own(feature)
            sets = self._links.nodes(places.element_values(feature, "PointList"))
            taken.lacks_sensor = not sets
            for points in sets:
                self._claimed_points.add(points.term)
                taken.include(self._points(points))
        return self._features[feature.term]

    def _points(self, points: Node) -> _Taken:
        taken = _own(points)
        # QIF 2 has no sets, and names the device on each point.
        for point in self._links.nodes(places.element_values(points, "MeasurePoint")):
            taken.equipment += places.values(point, "measured_with")
        taken.equipment = list(dict.fromkeys(taken.equipment))
        kinds = set(map(self._links.kind, taken.equipment))
        taken.lacks_sensor = kinds.isdisjoint(("sensor", "probe tip"))
        return taken

    def _add_loose(self, taken: _Taken) -> None:
        for evidence in self._add(taken):
            evidence.loose_setups.add(frozenset(taken.equipment))

    def _add(self, taken: _Taken) -> list[Evidence]:
        found = [self._found[part] for part in taken.parts] or [self._found[None]]
        for evidence in found:
            for term in taken.equipment:
                _note(evidence.equipment, term, taken.stamps)
            for term in taken.steps:
                evidence.steps[term] = None
            evidence.stamps.update(taken.stamps)
            evidence.lacks_sensor |= taken.lacks_sensor
        return found


def _own(node: Node) -> _Taken:
    return _Taken(
        places.values(node, "measured_with"),
        places.values(node, "made_by"),
        places.values(node, "stamp"),
        node.properties.get(_PART, []),
    )


def _note(uses: Uses, term: str, stamps: list[str]) -> None:
    if not stamps:
        uses[term] = None
    elif (earlier := uses.setdefault(term, set())) is not None:
        earlier.update(stamps)
