"""The four aspects of features."""

import math
from collections.abc import Sequence
from decimal import Decimal

from qifkg.demo.document import Document, Units, identifier
from qifkg.demo.housing import FEATURES, Feature, Requirement
from qifkg.demo.markup import Vector, element, leaf, leaves, list_element, vector
from qifkg.demo.measured_values import Reading


def designed_features(design: Document) -> str:
    return element(
        "Features",
        list_element(
            "FeatureDefinitions", [_definition(design, each) for each in FEATURES.values()]
        ),
        list_element("FeatureNominals", [_nominal(design, each) for each in FEATURES.values()]),
    )


def unlinked_features(document: Document, requirements: Sequence[Requirement]) -> str:
    """Definitions, nominals and items in one document, with no UUID and no link to a CAD model."""
    features = _needed(requirements)
    return element(
        "Features",
        list_element("FeatureDefinitions", [_definition(document, each) for each in features]),
        list_element(
            "FeatureNominals", [_nominal(document, each, linked=False) for each in features]
        ),
        list_element(
            "FeatureItems", [_item(document, each, document, linked=False) for each in features]
        ),
    )


def planned_features(
    document: Document, requirements: Sequence[Requirement], design: Document
) -> str:
    items = [_item(document, feature, design) for feature in _needed(requirements)]
    return element("Features", list_element("FeatureItems", items))


def measured_features(
    document: Document, readings: Sequence[Reading], plan: Document, units: Units
) -> str:
    """Features whose size and place agree with what was read of their characteristics."""
    about: dict[str, dict[str, Reading]] = {name: {} for name in FEATURES}
    for reading in readings:
        about[reading.requirement.features[0]][reading.requirement.kind] = reading
    measurements = [
        element(
            f"{feature.kind}FeatureMeasurement",
            document.ref("FeatureItemId", f"feature item {feature.name}", plan),
            measured_geometry(feature, about[feature.name], units),
            id=document.id(f"feature measurement {feature.name}"),
        )
        for feature in _needed([reading.requirement for reading in readings])
    ]
    return list_element("MeasuredFeatures", measurements)


def _needed(requirements: Sequence[Requirement]) -> list[Feature]:
    names = {name for requirement in requirements for name in requirement.features}
    return [feature for feature in FEATURES.values() if feature.name in names]


def _definition(design: Document, feature: Feature) -> str:
    return element(
        f"{feature.kind}FeatureDefinition",
        leaves(InternalExternal="INTERNAL", Diameter=feature.diameter) if feature.diameter else "",
        id=design.id(f"feature definition {feature.name}"),
    )


def _nominal(design: Document, feature: Feature, *, linked: bool = True) -> str:
    uuid = identifier(f"feature nominal {feature.name}") if linked else None
    return element(
        f"{feature.kind}FeatureNominal",
        leaves(Name=feature.name, UUID=uuid),
        design.ref("FeatureDefinitionId", f"feature definition {feature.name}"),
        design.refs("EntityExternalIds", [f"entity {feature.name}"]) if linked else "",
        _placement(feature, feature.location, feature.direction),
        id=design.id(f"feature nominal {feature.name}"),
    )


def _item(document: Document, feature: Feature, design: Document, *, linked: bool = True) -> str:
    uuid = identifier(f"feature item {feature.name}") if linked else None
    return element(
        f"{feature.kind}FeatureItem",
        document.ref("FeatureNominalId", f"feature nominal {feature.name}", design),
        leaves(FeatureName=feature.name, UUID=uuid),
        element("DeterminationMode", element("Checked")),
        id=document.id(f"feature item {feature.name}"),
    )


def _placement(feature: Feature, location: Vector, direction: Vector) -> str:
    if feature.kind == "Cylinder":
        return element("Axis", vector("AxisPoint", location), vector("Direction", direction))
    return vector("Location", location) + vector("Normal", direction)


def measured_geometry(feature: Feature, read: dict[str, Reading], units: Units) -> str:
    """The place and size of a feature, from the readings on it by kind of characteristic."""
    location, direction = feature.location, feature.direction
    if "Position" in read:
        x, y, z = location
        across = _deviation(read.get("DistanceBetween"))
        radius = read["Position"].value / 2
        location = (x + across, y + max(radius**2 - across**2, Decimal(0)).sqrt(), z)
    elif shift := _deviation(read.get("DistanceBetween") or read.get("PointProfile")):
        location = tuple(at + shift * along for at, along in zip(location, direction, strict=True))
    if "AngleBetween" in read:
        angle = math.radians(read["AngleBetween"].value)
        direction = tuple(Decimal(f"{x:.10f}") for x in (0, -math.sin(angle), math.cos(angle)))
    sizes = [
        leaf(tag, read[kind].text)
        for tag, kind in (("Diameter", "Diameter"), ("Length", "Length"), ("Form", "Flatness"))
        if kind in read
    ]
    return _placement(feature, tuple(map(units.written, location)), direction) + "".join(sizes)


def _deviation(reading: Reading | None) -> Decimal:
    return reading.value - (reading.requirement.target or 0) if reading else Decimal(0)
