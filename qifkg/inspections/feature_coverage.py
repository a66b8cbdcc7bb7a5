"""Which features of a characteristic its measurements, and their `ZoneData`, are about."""

from collections.abc import Sequence

from qifkg.inspections.elements import Elements, core_text, has, is_a, text
from qifkg.mapping.nodes import Node
from qifkg.rdf.terms import qif
from qifkg.vocabulary.toml_tables import table

FEATURE_LEFT_OUT = "a feature of the characteristic has no measurement in this file"
_GROUPS = ("GroupFeatureMeasurementType", "GroupFeatureItemType", "GroupFeatureNominalType")


def own_zones(elements: Elements, holder: Node, measurement: Node) -> tuple[list[Node], bool]:
    """The `ZoneData` of the features that were measured, and whether each of them has one.

    `holder` is the measurement, or one of its segments.
    """
    zones = elements.children(holder, "ZoneDataSet")
    if not zones:
        return [], True
    link = qif("FeatureItemId")
    named = elements.children(measurement, "FeatureMeasurementIds")
    item = elements.child(measurement, "CharacteristicItemId")
    planned = item.properties.get(qif("FeatureItemIds"), []) if item else []
    terms = [term for each in named if (term := each.one(link))] or planned
    singles = {term for term in terms if not is_a(elements.lookup(term), *_GROUPS)}
    if singles:
        own = [zone for zone in zones if zone.one(link) in singles]
        return own, singles <= {zone.one(link) for zone in own}
    members = {each for term in terms for each in _members(elements, elements.lookup(term))}
    held = {zone: _members(elements, elements.child(zone, "FeatureItemId")) for zone in zones}
    own = [zone for zone in zones if not members or members.intersection(held[zone])]
    return own, members <= {each for zone in own for each in held[zone]}


def unmeasured_features(elements: Elements, item: Node, measurements: Sequence[Node]) -> list[Node]:
    """The features of an item that none of a part's measurements of it names.

    There are none if a measurement may be of them all.
    """
    planned = elements.children(item, "FeatureItemIds")
    if not planned or core_text(item, "kind") in table("readings")["kinds"]["between_features"]:
        return []
    taken: set[Node] = set()
    for measurement in measurements:
        named = elements.children(measurement, "FeatureMeasurementIds")
        features = [found for each in named if (found := elements.child(each, "FeatureItemId"))]
        if not features or len(features) < len(
            measurement.properties[qif("FeatureMeasurementIds")]
        ):
            return []
        taken.update(features)
    others = taken.difference(planned)
    if any(is_a(each, *_GROUPS) for each in taken) or any(_is_built(elements, e) for e in others):
        return []
    links = ("FeatureNominalId", "ParentFeatureItemId")
    covered = taken | {found for e in taken for link in links if (found := elements.child(e, link))}
    # Results may restate the features of their plan.
    copies = {
        text(each, name)
        for each in others
        if each.parent is not planned[0].parent
        for name in ("FeatureName", "UUID")
    } - {None}
    left = []
    for feature in planned:
        if not is_a(feature, *_GROUPS):
            is_covered = {feature, elements.child(feature, "FeatureNominalId")} & covered
            if not (is_covered or {text(feature, "FeatureName"), text(feature, "UUID")} & copies):
                left.append(feature)
        elif not copies:
            left += [each for each in _members(elements, feature) if each not in covered]
    return list(dict.fromkeys(left))


def chosen_features(elements: Elements, item: Node | None, measurement: Node) -> list[Node]:
    """Of an item's several features, those that a measurement names; none if it may be of any."""
    planned = elements.children(item, "FeatureItemIds")
    groups = [each for each in planned if is_a(each, *_GROUPS)]
    if not item or (len(planned) < 2 and not groups):
        return []
    if core_text(item, "kind") in table("readings")["kinds"]["between_features"]:
        return []
    chosen = []
    for each in elements.children(measurement, "FeatureMeasurementIds"):
        feature = elements.child(each, "FeatureItemId")
        nominal = elements.child(feature, "FeatureNominalId")
        if feature and (
            feature in planned or any(nominal in _members(elements, group) for group in groups)
        ):
            chosen.append(feature)
            continue
        # Results may restate the features of their plan, or give only their names.
        names = {text(each, "FeatureName"), text(feature, "FeatureName")} - {None}
        if not (namesakes := [p for p in planned if text(p, "FeatureName") in names]):
            return []
        chosen += namesakes
    return list(dict.fromkeys(chosen))


def _is_built(elements: Elements, feature: Node) -> bool:
    """A constructed feature, such as a median plane, may stand for those that it is built from."""
    return has(
        elements.child(feature, "DeterminationMode", "Checked", "CheckDetails"), "Constructed"
    )


def _members(elements: Elements, item: Node | None) -> list[Node]:
    """The nominal of a feature item; for a group or pattern, the nominals in it, however deep."""
    found = [nominal] if (nominal := elements.child(item, "FeatureNominalId")) else []
    seen = set(found)
    for each in found:
        if is_a(each, *_GROUPS):
            inner = [n for n in elements.children(each, "FeatureNominalIds") if n not in seen]
            seen.update(inner)
            found.extend(inner)
    return [each for each in found if not is_a(each, *_GROUPS)]
