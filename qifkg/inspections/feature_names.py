"""What to call the feature that a measurement was taken on."""

from collections import defaultdict

from qifkg.inspections.elements import Elements, has, text
from qifkg.inspections.phrases import words
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import qif


class MeasuredFeatures:
    """Names the features of one document's measurements."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._numbers: dict[Node | None, dict[Node, int]] = {}

    def of(self, measurement: Node, item: Node | None) -> str | None:
        """The features that it names; else all those of its item, for it may be of any."""
        named = self._elements.children(measurement, "FeatureMeasurementIds")
        names = dict.fromkeys(self._numbered(feature, item) for feature in named)
        return ", ".join(names) or item_features(self._elements, item)

    def _numbered(self, feature: Node, item: Node | None) -> str:
        """Such as `HOLE (2)`, where the item has several of one name, or lists none of them."""
        elements = self._elements
        name, planned = _name(elements, feature), elements.child(feature, "FeatureItemId")
        if planned is None or own_name(elements, feature):
            return name
        holder = item if has(item, "FeatureItemIds") else planned.parent
        if holder not in self._numbers:
            link = "FeatureItemIds" if holder is item else "FeatureItems"
            self._numbers[holder] = self._namesakes(elements.children(holder, link))
        number = self._numbers[holder].get(planned)
        return f"{name} ({number})" if number else name

    def _namesakes(self, features: list[Node]) -> dict[Node, int]:
        """The place in the plan of each feature item among the others of its name."""
        by_name = defaultdict(list)
        for each in dict.fromkeys(features):
            by_name[_name(self._elements, each)].append(each)
        return {
            each: number
            for alike in by_name.values()
            if alike[1:]
            for number, each in enumerate(sorted(alike, key=_place), 1)
        }


def _place(feature: Node) -> int:
    siblings = feature.parent.properties.get(qif("FeatureItems"), []) if feature.parent else []
    return siblings.index(feature.term) if feature.term in siblings else 0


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


def own_name(elements: Elements, feature: Node) -> str | None:
    """The name of a feature measurement, unless it only repeats that of its item."""
    name = text(feature, "FeatureName")
    return None if name == text(elements.child(feature, "FeatureItemId"), "FeatureName") else name


def _joined(elements: Elements, features: list[Node]) -> str | None:
    return ", ".join(dict.fromkeys(_name(elements, feature) for feature in features)) or None


def _name(elements: Elements, feature: Node) -> str:
    item = elements.child(feature, "FeatureItemId") or feature
    nominal = elements.child(item, "FeatureNominalId") or item
    name = text(feature, "FeatureName") or text(item, "FeatureName") or text(nominal, "Name")
    return name or f"feature {text(item, 'id')}"


class FeatureLabels:
    """Names of features that stay the same from one revision of a file to the next: never ids."""

    def __init__(self, elements: Elements) -> None:
        self._elements = elements
        self._item_names: dict[Node | None, dict[str | None, list[str]]] = {}

    def label(self, feature: Node) -> str:
        """Its name; else that of its item; else its UUID; else its kind."""
        return (
            text(feature, "FeatureName")
            or text(feature, "Name")
            or min(self._names_by_nominal(feature.parent).get(feature.term, ()), default=None)
            or (text(feature, "UUID") or "").lower()
            or f"a {words(feature.name).removesuffix(' nominal')}"
        )

    def of(self, characteristic: Node | None) -> str:
        """All the features that an item or nominal names, in whatever order it does."""
        children = self._elements.children
        links = ("FeatureItemIds", "FeatureNominalIds")
        found = [self.label(each) for link in links for each in children(characteristic, link)]
        for pair in children(characteristic, "FeatureNominalPairs"):
            ends = children(pair, "FirstFeature") + children(pair, "SecondFeature")
            found.append(" to ".join(map(self.label, ends)))
        return ", ".join(sorted(found))

    def _names_by_nominal(self, features: Node | None) -> dict[str | None, list[str]]:
        if features not in self._item_names:
            names = self._item_names[features] = defaultdict(list)
            for item in self._elements.children(features, "FeatureItems"):
                names[item.one(qif("FeatureNominalId"))].append(text(item, "FeatureName") or "")
        return self._item_names[features]
