"""What to call the feature that a measurement was taken on."""

from qifkg.inspections.elements import Elements, text
from qifkg.mapping.nodes import Node


def measured_features(elements: Elements, measurement: Node, item: Node | None) -> str | None:
    """The features that a measurement names; else all those of its item, for it may be of any."""
    named = elements.children(measurement, "FeatureMeasurementIds")
    return _joined(elements, named) or item_features(elements, item)


def item_features(elements: Elements, item: Node | None) -> str | None:
    """An item's own features; else its nominal's, if that has only one, or one pair."""
    if named := elements.children(item, "FeatureItemIds"):
        return _joined(elements, named)
    # A nominal on four holes may have an item for each, and nothing says which is whose.
    nominal = elements.child(item, "CharacteristicNominalId")
    pair = elements.child(nominal, "FeatureNominalPairs")
    ends = [elements.child(pair, end) for end in ("FirstFeature", "SecondFeature")]
    only = elements.child(nominal, "FeatureNominalIds")
    return _joined(elements, [node for node in (only, *ends) if node])


def _joined(elements: Elements, features: list[Node]) -> str | None:
    return ", ".join(dict.fromkeys(_name(elements, feature) for feature in features)) or None


def _name(elements: Elements, feature: Node) -> str:
    item = elements.child(feature, "FeatureItemId") or feature
    nominal = elements.child(item, "FeatureNominalId") or item
    name = text(feature, "FeatureName") or text(item, "FeatureName") or text(nominal, "Name")
    return name or f"feature {text(item, 'id')}"
