"""Write what nominals and items demand into the graph."""

import hashlib
import re
from dataclasses import replace

from qifkg.inspections.callouts import Callout, callout_of
from qifkg.inspections.datums import datum_boxes
from qifkg.inspections.elements import Elements, text
from qifkg.inspections.feature_names import FeatureLabels, item_features
from qifkg.inspections.phrases import Phrases
from qifkg.inspections.quantities import text_of_limit
from qifkg.inspections.requirements import Requirement, Requirements, segments_of
from qifkg.inspections.verdicts import Demand
from qifkg.mapping.nodes import Document, Node
from qifkg.mapping.units import double_of, write_qudt_unit
from qifkg.rdf.terms import TYPE, kg, kgi, string

_NUMBER = re.compile(r"\d+\.\d+(e-\d+)?|\de-\d+")


def write_texts(node: Node, **texts: str | None) -> None:
    """Give a node a core property for each text that is not empty."""
    node.properties.update((kg(name), [string(text)]) for name, text in texts.items() if text)


def write_limits_si(node: Node, requirement: Requirement) -> None:
    for name, limit in (("lowerSI", requirement.lower), ("upperSI", requirement.upper)):
        node.properties[kg(name)] = double_of(limit.si) if limit else []


def write_datums(elements: Elements, node: Node, frame: Node | None) -> None:
    """`frame` is a definition or one of its segments."""
    write_texts(node, datums=" ".join(datum_boxes(Phrases(elements, False), frame, False)))


def write_nominal(
    elements: Elements,
    document: Document,
    nominal: Node,
    requirements: Requirements,
    labels: FeatureLabels,
) -> None:
    """A nominal is its own main requirement; each further one gets a node below it."""
    definition = elements.child(nominal, "CharacteristicDefinitionId")
    callout = callout_of(elements, nominal, requirements)
    nominal.add(TYPE, kg("Requirement"))
    _write_limits(nominal, requirements.main)
    write_datums(elements, nominal, definition)
    write_texts(nominal, callout=callout.text(""), wholeCallout=callout.text())
    nominal.properties[kg("unexpressed")] = list(map(string, callout.unexpressed))
    segments = dict(segments_of(elements, definition))
    for requirement in requirements.further:
        step = requirement.term[len(nominal.term) : -1]
        node = document.annex(nominal, step, kg("Requirement"), nominal.element)
        nominal.add(kg("furtherRequirement"), node.term)
        node.properties[kg("document")] = [document.root.term]
        _write_limits(node, requirement)
        write_datums(elements, node, segments.get(requirement.name))
        line = callout.lines.get(requirement.name)
        write_texts(node, name=requirement.name, designator=requirement.designator, callout=line)
    balloons = [each.designator or "" for each in requirements.segments.values()]
    in_si = callout_of(elements, nominal, requirements, True)
    nominal.properties[kgi("requirementDigest")] = _digest("\0".join([in_si.text(), *balloons]))
    nominal.properties[kgi("roughDigest")] = _digest(_rough(in_si))
    if widths := [each.upper.si for each in requirements.further if each.upper and each.upper.si]:
        nominal.properties[kgi("furtherWidthSI")] = double_of(sum(widths[1:], widths[0]))
    _write_designation(elements, labels, requirements, nominal, definition)


def write_item(elements: Elements, item: Node, demand: Demand, labels: FeatureLabels) -> None:
    if demand.own.term:
        item.properties[kg("requirement")] = [demand.own.term]
    write_limits_si(item, demand.own)
    write_texts(item, featureName=item_features(elements, item))
    nominal = elements.child(item, "CharacteristicNominalId")
    definition = elements.child(nominal, "CharacteristicDefinitionId")
    _write_designation(elements, labels, demand.requirements, item, nominal, definition)


def _digest(compared: str) -> list[str]:
    return [string(hashlib.sha256(compared.encode()).hexdigest()[:16])]


def _rough(in_si: Callout) -> str:
    """A callout without its main limits, and with each other number to three figures.

    A plan that was converted to another unit has rounded numbers, and demands the same.
    """
    rest = replace(in_si, lines=in_si.lines | {"": in_si.conditions}).text()
    # Rounding twice keeps 0.012449999 and 0.01245 together.
    return _NUMBER.sub(lambda found: f"{float(f'{float(found[0]):.4g}'):.3g}", rest)


def _write_designation(
    elements: Elements,
    labels: FeatureLabels,
    requirements: Requirements,
    node: Node,
    *above: Node | None,
) -> None:
    """What two plans are compared by, beside the callout. `above` are its other aspects."""
    aspects = (node, *above)
    ratings = (elements.child(each, "CharacteristicDesignator", "Criticality") for each in aspects)
    rating = next(filter(None, ratings), None)
    said = (text(rating, name) for name in ("LevelEnum", "OtherLevel", "AreaEnum", "OtherArea"))
    notes = [f"criticality {' '.join(filter(None, said))}"] if rating else []
    segments = requirements.segments.items()
    notes += [f"{name} is balloon {each.designator}" for name, each in segments if each.designator]
    features = dict.fromkeys(filter(None, map(labels.of, aspects)))
    notes += map("{} {}".format, ("on", "nominal on"), features)
    bonuses = (each.bonus for each in (requirements.main, *requirements.further) if each.bonus)
    size_range = next((each.size_range.si for each in bonuses if each.size_range), None)
    if size_range:
        # One unit for all plans, so that another unit is no change.
        notes.append(f"bonus from a size tolerance of {float(size_range) * 1000:.9g} mm")
    if notes:
        node.properties[kgi("designation")] = [string("; ".join(notes))]


def _write_limits(node: Node, requirement: Requirement) -> None:
    """Target and limits: in the unit of the drawing, and in SI."""
    values = {"target": requirement.target, "lower": requirement.lower, "upper": requirement.upper}
    given = {name: value for name, value in values.items() if value is not None}
    if not given:
        return
    unit = next(iter(given.values())).unit
    node.properties[kg("siFactor")] = double_of(unit.factor)
    write_texts(node, unit=unit.name)
    write_qudt_unit(node, unit)
    for name, quantity in given.items():
        node.properties[kg(name + "SI")] = double_of(quantity.si)
        if (shown := quantity.expressed_in(unit)) is not None:
            same = quantity.unit == unit
            write_texts(node, **{name: text_of_limit(shown) if same else f"{float(shown):.15g}"})
